import { setTimeout as sleep } from 'node:timers/promises';
import postgres from 'postgres';
import { afterAll, expect, test, vi } from 'vitest';
import { Engine } from '../../src/records/engine.ts';
import { createDatabase } from '../support/database.ts';
import { as, serve } from './gateway.ts';

const database = await createDatabase();
const sql = postgres(database);
const [strict, patient] = await Promise.all(
  [1000, 600_000].map((maxStatementMs) => Engine.open(database, { maxStatementMs })),
);
afterAll(() => Promise.all([sql.end(), strict.close(), patient.close()]));
const [timed, untimed] = [await serve(strict), await serve(patient)];
const admin = await as('admin');

const READ = '{ Lead { nodes { Id } } }';
const WRITE = 'mutation { insertLead(records: [{ LastName: "Ito", Company: "Acme" }]) { success } }';
const PATIENTLY = { timeout: 30_000 };

const waiters = (seconds = 0) => sql`
  select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'
    and query_start <= clock_timestamp() - make_interval(secs => ${seconds})`;

function whileLocked<T>(table: string, work: () => Promise<T>) {
  return sql.begin(async (tx) => {
    await tx.unsafe(`lock ${table}`);
    return work();
  });
}

/** Sends a request, and gives the function that hangs up. */
function call(query: string, accept = 'application/json') {
  const client = new AbortController();
  const headers = { ...admin, accept, 'content-type': 'application/graphql' };
  fetch(`${untimed.url}/graphql`, { method: 'POST', headers, body: query, signal: client.signal }).catch(
    () => {},
  );
  return () => client.abort();
}

const BLOCKED = [
  ['read', READ, 'rowcause_record."Lead"'],
  ['write', WRITE, 'rowcause_share."Lead"'],
];

test.each(BLOCKED)(
  'a %s is cancelled at the time limit, which the refusal names',
  async (_kind, query, table) => {
    // The read is then prepared, and waits for the lock at an earlier step.
    await timed.ask(READ, admin);
    await whileLocked(table, async () => {
      expect((await timed.ask(query, admin)).error).toEqual({
        code: 'LIMIT_EXCEEDED',
        message: 'A statement took too long, and was cancelled (ROWCAUSE_MAX_STATEMENT_MS)',
      });
      expect(await waiters()).toHaveLength(0);
    });
    expect((await untimed.ask(READ, admin)).data.Lead.nodes).toEqual([]);
  },
);

test.each(BLOCKED)(
  'a %s is cancelled when its client disconnects, and that is no fault',
  async (_kind, query, table) => {
    await whileLocked(table, async () => {
      const hangUp = call(query);
      await expect.poll(waiters, PATIENTLY).toHaveLength(1);
      hangUp();
      await expect.poll(waiters, PATIENTLY).toHaveLength(0);
    });
    expect((await untimed.ask(READ, admin)).data.Lead.nodes).toEqual([]);
    expect(untimed.logged.filter(({ level }) => level === 'error')).toEqual([]);
  },
);

test('a change to the org has no time limit', async () => {
  // Not the object's own table, for which a change waits only briefly at a time.
  const { reply } = await whileLocked('rowcause.setup_audit', async () => {
    const reply = timed.ask(
      'mutation { setFieldIndexed(object: "Lead", name: "Company", indexed: true) { __typename } }',
      admin,
    );
    await expect.poll(() => waiters(1.5), PATIENTLY).toHaveLength(1);
    return { reply };
  });
  expect((await reply).error).toBeUndefined();
});

test.each([
  ['awaitJob', '{ awaitJob(id: "ID", timeoutSeconds: 300) { state } }', 'application/json'],
  ['a subscription', 'subscription { job(id: "ID") { state } }', 'text/event-stream'],
])('%s stops polling when its client disconnects', async (_kind, query, accept) => {
  const [{ id }] = await sql`
    insert into rowcause.job (kind, description, objects, created_by) values ('Sweep', '', '{}', 'admin') returning id`;
  const polls = vi.spyOn(patient, 'currentOrg');
  const hangUp = call(query.replace('ID', id), accept);
  await expect.poll(() => polls.mock.calls.length, PATIENTLY).toBeGreaterThan(3);
  hangUp();
  const pollsInHalfASecond = async () => {
    polls.mockClear();
    await sleep(500);
    return polls.mock.calls.length;
  };
  await expect.poll(pollsInHalfASecond, PATIENTLY).toBe(0);
  polls.mockRestore();
  expect(untimed.logged.filter(({ level }) => level === 'error')).toEqual([]);
});
