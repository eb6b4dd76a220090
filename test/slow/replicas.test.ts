import { expect, onTestFinished, test } from 'vitest';
import { TestOrg } from '../support/org.ts';
import { freePort, PASSWORD, Server } from './cluster.ts';
import { type Gateway, gatewayOn, PATIENTLY, seed, startTraffic } from './world.ts';

const primary = await Server.primary();
const { database, id } = await seed(await primary.createDatabase());
const replica = await primary.replica();

const readingFrom = (...urls: string[]) =>
  gatewayOn({ database, env: { DATABASE_REPLICA_URLS: urls.join(',') } }, ['--no-worker']);
const replicaReads = (gateway: Gateway) => gateway.metric('rowcause_reads_total{server="replica"}');

/** What Cy sees, by every kind of read. */
async function seenByCy(gateway: Gateway) {
  const { Account, node, filtered, recordAccess } = await gateway.data(
    'cy',
    `{ Account { totalCount nodes { Id } } node(id: "${id('a0')}") { id }
       filtered: Account(where: { Industry: { eq: "Energy" } }) { totalCount }
       recordAccess(recordIds: ["${id('a0')}"]) { HasReadAccess } }`,
  );
  return [
    Account.totalCount,
    Account.nodes.length,
    filtered.totalCount,
    node,
    recordAccess[0].HasReadAccess,
  ].map((seen) => Number(Boolean(seen)));
}
const [SEEN, HIDDEN] = [Array(5).fill(1), Array(5).fill(0)];

const giveTo = (gateway: Gateway, user: string) =>
  gateway.data(
    'admin',
    `mutation { updateAccount(records: [{ Id: "${id('a0')}", OwnerId: "${id(user)}" }]) { id } }`,
  );

/** Reads until a replica has answered. */
async function awaitReplica(gateway: Gateway) {
  const before = await replicaReads(gateway);
  const read = () => seenByCy(gateway).then(() => replicaReads(gateway));
  await expect.poll(read, PATIENTLY).toBeGreaterThan(before + 10);
}

const delay = (time: string) => async () => {
  await replica.ask(`alter system set recovery_min_apply_delay = '${time}'`);
  await replica.ask('select pg_reload_conf()');
  await expect
    .poll(() => replica.ask('show recovery_min_apply_delay'))
    .toEqual([{ recovery_min_apply_delay: time }]);
};

async function pause() {
  await replica.ask('select pg_wal_replay_pause()');
  await expect
    .poll(() => replica.ask('select pg_get_wal_replay_pause_state() as is'))
    .toEqual([{ is: 'paused' }]);
}
const resume = () => replica.ask('select pg_wal_replay_resume()');

test.each([
  ['paused', pause, resume],
  ['lagging', delay('1h'), delay('0')],
  ['hung', () => replica.freeze(), () => replica.thaw()],
  ['dead', () => replica.stop('SIGQUIT'), () => replica.start()],
])(
  'a %s replica serves no revoked record, fails no request, and is used again later',
  async (_how, spoil, mend) => {
    const gateway = await readingFrom(replica.through(database));
    await giveTo(gateway, 'cy');
    await awaitReplica(gateway);
    expect(await seenByCy(gateway)).toEqual(SEEN);

    await spoil();
    try {
      await giveTo(gateway, 'bob');
      const before = await replicaReads(gateway);
      for (let reads = 0; reads < 10; reads++) expect(await seenByCy(gateway)).toEqual(HIDDEN);
      expect(await replicaReads(gateway)).toBe(before);
    } finally {
      await mend();
    }
    await awaitReplica(gateway);
    expect(await seenByCy(gateway)).toEqual(HIDDEN);
  },
);

test('a read that has begun on a replica moves to the primary once its process has seen a later commit', async () => {
  const reader = await TestOrg.open(database, { replicaUrls: [replica.through(database)] });
  onTestFinished(() => reader.engine.close());
  onTestFinished(async () => void (await resume()));
  const session = await reader.admin.session();
  const where = async ({ db }) =>
    (await db.execute('select pg_is_in_recovery() as is'))[0].is ? 'replica' : 'primary';
  await expect.poll(() => session.read(where), PATIENTLY).toBe('replica');
  await pause();

  const read = () =>
    session.read(async (reading) => {
      if ((await where(reading)) === 'primary') return tries.push('primary');
      tries.push('replica');
      await primary.ask('select pg_current_xact_id()');
      await reader.engine.currentOrg();
      return tries.push(await where(reading));
    });
  const tries: string[] = [];
  await expect.poll(() => read().then(() => tries), PATIENTLY).toContain('replica');
  expect(tries.slice(tries.indexOf('replica'))).toEqual(['replica', 'primary']);
});

test('under load, every read sees the write before it, while one replica crashes and another never answers', async () => {
  const nobody = `postgres://postgres:${PASSWORD}@127.0.0.1:${await freePort()}/none`;
  const gateways = await Promise.all([1, 2].map(() => readingFrom(nobody, replica.through(database))));
  const traffic = startTraffic(database, gateways);
  await expect.poll(() => replicaReads(gateways[0]), PATIENTLY).toBeGreaterThan(0);
  await replica.stop('SIGQUIT');
  await traffic.flows();
  await replica.start();
  await traffic.flows();
  expect(await traffic.finish()).toEqual(['200 OK']);
  expect(gateways[0].output.stderr).toContain(`The replica at ${new URL(nobody).host} is not used`);
  expect(gateways[0].output.stderr).not.toContain(PASSWORD);
});

test('a server that has been promoted is no replica, and after a failover neither is one of the old primary', async () => {
  const promoted = await primary.replica();
  await promoted.ask('select pg_promote()');
  await primary.ask('create table ahead as select generate_series(1, 100000)');
  const gateways = await Promise.all([
    readingFrom(promoted.through(database)),
    gatewayOn({
      database: promoted.through(database),
      env: { DATABASE_REPLICA_URLS: replica.through(database) },
    }),
  ]);
  for (const gateway of gateways) {
    const logAfterRead = () => seenByCy(gateway).then(() => gateway.output.stderr);
    await expect.poll(logAfterRead, PATIENTLY).toContain('It does not follow the database at DATABASE_URL');
    expect(await replicaReads(gateway)).toBe(0);
  }
});
