import { describe, expect, onTestFinished, test } from 'vitest';
import { Engine } from '../../src/records/engine.ts';
import { ask, embed } from '../library/embed.ts';
import { createDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';
import { expectOrdinary, expectRacesSettled, ODD_DEFAULTS, setDefaults } from './defaults.ts';

async function orgWith(defaults: Record<string, string>, settings = {}) {
  const url = await createDatabase();
  await setDefaults(url, defaults);
  const org = await TestOrg.open(url, settings);
  onTestFinished(() => org.close());
  return org;
}

describe.each(['repeatable read', 'serializable'])('where transactions are %s by default', (level) => {
  test('racing writes all succeed, and leave the share rows true', async () => {
    await expectRacesSettled(await orgWith({ default_transaction_isolation: level }));
  });

  test('the same holds if that becomes the default while Rowcause runs', async () => {
    const org = await orgWith({});
    await setDefaults(org.url, { default_transaction_isolation: level });
    await org.sql.close();
    await expectRacesSettled(org);
  });
});

test('no default changes what is stored or read', async () => {
  await expectOrdinary(await orgWith(ODD_DEFAULTS));
});

test('a date-time is right in a zone that was set on the connection afterwards', async () => {
  const org = await orgWith({}, { poolSize: 1 });
  await org.add({ objects: { Visit__c: { fields: { At__c: 'DateTime' } } } });
  await org.admin.insert('Visit__c', { visit: { At__c: '2024-01-31T20:30:00.120Z' } });
  for (const zone of ['Asia/Tokyo', 'Asia/Kathmandu', 'America/St_Johns']) {
    await org.sql`select set_config('TimeZone', ${zone}, false)`;
    const { Visit__c } = await org.admin.data('{ Visit__c { nodes { At__c } } }');
    expect(Visit__c.nodes, zone).toEqual([{ At__c: '2024-01-31T20:30:00.120Z' }]);
  }
});

test('a read-only database is refused at the start, by the setting', async () => {
  const url = await createDatabase();
  await setDefaults(url, { default_transaction_read_only: 'on' });
  await expect(Engine.open(url)).rejects.toThrow(
    'The database at DATABASE_URL is read-only: default_transaction_read_only is on',
  );
});

const RENAME = (org) =>
  `mutation { updateAccount(records: [{ Id: "${org.id('acme')}", Name: "New" }]) { success } }`;

test('a database that has become read-only still answers reads, and says why it takes no write', async () => {
  const org = await orgWith({});
  await org.add({ records: { Account: { acme: {} } } });
  const rowcause = await embed(org);
  await setDefaults(org.url, { default_transaction_read_only: 'on' });
  await org.sql`select pg_terminate_backend(pid, 30000) from pg_stat_activity
    where datname = current_database() and pid <> pg_backend_pid()`;
  const count = async () => (await ask(rowcause, 'admin', '{ Account { totalCount } }')).data;
  await expect.poll(count, { timeout: 30_000 }).toEqual({ Account: { totalCount: 1 } });
  expect(await ask(rowcause, 'admin', RENAME(org))).toMatchObject({
    status: 503,
    errors: [{ message: 'The database is read-only' }],
  });
});

test.each([
  ['lock_timeout', 'UNAVAILABLE'],
  ['statement_timeout', 'LIMIT_EXCEEDED'],
])("a request that meets the database's %s is told so", async (setting, code) => {
  const org = await orgWith({});
  await org.add({ records: { Account: { acme: {} } } });
  await setDefaults(org.url, { [setting]: '1500ms' });
  const rowcause = await embed(org);
  const { errors } = await org.sql.begin(async (tx) => {
    await tx`select from rowcause_record."Account" for update`;
    return ask(rowcause, 'admin', RENAME(org));
  });
  expect(errors).toMatchObject([{ message: expect.stringContaining(`(${setting})`), extensions: { code } }]);
});

test("a job's batch outlasts the database's statement_timeout", async () => {
  const org = await orgWith({});
  await org.add({ users: { lee: null }, records: { Case: { fire: { Priority: 'High' } } } });
  await org.sql.unsafe(`
    create function dawdle() returns trigger language plpgsql as $$ begin perform pg_sleep(1.6); return null; end $$;
    create trigger dawdle after insert on rowcause_share."Case" for each row execute function dawdle()`);
  await setDefaults(org.url, { statement_timeout: '1500ms' });
  await org.sql.close();
  await org.add({ rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'High']], to: 'lee' } } });
  expect(await org.as('lee').sees('Case')).toEqual(['fire']);
});

test("a write that pauses past the database's idle_in_transaction_session_timeout is refused whole", async () => {
  const org = await orgWith({});
  await org.add({ records: { Account: { acme: {} } } });
  await setDefaults(org.url, { idle_in_transaction_session_timeout: '1500ms' });
  const open = () => org.sql`select from pg_stat_activity
    where datname = current_database() and state = 'idle in transaction' and backend_xid is not null`;
  const hooks = { Account: () => expect.poll(open, { timeout: 30_000 }).toHaveLength(0) };
  const rowcause = await embed(org, { hooks });
  expect(await ask(rowcause, 'admin', RENAME(org))).toMatchObject({
    status: 503,
    errors: [{ message: expect.stringContaining('(idle_in_transaction_session_timeout)') }],
  });
  const { data } = await ask(rowcause, 'admin', '{ Account { nodes { Name } } }');
  expect(data.Account.nodes).toEqual([{ Name: 'acme' }]);
});

test("no request meets a connection that the database's idle_session_timeout is closing", async () => {
  const org = await orgWith({});
  await org.add({ users: { lee: null }, records: { Case: { fire: { Priority: 'High' } } } });
  await setDefaults(org.url, { idle_session_timeout: '4s' });
  const gateway = await org.gateway({}, `${org.url}?application_name=idler`);
  const connections = () => org.sql`select from pg_stat_activity
    where datname = current_database() and application_name = 'idler'`;
  await expect.poll(connections, { timeout: 30_000 }).toHaveLength(0);
  const [{ ended }] = await org.sql`select sessions_fatal::int as ended from pg_stat_database
    where datname = current_database()`;
  expect(ended).toBe(0);
  await gateway.add({ rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'High']], to: 'lee' } } });
  expect(await gateway.as('lee').sees('Case')).toEqual(['fire']);
});
