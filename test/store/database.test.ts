import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { inSnapshot, pipelined, postgresErrorOf, query, queryArrays } from '../../src/store/database.ts';
import { supervise } from '../../src/store/supervise.ts';
import { createOrg } from '../support/org.ts';

test.each([
  ['the pool', (db) => db],
  ['a supervised pool', (db) => supervise(db, () => false)],
])('on %s, each pipelined step sees what the one before it did', async (_, wrap) => {
  const { engine } = await createOrg({});
  await wrap(engine.db).transaction(async (tx) => {
    await query(tx, sql`create temporary table tally on commit drop as select 1 as n`);
    const [, tripled, , raised] = await pipelined(
      queryArrays(tx, sql`update tally set n = n * ${3}`, { prepare: true }),
      query(tx, sql`select n from tally`),
      query(tx, sql`update tally set n = n + ${1}`),
      queryArrays(tx, sql`select n from tally`, { prepare: true }),
    );
    expect([tripled[0], raised[0]]).toEqual([{ n: 3 }, [4]]);
  });
});

test('the error is that of the pipelined step that failed, not of one that it took along', async () => {
  const { engine } = await createOrg({});
  const slowToReport = (tx) => query(tx, sql`select 1 / 0`).finally(nextTurn);
  const error = await engine.db
    .transaction((tx) => pipelined(slowToReport(tx), query(tx, sql`select 1`)))
    .catch(postgresErrorOf);
  expect(error).toMatchObject({ message: 'division by zero' });
});

test("a snapshot's first statement already runs in it", async () => {
  const { engine } = await createOrg({});
  const mode = sql`select current_setting('transaction_isolation'), current_setting('transaction_read_only')`;
  const [row] = await inSnapshot(engine.db, (db) => queryArrays(db, mode));
  expect(row).toEqual(['repeatable read', 'on']);
});

test('a statement is prepared though it has no parameters', async () => {
  const { engine } = await createOrg({}, { poolSize: 1 });
  expect([...(await query(engine.db, sql`select 6 * 7 as answer`, { prepare: true }))]).toEqual([
    { answer: 42 },
  ]);
  const prepared = await query(
    engine.db,
    sql`select from pg_prepared_statements where statement like '%6 * 7%'`,
  );
  expect(prepared).toHaveLength(1);
});
