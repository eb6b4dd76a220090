import { expect, onTestFinished, test } from 'vitest';
import { startCli } from '../support/process.ts';
import { ask, PASSWORD, Server } from './cluster.ts';
import {
  batchOf,
  COUNT,
  expectVerified,
  gatewayOn,
  holdLock,
  INSERT,
  PATIENTLY,
  seed,
  startTraffic,
} from './world.ts';

const server = await Server.primary();
const AWAY = { status: 503, code: 'UNAVAILABLE', data: undefined };

test('PostgreSQL is restarted under load, and then crashes: nothing acknowledged is lost', async () => {
  const { database } = await seed(await server.createDatabase());
  const gateways = await Promise.all([gatewayOn({ database }), gatewayOn({ database })]);
  const traffic = startTraffic(database, gateways);
  for (const signal of ['SIGINT', 'SIGQUIT'] as const) {
    await traffic.flows();
    await server.stop(signal);
    await server.start();
  }
  await traffic.flows();

  const job = await gateways[0].shareEnergy();
  await expect.poll(() => gateways[1].stateOf(job), PATIENTLY).toBe('Completed');
  expect(await traffic.finish()).toEqual(['200 OK', '503 UNAVAILABLE']);
  for (const { output } of gateways)
    expect(output.stderr).not.toMatch(new RegExp(`${PASSWORD}|select |insert `, 'i'));
});

test.each([
  ['a fast shutdown', 'SIGINT'],
  ['a crash', 'SIGQUIT'],
] as const)("a gateway and a worker outlive %s during a rule's job, and finish it", async (_what, signal) => {
  const { database, id } = await seed(await server.createDatabase(), 200);
  const options = { database, env: { ROWCAUSE_JOB_BATCH_SIZE: '20', ROWCAUSE_LOG_LEVEL: 'trace' } };
  const worker = startCli(['worker'], options);
  onTestFinished(async () => void (await worker.stop('SIGKILL')));
  const [gateway] = await Promise.all([gatewayOn(options), worker.printed(/Waiting/)]);
  const lock = await holdLock(
    database,
    `select from rowcause_record."Account" where "Id" = '${id('a150')}' for update`,
  );
  const job = await gateway.shareEnergy();
  await lock.awaitWaiters();

  await server.stop(signal);
  try {
    await Promise.all([gateway, worker].map(({ printed }) => printed(/(background work failed.*){3}/s)));
  } finally {
    await server.start();
  }
  await expect.poll(() => gateway.stateOf(job), PATIENTLY).toBe('Completed');
  expect(await gateway.count('cy')).toBe(200);
  await expectVerified(database);
  for (const { code, stderr } of await Promise.all([gateway.stop(), worker.stop()])) {
    expect(code).toBe(0);
    expect(stderr).not.toMatch(new RegExp(`${job}|energy|params|select `, 'i'));
  }
});

test("a process that ends on an error that nobody caught prints none of a statement's parameters", async () => {
  const fault = `new Error('Failed query, params: ' + process.env.VALUE, { cause: new Error('It broke') })`;
  const script = `process.on('SIGUSR2', () => Promise.reject(${fault}))`;
  const env = {
    VALUE: 'hunter2',
    NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(script)}`,
  };
  const worker = startCli(['worker'], { database: await server.createDatabase(), env });
  await worker.printed(/Waiting/);
  const { code, stderr } = await worker.stop('SIGUSR2');
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: It broke\n {4}at /);
  expect(stderr).not.toContain('hunter2');
});

test('connections are cut under load, again and again', async () => {
  const { database } = await seed(await server.createDatabase());
  const gateways = await Promise.all([gatewayOn({ database }), gatewayOn({ database })]);
  const traffic = startTraffic(database, gateways);
  for (let cuts = 0; cuts < 10; cuts++) {
    await traffic.flows();
    await ask(
      database,
      `select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'rowcause'`,
    );
  }
  await traffic.flows();
  expect(await traffic.finish()).toEqual(['200 OK', '503 UNAVAILABLE']);
});

test.each([
  ['stopped', () => server.stop(), () => server.start()],
  ['silent', () => server.freeze(), () => server.thaw()],
])('while PostgreSQL is %s, a count that the cache holds gets 503', async (_how, leave, comeBack) => {
  const { database } = await seed(await server.createDatabase());
  const gateway = await gatewayOn({ database, env: { ROWCAUSE_MAX_STATEMENT_MS: '2000' } });
  const hitsAfterCount = () => gateway.count('ann').then(() => gateway.metric('rowcause_cache_hits_total'));
  await expect.poll(hitsAfterCount, PATIENTLY).toBeGreaterThan(0);

  await leave();
  try {
    expect(await gateway.send('ann', COUNT)).toMatchObject(AWAY);
    const probes = [
      gateway.status('/healthz'),
      gateway.status('/readyz'),
      gateway.metric('rowcause_database_up'),
    ];
    expect(await Promise.all(probes)).toEqual([200, 503, 0]);
  } finally {
    await comeBack();
  }
  await expect.poll(() => gateway.status('/readyz'), PATIENTLY).toBe(200);
  expect(await gateway.count('ann')).toBe(20);
});

test('with every connection taken, requests get 503, and those that hold one finish', async () => {
  const { database } = await seed(await server.createDatabase());
  const env = { ROWCAUSE_POOL_SIZE: '2', ROWCAUSE_MAX_POOL_WAIT_MS: '2000' };
  const gateway = await gatewayOn({ database, env }, ['--no-worker']);
  const lock = await holdLock(database, 'lock rowcause_share."Account" in share mode');
  const writes = [1, 2].map(() => gateway.data('bob', INSERT, batchOf(1)));
  await lock.awaitWaiters(2);

  expect(await gateway.send('bob', INSERT, batchOf(1))).toMatchObject(AWAY);
  expect(await gateway.send('ann', COUNT)).toMatchObject(AWAY);
  await lock.release();
  await Promise.all(writes);
  expect(await gateway.count('ann')).toBe(22);
});

test('forty clients at once get by on two connections', async () => {
  const { database } = await seed(await server.createDatabase());
  const gateway = await gatewayOn({ database, env: { ROWCAUSE_POOL_SIZE: '2' } });
  const job = await gateway.shareEnergy();
  const client = () => gateway.data('bob', INSERT, batchOf(5)).then(() => gateway.count('ann'));
  await Promise.all(Array.from({ length: 40 }, client));
  await expect.poll(() => gateway.stateOf(job), PATIENTLY).toBe('Completed');
  expect([await gateway.count('ann'), await gateway.count('cy')]).toEqual([220, 20]);
});
