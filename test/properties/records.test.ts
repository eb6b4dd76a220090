import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { audienceOf } from '../reference/people.ts';
import { childrenOf, parentsOf, Reader } from '../reference/query.ts';
import { Reference } from '../reference/reference.ts';
import { lookupNamed } from '../reference/world.ts';
import { openOrg, type TestOrg } from '../support/org.ts';
import { viewers } from './agreement.ts';
import { Random, seeds } from './random.ts';
import { namesOf, OBJECTS, VALUES } from './random-objects.ts';
import { randomFilter } from './random-query.ts';
import { randomWorld } from './random-world.ts';

describe.each(seeds(1))('the reference agrees (SEED=%i)', (seed) => {
  const world = randomWorld(new Random(seed));
  const reference = new Reference(world);
  let org: TestOrg;
  beforeAll(async () => {
    org = await openOrg(world);
  });
  afterAll(() => org.close());

  test('on fields, parents and children, of which a hidden field is null', async () => {
    const random = new Random(`${seed} fields`);
    for (const user of viewers(world)) {
      const reader = new Reader(reference, user);
      const object = random.pick(OBJECTS);
      const canRead = (field: string, of = object) => reference.canReadField(user, of, field);
      const parents = Object.keys(parentsOf(world, object)).filter((name) => canRead(lookupNamed(name)));
      const lists = Object.entries(childrenOf(world, object)).filter(([, list]) =>
        canRead(list.field, list.object),
      );
      const withId = (name?: string) => (name ? { Id: org.id(name) } : null);
      const expected = reference.visible(user, object).map((name) =>
        Object.fromEntries([
          ...Object.keys(VALUES).map((field) => [
            field,
            canRead(field) ? reference.item(name).fields[field] : null,
          ]),
          ...parents.map((parent) => [parent, withId(reader.parent(name, parent))]),
          ...lists.map(([key, list]) => {
            const children = reader.children(name, list);
            return [key, { totalCount: children.length, nodes: children.slice(0, 2).map(withId) }];
          }),
        ]),
      );
      const selection = [
        ...Object.keys(VALUES),
        ...parents.map((parent) => `${parent} { Id }`),
        ...lists.map(([key]) => `${key}(first: 2) { totalCount nodes { Id } }`),
      ];
      const { data } = await org
        .as(user)
        .query(`{ ${object}(scope: EVERYTHING) { nodes { ${selection} } } }`);
      expect(data[object].nodes, `${user} reads ${object}`).toEqual(expected);
    }
  });

  test('on aggregates', async () => {
    const random = new Random(`${seed} aggregates`);
    for (const user of viewers(world)) {
      const reader = new Reader(reference, user);
      const object = random.pick(OBJECTS);
      const where = randomFilter(random, world, object, 1);
      const { data, errors } = await org.as(user).query(
        `query ($where: ${object}_Filter) {
          aggregate { ${object}(where: $where, groupBy: [Flag__c]) { group { Flag__c } count sum { Score__c } } }
        }`,
        { where },
      );
      const about = `${user} sums ${object} ${JSON.stringify(where)}`;
      const isRefused =
        reader.isRefused({ object, where }) || !reference.canReadField(user, object, 'Score__c');
      expect(errors?.[0].extensions.code, about).toBe(isRefused ? 'FIELD_NOT_READABLE' : undefined);
      if (isRefused) continue;
      const records = reader.list({ object, where }).map((name) => reference.item(name).fields);
      const expected = [false, true].flatMap((Flag__c) => {
        const group = records.filter((fields) => fields.Flag__c === Flag__c);
        const scores = group.flatMap(({ Score__c }) => Score__c ?? []);
        const Score__c = scores.length > 0 ? scores.reduce((a, b) => a + b) : null;
        return group.length > 0 ? [{ group: { Flag__c }, count: group.length, sum: { Score__c } }] : [];
      });
      expect(data.aggregate[object], about).toEqual(expected);
    }
  });

  test('on who may edit a record, and who may not share it', async () => {
    const random = new Random(`${seed} writes`);
    for (let tries = 0; tries < 60; tries++) {
      const user = random.pick(viewers(world));
      const object = random.pick(OBJECTS);
      const record =
        random.maybe(0.7, reference.visible(user, object)) ?? random.pick(namesOf(world, object));
      const level = reference.level(user, record);
      const about = `${user}, with ${level}, on ${record}`;
      // Neither write changes anything, so the reference stays true.
      expect(
        await org.as(user).update(record, { Flag__c: reference.item(record).fields.Flag__c }),
        about,
      ).toBe({ None: 'NOT_FOUND', Read: 'INSUFFICIENT_ACCESS_OR_READONLY' }[level] ?? 'ok');
      const share = world.shares.find((share) => share.record === record && share.cause === 'Manual');
      if (!share || level === 'All') continue;
      // Outsiders cannot read other users or groups, and a hidden grantee is a missing one.
      const seesGrantee = audienceOf(world, user) === 'internal' || share.to === user;
      expect(await org.as(user).share(record, share.to, share.level, share), about).toBe(
        level === 'None' || !seesGrantee
          ? 'INVALID_CROSS_REFERENCE_KEY'
          : 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY',
      );
    }
  });
});
