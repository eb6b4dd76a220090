import { describe, expect, test } from 'vitest';
import { countRecords } from '../../src/records/read/aggregate.ts';
import { beginWrite, endOrBlock } from '../support/interleave.ts';
import { createOrg, type TestOrg } from '../support/org.ts';
import { relayedGateway } from '../support/relay.ts';

// What reads and writes cost, in statements, rows and locks.

const several = (count: number, name: string, values: (index: number) => object) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${name}${index}`, values(index)]));

const SALES = {
  users: { ann: null, bob: null, lee: null },
  rules: { 'Contact.Press': { where: [['Department', 'equals', 'Press']], to: 'lee' } },
  records: {
    Account: several(30, 'account', () => ({ OwnerId: 'ann' })),
    Contact: several(60, 'contact', (n) => ({ OwnerId: 'ann', AccountId: `account${n % 30}` })),
  },
};

test.each([
  ['cold', { cacheBytes: 0 }],
  ['warm', {}],
])('a %s read takes as many statements for thirty rows as for one', async (_, settings) => {
  const org = await createOrg(SALES);
  const { gateway, relay } = await relayedGateway(org, { ...settings, poolSize: 1 });
  await gateway.warm('ann', 'Account', 'Contact');
  const ids = (count: number) =>
    JSON.stringify(
      Object.keys(SALES.records.Account)
        .slice(0, count)
        .map((name) => org.id(name)),
    );
  const queries = {
    parents: (n) =>
      `{ Contact(first: ${n}) { nodes { Account { Name Parent { Name } } Owner { ... on User { Name } } } } }`,
    children: (n) =>
      `{ Account(first: ${n}) { nodes { Contacts(first: 5) { totalCount nodes { Account { Name } } } } } }`,
    access: (n) =>
      `{ Contact(first: ${n}) { nodes { access { MaxAccessLevel } Account { access { HasEditAccess } } } } }`,
    recordAccess: (n) => `{ recordAccess(recordIds: ${ids(n)}) { MaxAccessLevel } }`,
    shares: (n) => `{ ContactShare(first: ${n}) { nodes { Contact { Name } } } }`,
  };
  for (const [kind, query] of Object.entries(queries)) {
    const statements = async (rows: number) =>
      (await relay.statementsOf(() => gateway.as('ann').data(query(rows)))).length;
    const forOne = await statements(1);
    expect(forOne, kind).toBeGreaterThan(1);
    expect(forOne, kind).toBeLessThan(8);
    expect(await statements(30), kind).toBe(forOne);
  }
});

test('a warm page takes one statement after the catch-up, as records pass between their own rows and their parents', async () => {
  const org = await createOrg({
    objects: { Contact: 'ControlledByParent' },
    users: { ann: null, bob: null },
    records: {
      Account: { acme: { OwnerId: 'ann' } },
      Contact: { ito: { OwnerId: 'ann', AccountId: 'acme' }, ng: { OwnerId: 'bob', AccountId: 'acme' } },
    },
  });
  const { gateway, relay } = await relayedGateway(org, { poolSize: 1 });
  await gateway.warm('ann', 'Contact');
  const page = async () => expect(await gateway.as('ann').sees('Contact')).toEqual(['ito', 'ng']);
  expect(await relay.statementsOf(page)).toHaveLength(2);

  await org.admin.update('ito', { OwnerId: 'bob' });
  await org.admin.update('ng', { OwnerId: 'ann' });
  // One read patches the sets, and the next learns that the writes have stopped.
  for (const _ of [1, 2]) await page();
  expect(await relay.statementsOf(page)).toHaveLength(2);
});

test('a cold read has the database to itself, and its set is loaded afterwards', async () => {
  const org = await createOrg(SALES);
  const { gateway, relay } = await relayedGateway(org);
  const session = await gateway.as('ann').session();
  const count = async () => expect(await countRecords(session, { object: 'Contact' })).toBe(60);
  expect(await relay.statementsOf(count)).toHaveLength(1);
  await gateway.engine.sets.settled();
  expect(await relay.statementsOf(count)).toHaveLength(0);
});

test("a warm gateway waits for a new rule's records, and does not fall back to SQL", async () => {
  const org = await createOrg(SALES);
  const gateway = await org.gateway();
  await gateway.warm('ann', 'Contact');
  await org.admin.update('contact0', { Title: 'Editor' });
  await org.add({ rules: { 'Contact.Editors': { where: [['Title', 'equals', 'Editor']], to: 'ann' } } });
  const { loads } = gateway.engine.sets.stats();
  expect(await gateway.as('ann').count('Contact')).toBe(60);
  expect(gateway.engine.sets.stats().loads).toBe(loads + 1);
});

test('a write takes as many statements for fifty records as for one', async () => {
  const org = await createOrg(SALES);
  const { gateway, relay } = await relayedGateway(org, { poolSize: 1 });
  const statementsFor = async (count: number) => {
    const counts = {};
    const write = async (mutation: string, args: string) => {
      let results = [];
      const statements = await relay.statementsOf(async () => {
        ({ results } = await gateway
          .as('ann')
          .data(`mutation { results: ${mutation}(${args}) { success id } }`));
      });
      expect(results).toMatchObject(Array(count).fill({ success: true }));
      counts[mutation] = statements.length;
      return results.map(({ id }) => id);
    };
    const inputs = Array.from(
      { length: count },
      (_, n) => `{ LastName: "Ng", AccountId: "${org.id(`account${n % 30}`)}" }`,
    );
    const ids = await write('insertContact', `records: [${inputs}]`);
    await write('updateContact', `records: [${ids.map((id) => `{ Id: "${id}", Department: "Press" }`)}]`);
    const shares = ids.map(
      (id) => `{ ContactId: "${id}", UserOrGroupId: "${org.id('bob')}", ContactAccessLevel: "Read" }`,
    );
    await write('insertContactShare', `records: [${shares}]`);
    await write('deleteContact', `ids: ${JSON.stringify(ids)}`);
    return counts;
  };
  await statementsFor(1);
  expect(await statementsFor(50)).toEqual(await statementsFor(1));
});

/** The share rows that a write adds, removes or rewrites, by table. A rewritten row has a new `xmin`. */
async function rowsTouchedBy(org: TestOrg, write: () => Promise<string>) {
  const versions = async (table: string) =>
    (await org.sql`select concat_ws(' ', s, s.xmin) as row from rowcause_share.${org.sql(table)} s`).map(
      ({ row }) => row,
    );
  const tables = ['Account', 'Contact'];
  const before = await Promise.all(tables.map(versions));
  expect(await write()).toBe('ok');
  const after = await Promise.all(tables.map(versions));
  const lacking = (some: string[], others: string[]) => some.filter((row) => !others.includes(row)).length;
  return Object.fromEntries(
    tables.map((table, n) => [table, `+${lacking(after[n], before[n])} -${lacking(before[n], after[n])}`]),
  );
}

describe('share rows', () => {
  const NONE = { Account: '+0 -0', Contact: '+0 -0' };

  test('are not touched, or even locked, by a change to a field that no rule reads', async () => {
    const org = await createOrg(SALES);
    expect(await rowsTouchedBy(org, () => org.as('ann').update('contact0', { Title: 'Editor' }))).toEqual(
      NONE,
    );

    await org.sql.begin(async (sql) => {
      await sql`lock rowcause_share."Contact", rowcause_share."Account" in exclusive mode`;
      expect(await endOrBlock(org, org.as('ann').update('contact0', { Title: 'Chief' }))).toBe('ended');
    });
    expect(await org.admin.sees('Contact', 'where: { Title: { eq: "Chief" } }')).toEqual(['contact0']);
  });

  test('of a child are all that a change to it touches, with its own rows on the account', async () => {
    const org = await createOrg(SALES);
    const edit = (values) => rowsTouchedBy(org, () => org.admin.update('contact0', values));
    expect(await edit({ Department: 'Press' })).toEqual({ Account: '+1 -0', Contact: '+1 -0' });
    expect(await edit({ OwnerId: 'bob' })).toEqual({ Account: '+1 -1', Contact: '+1 -1' });
    expect(await edit({ AccountId: 'account1' })).toEqual({ Account: '+2 -2', Contact: '+0 -0' });
    expect(await edit({ Department: 'Sales' })).toEqual({ Account: '+0 -1', Contact: '+0 -1' });
  });

  test('are not touched by a change of role, membership, owner-based rule or default', async () => {
    const org = await createOrg({ ...SALES, roles: { East: null, West: null }, groups: { Legal: [] } });
    const changes = async () => {
      await org.add({
        rules: { 'Contact.East': { from: 'role:East', to: 'Legal' } },
        objects: { Account: 'Read' },
      });
      await org.admin.insert('GroupMember', { link: { GroupId: 'Legal', UserOrGroupId: 'bob' } });
      await org.admin.update('ann', { UserRoleId: 'East' });
      return org.admin.update('East', { ParentRoleId: 'West' });
    };
    expect(await rowsTouchedBy(org, changes)).toEqual(NONE);
    expect(await org.as('bob').count('Contact')).toBe(60);
  });
});

test("writes to one account's children wait neither for each other nor for a write to the account", async () => {
  const child = { OwnerId: 'ann', AccountId: 'acme' };
  const org = await createOrg(
    {
      ...SALES,
      records: { Account: { acme: {} }, Contact: { ito: child, ng: child, roy: child, sy: child } },
    },
    { poolSize: 10 },
  );
  const open = [];
  for (const [record, values] of [
    ['ito', { OwnerId: 'bob', Department: 'Press' }],
    ['Contact', { LastName: 'Vo', AccountId: 'acme', OwnerId: 'bob', Department: 'Press' }],
    ['acme', { OwnerId: 'lee' }],
  ]) {
    const beginning = beginWrite(org, record, values);
    expect(await endOrBlock(org, beginning), record).toBe('ended');
    open.push(await beginning);
  }
  for (const write of [
    () => org.admin.update('ng', { OwnerId: 'bob', Department: 'Press' }),
    () => org.admin.insert('Case', { fire: { AccountId: 'acme', OwnerId: 'bob' } }),
    () => org.admin.share('roy', 'bob'),
    () => org.admin.delete('sy'),
  ]) {
    const writing = write();
    expect(await endOrBlock(org, writing), String(write)).toBe('ended');
    expect(await writing).toBe('ok');
  }
  await Promise.all(open.map(({ commit }) => commit()));
  expect(await org.differences()).toEqual([]);
});
