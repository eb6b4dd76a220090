import { expect } from 'vitest';
import { isActive } from '../reference/people.ts';
import { type Query, Reader } from '../reference/query.ts';
import type { Reference } from '../reference/reference.ts';
import type { World } from '../reference/world.ts';
import type { TestOrg } from '../support/org.ts';
import { namesOf, OBJECTS } from './random-objects.ts';

// What a real org must have in common with the reference.

/** An inactive user cannot sign in. */
export function viewers(world: World): string[] {
  return Object.keys(world.users).filter((name) => isActive(world, name));
}

/** Every object's whole list and count. */
export async function expectSameLists(org: TestOrg, reference: Reference, user: string, when: string) {
  const lists = OBJECTS.map(
    (object) => `${object}(first: 2000, scope: EVERYTHING) { totalCount nodes { Id } }`,
  );
  const data = await org.as(user).data(`{ ${lists.join(' ')} }`);
  for (const object of OBJECTS) {
    const names = reference.visible(user, object);
    const { nodes, totalCount } = data[object];
    expect(
      { names: nodes.map(({ Id }) => org.nameOf(Id)), totalCount },
      `${when}: ${user} lists ${object}`,
    ).toEqual({
      names,
      totalCount: names.length,
    });
  }
}

/** `recordAccess` on every record. */
export async function expectSameAccess(org: TestOrg, reference: Reference, user: string, when: string) {
  const records = OBJECTS.flatMap((object) => namesOf(reference.world, object));
  const answers = await org.as(user).access(...records);
  for (const [index, record] of records.entries()) {
    const expected = reference.access(user, record);
    // Only a difference is worth the cost of a message.
    if (Object.keys(expected).every((key) => answers[index][key] === expected[key])) continue;
    const why = JSON.stringify({ ...reference.item(record).fields, grants: reference.grants(user, record) });
    expect(answers[index], `${when}: ${user} on ${record} ${why}`).toEqual(expected);
  }
}

export interface Paging {
  size: number;
  backwards?: boolean;
}

/** The replies to a query, a page each, in the order of the list. An error ends them. */
export async function readPages(org: TestOrg, user: string, query: Query, paging: Paging, selection = 'Id') {
  const { object, scope = 'SCOPING_RULE', ...variables } = query;
  const [size, cursor, more, next] = paging.backwards
    ? ['last', 'before', 'hasPreviousPage', 'startCursor']
    : ['first', 'after', 'hasNextPage', 'endCursor'];
  const source = `query ($where: ${object}_Filter, $orderBy: [${object}_OrderBy!], $cursor: String) {
    list: ${object}(where: $where, orderBy: $orderBy, scope: ${scope}, ${size}: ${paging.size}, ${cursor}: $cursor) {
      totalCount
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
      edges { cursor node { ${selection} } }
    }
  }`;
  const replies = [];
  let pageInfo: object | undefined;
  do {
    replies.push(await org.as(user).query(source, { ...variables, cursor: pageInfo?.[next] }));
    pageInfo = replies.at(-1).data?.list?.pageInfo;
  } while (pageInfo?.[more] && replies.length < 100);
  return paging.backwards ? replies.reverse() : replies;
}

/** One query, read to its end. Gives the names in the org's order, which is its own among ties. */
export async function expectSamePages(
  org: TestOrg,
  reference: Reference,
  user: string,
  query: Query,
  paging: Paging,
) {
  const about = `${user} asks ${JSON.stringify({ ...query, ...paging })}`;
  const reader = new Reader(reference, user);
  const replies = await readPages(org, user, query, paging);
  const codes = replies.flatMap(({ errors = [] }) =>
    errors.map((error) => error.extensions?.code ?? error.message),
  );
  expect([...new Set(codes)], about).toEqual(reader.isRefused(query) ? ['FIELD_NOT_READABLE'] : []);
  if (codes.length > 0) return [];

  const expected = reader.list(query);
  const pages = replies.map(({ data }) => data.list);
  const names = pages.flatMap(({ edges }) => edges.map(({ node }) => org.nameOf(node.Id)));
  const keys = (name: string) => (query.orderBy ? reader.sortKeys(name, query) : name);
  expect(names.toSorted(), about).toEqual(expected.toSorted());
  expect(names.map(keys), about).toEqual(expected.map(keys));
  expect(
    pages.map(({ totalCount }) => totalCount),
    about,
  ).toEqual(Array(Math.max(1, Math.ceil(expected.length / paging.size))).fill(expected.length));
  return names;
}
