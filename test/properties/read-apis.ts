import { sql } from 'drizzle-orm';
import { expect } from 'vitest';
import { recordsFor } from '../../src/library/records.ts';
import { shareShapeOf } from '../../src/model/share.ts';
import { explanationOf, impactOf, readersOf } from '../explain/asking.ts';
import { childrenOf, parentsOf, Reader } from '../reference/query.ts';
import { Reference } from '../reference/reference.ts';
import { lookupNamed } from '../reference/world.ts';
import type { serveRest } from '../rest/client.ts';
import type { TestOrg } from '../support/org.ts';
import { expectSameAccess, expectSameLists, expectSamePages } from './agreement.ts';
import type { Random } from './random.ts';
import { namesOf, OBJECTS, OWNED, REASONS } from './random-objects.ts';
import { randomQuery } from './random-query.ts';
import { soqlOf } from './soql.ts';

/** The faces of one gateway, and what they must say about one user. */
export interface Asking {
  org: TestOrg;
  rest: Awaited<ReturnType<typeof serveRest>>;
  reference: Reference;
  random: Random;
  user: string;
}

const ACCESS = 'MaxAccessLevel HasReadAccess HasEditAccess HasDeleteAccess HasTransferAccess HasAllAccess';
const ROW = `Id access { ${ACCESS} }`;

function rowOf({ org, reference, user }: Asking, name: string | undefined) {
  const isVisible = name && reference.level(user, name) !== 'None';
  return isVisible ? { Id: org.id(name), access: reference.access(user, name) } : null;
}

/** One record of each object, visible or not. */
function someRecords({ random, reference }: Asking): string[] {
  return OBJECTS.flatMap((object) => random.pick(namesOf(reference.world, object)) ?? []);
}

/** Every way to read records or to ask who may. Those of GraphQL go by their field of `Query`. */
export const READ_APIS: Record<string, (asking: Asking) => Promise<unknown>> = {
  'lists and counts': ({ org, reference, user }) => expectSameLists(org, reference, user, 'whole'),

  'filtered and sorted pages': ({ org, reference, random, user }) =>
    expectSamePages(org, reference, user, randomQuery(random, reference.world), { size: 7 }),

  async 'rows, parents and children, with their access'(asking) {
    const { org, reference, user } = asking;
    const reader = new Reader(reference, user);
    for (const object of OBJECTS) {
      const parents = Object.keys(parentsOf(reference.world, object)).filter((name) =>
        reference.canReadField(user, object, lookupNamed(name)),
      );
      const lists = Object.entries(childrenOf(reference.world, object)).filter(([, list]) =>
        reference.canReadField(user, list.object, list.field),
      );
      const selection = [
        ROW,
        ...parents.map((parent) => `${parent} { ${ROW} }`),
        ...lists.map(([key]) => `${key} { totalCount nodes { ${ROW} } }`),
      ];
      const data = await org.as(user).data(`{ ${object}(scope: EVERYTHING) { nodes { ${selection} } } }`);
      const expected = reference.visible(user, object).map((name) => ({
        ...rowOf(asking, name),
        ...Object.fromEntries(parents.map((key) => [key, rowOf(asking, reader.parent(name, key))])),
        ...Object.fromEntries(
          lists.map(([key, list]) => {
            const nodes = reader.children(name, list).map((child) => rowOf(asking, child));
            return [key, { totalCount: nodes.length, nodes }];
          }),
        ),
      }));
      expect(data[object].nodes, object).toEqual(expected);
    }
  },

  async node(asking) {
    const { org, reference, user } = asking;
    const records = someRecords(asking);
    const fields = records.map(
      (name) => `${name}: node(id: "${org.id(name)}") { ... on ${reference.item(name).object} { ${ROW} } }`,
    );
    expect(await org.as(user).data(`{ ${fields} }`)).toEqual(
      Object.fromEntries(records.map((name) => [name, rowOf(asking, name)])),
    );
  },

  async aggregate({ org, reference, user }) {
    const fields = OBJECTS.map((object) => `${object}(groupBy: [Flag__c]) { group { Flag__c } count }`);
    const { aggregate } = await org.as(user).data(`{ aggregate { ${fields} } }`);
    for (const object of OBJECTS) {
      const flags = new Reader(reference, user)
        .list({ object })
        .map((name) => reference.item(name).fields.Flag__c);
      const groups = [false, true].map((Flag__c) => ({
        group: { Flag__c },
        count: flags.filter((flag) => flag === Flag__c).length,
      }));
      expect(aggregate[object], object).toEqual(groups.filter(({ count }) => count > 0));
    }
  },

  async 'share objects'({ org, reference, user }) {
    const causes = ['Owner', 'Manual', ...REASONS];
    for (const object of OWNED) {
      const { name, recordField, levelFields } = shareShapeOf(object);
      const { list } = await org.as(user).data(`{
        list: ${name}(first: 2000) { totalCount nodes { of: ${recordField} RowCause UserOrGroupId level: ${levelFields[0][1]} } }
      }`);
      const visible = reference.visible(user, object);
      const rows = list.nodes.map((row) => ({ ...row, of: org.nameOf(row.of) }));
      const expected = visible.flatMap((record) =>
        reference
          .shareRows(record)
          .filter(({ cause }) => causes.includes(cause))
          .map(({ cause, to, level }) => `${record} ${cause} ${org.id(to)} ${level}`),
      );
      const found = rows
        .filter(({ RowCause }) => causes.includes(RowCause))
        .map(({ of, RowCause, UserOrGroupId, level }) => `${of} ${RowCause} ${UserOrGroupId} ${level}`);
      expect(found.sort(), name).toEqual(expected.sort());
      expect(new Set(rows.map(({ of }) => of)), name).toEqual(new Set(visible));
      expect(list.totalCount, name).toBe(rows.length);
    }
  },

  async recordAccess(asking) {
    const { org, reference, user } = asking;
    await expectSameAccess(org, reference, user, 'for themself');
    const records = someRecords(asking);
    const { recordAccess } = await org.admin.data(
      `query ($ids: [ID!]!) { recordAccess(userId: "${user}", recordIds: $ids) { ${ACCESS} } }`,
      { ids: records.map((name) => org.id(name)) },
    );
    expect(recordAccess).toEqual(records.map((name) => reference.access(user, name)));
  },

  async accessCounts({ org, reference, user }) {
    for (const object of OBJECTS) {
      const levels = namesOf(reference.world, object).map((name) => reference.level(user, name));
      const count = (level: string) => levels.filter((each) => each === level).length;
      expect(
        await org.admin.data(`{ accessCounts(userId: "${user}", object: "${object}") { Read Edit All } }`),
        object,
      ).toEqual({ accessCounts: { Read: count('Read'), Edit: count('Edit'), All: count('All') } });
    }
  },

  async explain(asking) {
    const { org, reference, random, user } = asking;
    for (const record of someRecords(asking)) {
      const { level } = await explanationOf(org, random.pick(['admin', user]), user, record);
      expect(level, record).toBe(reference.level(user, record));
    }
  },

  async whoCanSee(asking) {
    const { org, reference, random } = asking;
    const [record, users] = [random.pick(someRecords(asking)), Object.keys(reference.world.users)];
    const readers = new Map((await readersOf(org, record, 50)).map((one) => [one.user.username, one.level]));
    expect(
      users.map((user) => [user, readers.get(user) ?? 'None']),
      record,
    ).toEqual(users.map((user) => [user, reference.level(user, record)]));
  },

  async whatIf({ org, reference, random, user }) {
    const { world } = reference;
    if (world.users[user].type && world.users[user].type !== 'Standard') return;
    const role = random.pick(Object.keys(world.roles).filter((name) => !world.roles[name].portal));
    const after = new Reference({
      ...world,
      users: { ...world.users, [user]: { ...world.users[user], role } },
    });
    const expected = {};
    for (const object of OBJECTS) {
      for (const record of namesOf(world, object)) {
        for (const each of Object.keys(world.users)) {
          const [from, to] = [reference.level(each, record), after.level(each, record)];
          const shift = `${object} ${from} ${to}`;
          if (from !== to) expected[shift] = (expected[shift] ?? 0) + 1;
        }
      }
    }
    const { changes } = await impactOf(org, { moveUser: { user, role } });
    const found = changes.map(({ object, from, to, pairCount }) => [`${object} ${from} ${to}`, pairCount]);
    expect(Object.fromEntries(found), `moved to ${role}`).toEqual(expected);
  },

  async SOQL({ org, rest, reference, random, user }) {
    const [reader, query] = [new Reader(reference, user), randomQuery(random, reference.world)];
    if (!reader.isRefused(query)) {
      const pages = await rest.pages(user, soqlOf(reference.world, query), 7);
      const names = pages.flatMap(({ records }) => records.map(({ Id }) => org.nameOf(Id)));
      expect(names.sort(), JSON.stringify(query)).toEqual(reader.list(query).sort());
    }
    for (const object of OBJECTS) {
      const from = `FROM ${object} USING SCOPE everything`;
      const rows = await rest.query(user, `SELECT Id, UserRecordAccess.MaxAccessLevel ${from}`);
      const count = await rest.query(user, `SELECT COUNT() ${from}`);
      const visible = reference.visible(user, object);
      expect(
        rows.body.records.map((row) => [org.nameOf(row.Id), row.UserRecordAccess.MaxAccessLevel]),
        object,
      ).toEqual(visible.map((name) => [name, reference.level(user, name)]));
      expect(count.body.totalSize, object).toBe(visible.length);
    }
  },

  async 'REST by Id, and UserRecordAccess'(asking) {
    const { org, rest, reference, user } = asking;
    const records = someRecords(asking);
    for (const name of records) {
      const path = `${reference.item(name).object}/${org.id(name)}`;
      const { status } = await rest.send(user, `GET /sobjects/${path}?fields=Id`);
      expect(status, name).toBe(rowOf(asking, name) ? 200 : 404);
    }
    const ids = records.map((name) => `'${org.id(name)}'`);
    const { body } = await rest.query(
      user,
      `SELECT ${ACCESS.split(' ')} FROM UserRecordAccess WHERE RecordId IN (${ids})`,
    );
    expect(body.records).toMatchObject(records.map((name) => reference.access(user, name)));
  },

  async 'the library'(asking) {
    const { org, reference, user } = asking;
    const records = recordsFor(await org.as(user).session());
    for (const object of OBJECTS) {
      const ids = reference.visible(user, object).map((name) => org.id(name));
      const all = await records.all(object, { fields: ['Id'], scope: 'EVERYTHING' });
      expect(all, object).toEqual(ids.map((Id) => ({ Id })));
      expect(await records.count(object, { scope: 'EVERYTHING' }), object).toBe(ids.length);
    }
    for (const name of someRecords(asking)) {
      const found = await records.get(reference.item(name).object, org.id(name), { fields: ['Id'] });
      expect(found?.Id, name).toBe(rowOf(asking, name)?.Id);
      expect(await records.access([org.id(name)]), name).toMatchObject([reference.access(user, name)]);
    }
  },

  async withVisible({ org, reference, random, user }) {
    const records = recordsFor(await org.as(user).session());
    for (const object of OBJECTS) {
      const level = random.pick(['Read', 'Edit', 'All']);
      const rows = await records.withVisible((visible) =>
        org.engine.db.execute(
          sql`select "Id" from rowcause_record.${sql.identifier(object)} theirs
              where ${visible(object, sql`theirs."Id"`, level)} order by seq`,
        ),
      );
      expect(
        rows.map(({ Id }) => org.nameOf(Id)),
        `${level} on ${object}`,
      ).toEqual(
        namesOf(reference.world, object).filter((name) => reference.access(user, name)[`Has${level}Access`]),
      );
    }
  },
};
