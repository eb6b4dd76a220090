import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { createEmptyDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';
import { filesOf } from '../upgrade/contents.ts';

// Format 1 delivered its jobs through pg-boss, in the schema rowcause_queue.

const DUMP = gunzipSync(readFileSync(filesOf(1).dump)).toString();

async function connectToEmpty() {
  const url = await createEmptyDatabase();
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  onTestFinished(() => sql.end());
  return { url, sql };
}

/** Opens the database, sees its waiting job through, and says whether the schema is still there. */
async function upgrade(url: string) {
  const { engine, sql } = await TestOrg.open(url, {});
  try {
    const unfinished = () => sql`select from rowcause.job where state in ('Queued', 'Running')`;
    expect(await unfinished()).toHaveLength(1);
    await engine.startWorker();
    await expect.poll(unfinished, { timeout: 30_000 }).toHaveLength(0);
    return (await sql`select from pg_namespace where nspname = 'rowcause_queue'`).length > 0
      ? 'kept'
      : 'gone';
  } finally {
    await engine.close();
  }
}

test('a job runs though its delivery has expired, and the schema goes', async () => {
  const { url, sql } = await connectToEmpty();
  await sql.unsafe(`${DUMP}; delete from rowcause_queue.job`);
  expect(await upgrade(url)).toBe('gone');
});

test.each([
  ['a view on it', 'create view public.mine as select name from rowcause_queue.job', 'public.mine'],
  ['a table in it', 'create table rowcause_queue.mine ()', 'rowcause_queue.mine'],
])('the schema stays for the sake of %s', async (_what, statement, relation) => {
  const { url, sql } = await connectToEmpty();
  await sql.unsafe(`${DUMP}; ${statement}`);
  expect(await upgrade(url)).toBe('kept');
  await sql.unsafe(`select from ${relation}`);
});

test("the schema stays if it is another role's", async () => {
  const { url, sql } = await connectToEmpty();
  const role = `rowcause_test_${randomBytes(6).toString('hex')}`;
  await sql.unsafe(
    `create role ${role}; grant create on database ${new URL(url).pathname.slice(1)} to ${role}`,
  );
  onTestFinished(async () => void (await sql.unsafe(`drop owned by ${role} cascade; drop role ${role}`)));
  await sql.unsafe(
    `set role ${role}; ${DUMP}; reset role; alter schema rowcause_queue owner to current_user`,
  );
  expect(await upgrade(`${url}?role=${role}`)).toBe('kept');
});

test('the schema goes though every table is published', async () => {
  const { url, sql } = await connectToEmpty();
  await sql.unsafe(`${DUMP}; create publication everything for all tables`);
  expect(await upgrade(url)).toBe('gone');
});
