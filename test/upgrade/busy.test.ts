import { drizzle } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import { expect, test } from 'vitest';
import { Engine } from '../../src/records/engine.ts';
import { lock } from '../../src/store/locks.ts';
import { FORMAT } from '../../src/store/migrate.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { filesOf } from './contents.ts';
import { run, unzip } from './dumps.ts';

async function oldDatabase() {
  const url = await createEmptyDatabase();
  await run(url, unzip(filesOf(1).dump));
  return url;
}

/** Begins to read a table, and goes on until `finish`. */
async function beginReading(url: string, table: string) {
  const reader = postgres(url, { max: 1, connection: { application_name: 'pg_dump' } });
  await reader`begin`;
  await reader.unsafe(`lock table ${table} in access share mode`);
  const [{ pid }] = await reader`select pg_backend_pid() as pid`;
  return { pid, finish: () => reader.end({ timeout: 0 }) };
}

const start = (url: string) => Engine.open(url).then((engine) => engine.close());
const formatOf = async (url: string) => (await run(url, 'select format from rowcause.org'))[0].format;
const waiters = (url: string, condition = 'true') =>
  run(
    url,
    `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock' and ${condition}`,
  );

test.concurrent.for([
  ['rowcause.job', 'job'],
  ['rowcause_record."User"', 'User'],
  ['rowcause_record."Account"', 'Account'],
])(
  'behind a long reader of %s, an upgrade names the reader and changes nothing',
  async ([table, name], { expect, onTestFinished }) => {
    const url = await oldDatabase();
    const { pid, finish } = await beginReading(url, table);
    onTestFinished(finish);
    await expect(start(url)).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: `The database cannot be upgraded now, so nothing was changed: PostgreSQL's process ${pid} (pg_dump) has been using ${name}. Try again when that has ended`,
    });
    expect(await formatOf(url)).toBe(1);
    expect(await run(url, `select from pg_attribute where attname = 'awaited_writers'`)).toHaveLength(0);
  },
);

test('it lets others pass, and goes on once the reader has ended', async ({ onTestFinished }) => {
  const url = await oldDatabase();
  const { finish } = await beginReading(url, 'rowcause.job');
  onTestFinished(finish);
  const starting = Promise.all([start(url), start(url)]);
  await expect.poll(() => waiters(url, `wait_event = 'relation'`), { timeout: 30_000 }).toHaveLength(1);
  expect(await run(url, 'select from rowcause.job limit 1')).toHaveLength(1);
  await finish();
  await starting;
  expect(await formatOf(url)).toBe(FORMAT);
});

test("it waits for another process's migration longer than for any table", async ({ onTestFinished }) => {
  const url = await oldDatabase();
  const other = drizzle(postgres(url));
  onTestFinished(() => other.$client.end());
  const { starting } = await other.transaction(async (tx) => {
    await lock(tx, 'install', 'exclusive');
    const starting = start(`${url}?lock_timeout=500`);
    await expect
      .poll(() => waiters(url, `query_start < now() - interval '2 seconds'`), { timeout: 30_000 })
      .toHaveLength(1);
    return { starting };
  });
  await starting;
  expect(await formatOf(url)).toBe(FORMAT);
});
