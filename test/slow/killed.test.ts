import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/database.ts';
import { runCli, startCli, temporaryFolder } from '../support/process.ts';
import { ask } from './cluster.ts';
import { batchOf, expectVerified, gatewayOn, holdLock, INSERT, PATIENTLY, seed } from './world.ts';

const DEMO = fileURLToPath(new URL('../../examples/demo', import.meta.url));

test('a gateway killed between a batch and its share rows leaves neither', async () => {
  const { database } = await seed(await createDatabase());
  const [doomed, other] = await Promise.all([gatewayOn({ database }), gatewayOn({ database })]);
  await doomed.data('bob', INSERT, batchOf(100));

  const lock = await holdLock(database, 'lock rowcause_share."Account" in share mode');
  const reply = doomed.send('bob', INSERT, batchOf(2000)).catch(() => 'no reply');
  await lock.awaitWaiters();
  await doomed.stop('SIGKILL');
  await lock.release();

  expect(await reply).toBe('no reply');
  await other.data('bob', INSERT, batchOf(1));
  expect([await other.count('admin'), await other.count('ann')]).toEqual([121, 121]);
  await expectVerified(database);
});

test('a job whose worker is killed grants nothing, until another worker finishes it within a minute', async () => {
  const { database, id } = await seed(await createDatabase(), 500);
  const env = { ROWCAUSE_JOB_BATCH_SIZE: '50' };
  const gateway = await gatewayOn({ database }, ['--no-worker']);
  const lock = await holdLock(
    database,
    `select from rowcause_record."Account" where "Id" = '${id('a400')}' for update`,
  );
  const job = await gateway.shareEnergy();

  const doomed = startCli(['worker'], { database, env });
  const rowsAdded = async () =>
    (await gateway.data('admin', `{ job(id: "${job}") { rowsAdded } }`)).job.rowsAdded;
  await expect.poll(rowsAdded, PATIENTLY).toBeGreaterThan(300);
  await lock.awaitWaiters();
  await doomed.stop('SIGKILL');
  await lock.release();
  expect([await gateway.stateOf(job), await gateway.count('cy')]).toEqual(['Running', 0]);

  const heir = startCli(['worker'], { database, env });
  await expect.poll(() => gateway.stateOf(job), { timeout: 60_000, interval: 250 }).toBe('Completed');
  expect([await rowsAdded(), await gateway.count('cy')]).toEqual([500, 500]);
  expect((await heir.stop()).code).toBe(0);
  await expectVerified(database);
});

test('a deploy killed after it has made its tables leaves nothing, and can be run again', async () => {
  const database = await createDatabase();
  const state = async () => [
    ...(await ask(
      database,
      `select to_regclass('rowcause_record."Project__c"') is not null as "hasTable", version,
         (select count(*) from rowcause.component) as components, (select count(*) from rowcause.job) as jobs
       from rowcause.org`,
    )),
  ];
  const before = await state();

  const lock = await holdLock(database, 'lock rowcause.job in share mode');
  const doomed = startCli(['deploy', DEMO], { database });
  await lock.awaitWaiters();
  await doomed.stop('SIGKILL');
  await lock.release();
  expect(await state()).toEqual(before);

  expect((await runCli(['deploy', DEMO], { database })).code).toBe(0);
  expect(await state()).toMatchObject([{ hasTable: true }]);
  await expectVerified(database);
});

test('a load killed in its second file leaves nothing of the first, and can be run again', async () => {
  const { database } = await seed(await createDatabase());
  const folder = temporaryFolder();
  const names = Array.from({ length: 6000 }, (_, n) => `Name ${n}\n`).join('');
  writeFileSync(join(folder, 'Account.csv'), `Name\n${names}`);
  writeFileSync(join(folder, 'Contact.csv'), `LastName\n${names}`);
  const gateway = await gatewayOn({ database });

  const lock = await holdLock(database, 'lock rowcause_record."Contact" in share mode');
  const doomed = startCli(['load', folder], { database });
  await lock.awaitWaiters();
  await doomed.stop('SIGKILL');
  await lock.release();
  expect(await gateway.count('admin')).toBe(20);

  expect((await runCli(['load', folder], { database })).stdout).toBe('Loaded 12,000 records\n');
  expect(await gateway.count('admin')).toBe(6020);
  await expectVerified(database);
});

test('SIGTERM lets a write finish and commit, and ends a wait for a job that nobody runs', async () => {
  const { database } = await seed(await createDatabase());
  const leaving = await gatewayOn({ database }, ['--no-worker']);
  const job = await leaving.shareEnergy();
  const waiting = leaving
    .send('admin', `{ awaitJob(id: "${job}", timeoutSeconds: 300) { state } }`)
    .catch(() => 'cut');

  const lock = await holdLock(database, 'lock rowcause_share."Account" in share mode');
  const reply = leaving.data('bob', INSERT, batchOf(2));
  await lock.awaitWaiters();
  leaving.child.kill('SIGTERM');
  await expect.poll(() => leaving.status('/healthz').catch(() => 'refused'), PATIENTLY).toBe('refused');
  await lock.release();

  expect(await reply).toEqual({ insertAccount: [{ success: true }, { success: true }] });
  expect(await waiting).toBe('cut');
  expect(await leaving.exited).toMatchObject({ code: 0, stderr: '' });
  expect(await ask(database, 'select from rowcause_record."Account"')).toHaveLength(22);
});
