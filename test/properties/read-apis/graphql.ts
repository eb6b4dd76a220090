import { expect } from 'vitest';
import { shareShapeOf } from '../../../src/model/share.ts';
import { explanationOf, impactOf, readersOf } from '../../explain/asking.ts';
import { Reader } from '../../reference/query.ts';
import { Reference } from '../../reference/reference.ts';
import { expectSameAccess, expectSameLists, expectSamePages } from '../agreement.ts';
import { namesOf, OBJECTS, OWNED, REASONS } from '../random-objects.ts';
import { randomQuery } from '../random-query.ts';
import { ACCESS, type ReadApis, ROW, relativesOf, rowOf, someRecords } from './asking.ts';

/** A field of `Query` that is no object's list goes by its name. */
export const GRAPHQL_READS: ReadApis = {
  'lists and counts': ({ org, reference, user }) => expectSameLists(org, reference, user, 'whole'),

  'filtered and sorted pages': ({ org, reference, random, user }) =>
    expectSamePages(org, reference, user, randomQuery(random, reference.world), { size: 7 }),

  async 'rows, parents and children, with their access'(asking) {
    const { org, reference, user } = asking;
    const reader = new Reader(reference, user);
    for (const object of OBJECTS) {
      const { parents, lists } = relativesOf(reference, user, object);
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

  async totals({ org, reference, user }) {
    for (const object of OBJECTS.filter((name) => reference.canReadField(user, name, 'Score__c'))) {
      const { aggregate } = await org.as(user).data(`{ aggregate { ${object}(scope: EVERYTHING) {
        sum { Score__c } min { Score__c } max { Score__c } } } }`);
      const scores = reference
        .visible(user, object)
        .flatMap((name) => reference.valueFor(user, name, 'Score__c') ?? []);
      const [sum, min, max] = [
        scores.reduce((a, b) => a + b, 0),
        Math.min(...scores),
        Math.max(...scores),
      ].map((total) => ({ Score__c: scores.length > 0 ? total : null }));
      expect(aggregate[object], object).toEqual([{ sum, min, max }]);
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
};
