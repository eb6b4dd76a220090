import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pruneLog } from '../../src/store/change-log.ts';
import { TestOrg } from '../support/org.ts';
import { temporaryFolder } from '../support/process.ts';
import { run, Server } from './cluster.ts';
import { expectVerified, type Gateway, gatewayOn, PATIENTLY, seed, startTraffic } from './world.ts';

const giveAway = (gateway: Gateway, record: string, user: string) =>
  gateway.data(
    'admin',
    `mutation { updateAccount(records: [{ Id: "${record}", OwnerId: "${user}" }]) { id } }`,
  );

/** Asks until the answer has come from a visibility set. */
async function warm(gateway: Gateway, user: string) {
  const hits = () => gateway.metric('rowcause_cache_hits_total');
  const before = await hits();
  await expect.poll(() => gateway.count(user).then(hits), PATIENTLY).toBeGreaterThan(before);
}

async function prune(database: string) {
  const { engine } = await TestOrg.open(database, {});
  await pruneLog(engine.db, 0);
  await engine.close();
}

test('a dump taken under load, with a job waiting, is whole on a new server', async () => {
  const [old, fresh] = await Promise.all([Server.primary(), Server.primary()]);
  await old.ask('do $$ begin for n in 1..20000 loop perform pg_current_xact_id(); commit; end loop; end $$');
  const { database: source, id } = await seed(await old.createDatabase());
  const original = await gatewayOn({ database: source }, ['--no-worker']);
  const job = await original.shareEnergy();
  const traffic = startTraffic(source, [original]);
  await traffic.flows();
  const file = join(temporaryFolder(), 'rowcause.dump');
  await run('pg_dump', ['--format=custom', '--file', file, source]);
  expect(await traffic.finish()).toEqual(['200 OK']);

  const database = await fresh.createDatabase();
  await run('pg_restore', ['--no-owner', '--single-transaction', '--dbname', database, file]);
  await expectVerified(database);
  const [writer, reader] = await Promise.all([1, 2].map(() => gatewayOn({ database }, ['--no-worker'])));
  const count = await reader.count('admin');
  expect(count).toBeGreaterThanOrEqual(120);
  expect([count % 5, await reader.count('ann'), await reader.count('cy')]).toEqual([0, count, 0]);

  // The old server's transaction ids were further on, which must not make this write look old enough to prune.
  await warm(reader, 'ann');
  await giveAway(writer, id('a0'), id('cy'));
  await prune(database);
  expect(await reader.count('ann')).toBe(count - 1);

  const working = await gatewayOn({ database });
  await expect.poll(() => working.stateOf(job), PATIENTLY).toBe('Completed');
  expect(await reader.count('cy')).toBe(20);
});

test('a gateway forgets what a failover has lost', async () => {
  const primary = await Server.primary();
  const { database, id } = await seed(await primary.createDatabase());
  const standby = await primary.replica();
  await standby.stop();
  const gateway = await gatewayOn({ database }, ['--no-worker']);
  await giveAway(gateway, id('a0'), id('cy'));
  await warm(gateway, 'cy');
  await warm(gateway, 'ann');
  expect([await gateway.count('cy'), await gateway.count('ann')]).toEqual([1, 19]);

  await primary.stop('SIGQUIT');
  await standby.start();
  await standby.ask('select pg_promote()');
  await standby.replace(primary);
  await expect.poll(() => gateway.status('/readyz'), PATIENTLY).toBe(200);
  expect([await gateway.count('cy'), await gateway.count('ann')]).toEqual([0, 20]);
});
