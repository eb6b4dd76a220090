import { inflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { childrenOf, parentsOf, type Query } from '../reference/query.ts';
import { Reference } from '../reference/reference.ts';
import { itemsOf, lookupNamed, type World } from '../reference/world.ts';
import { serveRest } from '../rest/client.ts';
import { createOrg, type TestOrg } from '../support/org.ts';
import { readPages, viewers } from './agreement.ts';
import { perform } from './perform.ts';
import { Random, seeds } from './random.ts';
import { randomChange } from './random-change.ts';
import { OBJECTS, VALUES } from './random-objects.ts';
import { randomFilter, randomQuery } from './random-query.ts';
import { randomWorld } from './random-world.ts';
import { RECORD_CHANGES } from './record-changes.ts';
import { soqlOf } from './soql.ts';

/**
 * All that a user may read: their records, with their access to each and its readable fields. Whether a record
 * passes their scoping rules counts too, because those, like restriction rules, read what the user cannot.
 */
function viewOf(world: World, user: string) {
  const reference = new Reference(world);
  const visible = itemsOf(world).filter(
    ({ object, name }) => OBJECTS.includes(object) && reference.level(user, name) !== 'None',
  );
  return JSON.stringify(
    visible.map(({ object, name, fields }) => [
      name,
      reference.access(user, name),
      reference.passesRules(user, name, { scoping: true }),
      Object.entries(fields).filter(([field]) => reference.canReadField(user, object, field)),
    ]),
  );
}

/** Changes the fields that are hidden from the user on the records that are not. */
function changeHiddenFields(random: Random, before: World, user: string) {
  const reference = new Reference(before);
  const world = structuredClone(before);
  const calls = itemsOf(world).flatMap(({ object, name, fields }) => {
    const field = Object.keys(VALUES).find((field) => !reference.canReadField(user, object, field));
    if (!field || reference.level(user, name) === 'None' || random.chance(0.8)) return [];
    fields[field] = random.pick(VALUES[field]);
    return [['update', name, { [field]: fields[field] }]];
  });
  return { kind: 'changeHiddenFields', calls, world };
}

function selectionOf(world: World, object: string): string {
  const fields = Object.keys(VALUES).join(' ');
  const parents = Object.keys(parentsOf(world, object)).map((name) => `${name} { Id ${fields} }`);
  const lists = Object.keys(childrenOf(world, object)).map(
    (name) => `${name}(first: 1) { totalCount pageInfo { hasNextPage } edges { cursor node { Id } } }`,
  );
  return ['Id', fields, 'access { MaxAccessLevel }', ...parents, ...lists].join(' ');
}

/** SOQL refuses a hidden field, so this names only those that the user may read. */
function soqlSelectionOf(world: World, object: string, user: string): string {
  const reference = new Reference(world);
  const mayRead = (of: string, field: string) => reference.canReadField(user, of, field);
  const parents = Object.entries(parentsOf(world, object))
    .filter(([name]) => mayRead(object, lookupNamed(name)))
    .flatMap(([name, to]) =>
      ['Id', ...Object.keys(VALUES)].filter((field) => mayRead(to, field)).map((field) => `${name}.${field}`),
    );
  const lists = Object.entries(childrenOf(world, object))
    .filter(([, list]) => mayRead(list.object, list.field))
    .map(([name]) => `(SELECT Id, FIELDS(CUSTOM) FROM ${name})`);
  return ['Id', 'FIELDS(CUSTOM)', 'UserRecordAccess.MaxAccessLevel', ...parents, ...lists].join(', ');
}

/** What each locator holds, which its user can read. The day in it may turn during a test. */
function openLocators(pages: object[]) {
  return JSON.parse(JSON.stringify(pages), (key, value) => {
    if (key !== 'nextRecordsUrl') return value;
    const payload = Buffer.from(value.split('/').at(-1), 'base64url').subarray(16);
    return { ...JSON.parse(inflateRawSync(payload).toString()), today: undefined };
  });
}

function aggregate(org: TestOrg, user: string, { object, where }: Query, groupBy: string) {
  const sums = ['sum', 'avg', 'min', 'max'].map((name) => `${name} { Score__c }`).join(' ');
  const source = `query ($where: ${object}_Filter) {
    aggregate { ${object}(where: $where, groupBy: [${groupBy}]) { group { ${groupBy} } count ${sums} } }
  }`;
  return org.as(user).query(source, { where });
}

test.each(seeds(1))('what a user cannot read changes nothing in their replies (SEED=%i)', async (seed) => {
  const random = new Random(seed);
  let world = randomWorld(random);
  const org = await createOrg(world, random.pick([{ plan: 'sparse' }, { plan: 'dense' }, { cacheBytes: 0 }]));
  // So few rows that child lists have locators too.
  const rest = await serveRest(org, { maxRows: 15 });

  let changes = 0;
  for (const user of random.shuffled(viewers(world)).slice(0, 4)) {
    const questions = OBJECTS.flatMap((object) => {
      const query = { ...randomQuery(random, world, object), where: randomFilter(random, world, object) };
      const paging = { size: 4, backwards: random.chance(0.5) };
      const groupBy = random.pick(['Tier__c', 'Flag__c', 'Due__c']);
      const soql = (selection: string) => soqlOf(world, query, selection);
      const [list, count] = [soql(soqlSelectionOf(world, object, user)), soql('COUNT()')];
      return [
        [list, () => rest.pages(user, list, 6).then(openLocators)],
        [count, () => rest.pages(user, count)],
        [query, () => readPages(org, user, query, paging, selectionOf(world, object))],
        [{ ...query, groupBy }, () => aggregate(org, user, query, groupBy)],
      ];
    });
    const replies = [];
    for (const [, ask] of questions) replies.push(await ask());

    expect(JSON.stringify(replies)).not.toMatch(/MALFORMED_QUERY|UNKNOWN_EXCEPTION/);

    const view = viewOf(world, user);
    for (let tries = 0; tries < 40; tries++) {
      const kind = random.pick([...Object.keys(RECORD_CHANGES), 'insertRecord', 'editRecord', 'reparent']);
      const change =
        tries % 20 === 0 ? changeHiddenFields(random, world, user) : randomChange(random, world, kind);
      if (!change || viewOf(change.world, user) !== view) continue;
      await perform(org, change);
      world = change.world;
      changes++;
    }

    for (const [index, [query, ask]] of questions.entries()) {
      expect(await ask(), `${user} asks ${JSON.stringify(query)}`).toEqual(replies[index]);
    }
  }
  expect(changes).toBeGreaterThan(20);
});
