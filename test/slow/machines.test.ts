import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runCli, startCli } from '../support/process.ts';
import { ask, Server } from './cluster.ts';
import { expectVerified, gatewayOn, holdLock, PATIENTLY, seed, startTraffic } from './world.ts';

const DEMO = fileURLToPath(new URL('../../examples/demo', import.meta.url));
const server = await Server.primary();
const pooler = await server.pooler();

describe.each([
  ['directly', server],
  ['through PgBouncer in transaction mode', pooler],
])('%s', (_how, door) => {
  test('three gateways and two workers start at once on an empty database, and agree under load', async () => {
    const direct = await server.createDatabase();
    const options = { database: door.through(direct) };
    // All five have found the database empty before any of them can create a schema in it.
    const lock = await holdLock(direct, 'lock pg_catalog.pg_namespace in share mode');
    const workers = [1, 2].map(() => startCli(['worker'], options));
    onTestFinished(async () => void (await Promise.all(workers.map((worker) => worker.stop()))));
    const starting = Promise.all([1, 2, 3].map(() => gatewayOn(options, ['--no-worker'])));
    await lock.awaitWaiters(5);
    await lock.release();
    const [gateways] = await Promise.all([starting, ...workers.map(({ printed }) => printed(/Waiting/))]);
    expect(await ask(direct, 'select from rowcause_record."User"')).toHaveLength(1);

    await seed(direct);
    const traffic = startTraffic(direct, gateways);
    await traffic.flows();
    const job = await gateways[0].shareEnergy();
    await expect.poll(() => gateways[1].stateOf(job), PATIENTLY).toBe('Completed');
    expect(await gateways[2].count('cy')).toBe(20);
    await gateways[0].data(
      'admin',
      'mutation { deactivateSharingRule(object: "Account", name: "Energy") { __typename } }',
    );
    expect(await gateways[2].count('cy')).toBe(0);
    await traffic.flows();
    expect(await traffic.finish()).toEqual(['200 OK']);
    expect([...gateways, ...workers].map(({ output }) => output.stderr).join('')).toBe('');
  });

  test('a statement is cancelled on the server, at its time limit and when its client goes', async () => {
    const { database: direct } = await seed(await server.createDatabase());
    const database = door.through(direct);
    const [strict, patient] = await Promise.all(
      ['1000', '600000'].map((ms) => gatewayOn({ database, env: { ROWCAUSE_MAX_STATEMENT_MS: ms } })),
    );
    const query = '{ Account { nodes { Name } } }';
    const lock = await holdLock(direct, 'lock rowcause_record."Account"');
    expect((await strict.send('admin', query)).errors[0].message).toContain('ROWCAUSE_MAX_STATEMENT_MS');
    await lock.awaitWaiters(0);

    const client = new AbortController();
    patient.send('admin', query, {}, client.signal).catch(() => {});
    await lock.awaitWaiters(1);
    client.abort();
    await lock.awaitWaiters(0);
    await lock.release();
    expect([await strict.count('ann'), await patient.count('ann')]).toEqual([20, 20]);
  });
});

test('the example is deployed, loaded and verified through PgBouncer, with no time limit on its statements', async () => {
  const database = pooler.through(await server.createDatabase());
  const env = { ROWCAUSE_MAX_STATEMENT_MS: '5000' };
  expect(await runCli(['deploy', DEMO], { database, env })).toMatchObject({ code: 0 });

  const lock = await holdLock(server.through(database), 'lock rowcause_record."Lead" in share mode');
  const loading = runCli(['load', `${DEMO}/data`], { database, env });
  const overdue = () =>
    server.ask(`select from pg_locks where not granted and waitstart < now() - interval '6 s'`);
  await expect.poll(overdue, { ...PATIENTLY, interval: 250 }).toHaveLength(1);
  await lock.release();
  expect(await loading).toMatchObject({ code: 0 });
  await expectVerified(database, env);
});
