import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import postgres from 'postgres';
import { expect, onTestFinished } from 'vitest';
import { TestOrg } from '../support/org.ts';
import { type CliOptions, runCli, startGateway, tokenFor } from '../support/process.ts';
import { ask } from './cluster.ts';

/** Only a bound on how long a test may hang. */
export const PATIENTLY = { timeout: 60_000, interval: 20 };

/** Bob owns `accounts` private accounts, all of them Energy. Ann is above him. Cy, in Legal, sees none. */
export async function seed(database: string, accounts = 20) {
  const org = await TestOrg.open(database, {});
  try {
    const records = Array.from({ length: accounts }, (_, n) => [
      `a${n}`,
      { OwnerId: 'bob', Industry: 'Energy' },
    ]);
    await org.add({
      roles: { Exec: null, East: 'Exec' },
      users: { ann: 'Exec', bob: 'East', cy: null },
      groups: { Legal: ['cy'] },
      objects: { Account: { default: 'Private' } },
      records: { Account: Object.fromEntries(records) },
    });
    return { database, id: (name: string) => org.id(name) };
  } finally {
    await org.engine.close();
  }
}

/** A gateway process for the length of the test. */
export async function gatewayOn(options: CliOptions, args: string[] = []) {
  const gateway = await startGateway(options, args);
  onTestFinished(async () => void (await gateway.stop('SIGKILL')));

  async function send(username: string, query: string, variables?: object, signal?: AbortSignal) {
    const response = await fetch(`${gateway.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${await tokenFor(username)}` },
      body: JSON.stringify({ query, variables }),
      signal,
    });
    const { data, errors } = JSON.parse(await response.text());
    return { status: response.status, data, errors, code: errors?.[0].extensions.code };
  }

  async function data(username: string, query: string, variables?: object) {
    const reply = await send(username, query, variables);
    expect(reply.errors).toBeUndefined();
    return reply.data;
  }

  return {
    ...gateway,
    send,
    data,
    count: async (username: string) => (await data(username, COUNT)).Account.totalCount,
    status: async (path: string) => (await fetch(gateway.url + path)).status,
    async metric(name: string) {
      const lines = (await (await fetch(`${gateway.url}/metrics`)).text()).split('\n');
      return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length));
    },
    /** Shares the Energy accounts with Legal, and gives the job's id. */
    async shareEnergy() {
      const { createSharingRule } = await data(
        'admin',
        `mutation { createSharingRule(input: {
           object: "Account", name: "Energy", accessLevel: Read, sharedTo: { type: group, name: "Legal" }
           criteria: { items: [{ field: "Industry", operation: equals, value: "Energy" }] }
         }) { job { id } } }`,
      );
      return createSharingRule.job.id;
    },
    stateOf: async (job: string) => (await data('admin', `{ job(id: "${job}") { state } }`)).job.state,
  };
}

export type Gateway = Awaited<ReturnType<typeof gatewayOn>>;

export const COUNT = '{ Account { totalCount } }';
export const INSERT =
  'mutation ($records: [Account_Insert!]!) { insertAccount(records: $records) { success } }';

export function batchOf(size: number, Name = randomUUID()) {
  return { records: Array.from({ length: size }, () => ({ Name })) };
}

export async function expectVerified(database: string, env?: CliOptions['env']) {
  const { code, stdout, stderr } = await runCli(['verify', '--json'], { database, env });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(JSON.parse(stdout).differences).toBe(0);
}

/** Takes a lock, which stops whoever needs it at a known point, until `release`. */
export async function holdLock(database: string, statement: string) {
  const sql = postgres(database, { max: 1 });
  const release = () => sql.end({ timeout: 0 });
  onTestFinished(release);
  await sql`begin`;
  await sql.unsafe(statement);
  const waiters = async () =>
    (
      await ask(
        database,
        `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
      )
    ).length;
  return { release, awaitWaiters: (count = 1) => expect.poll(waiters, PATIENTLY).toBe(count) };
}

const BATCH = 5;

/** Four clients that write batches as Bob on one gateway, and read them as Ann on the next, until `finish`. */
export function startTraffic(database: string, gateways: Gateway[]) {
  const acknowledged: string[] = [];
  const outcomes = new Set<string>();
  let isOn = true;

  async function client(turn: number) {
    while (isOn) {
      const name = randomUUID();
      const write = await gateways[turn++ % gateways.length].send('bob', INSERT, batchOf(BATCH, name));
      const isAcknowledged = write.data?.insertAccount?.every(({ success }) => success);
      if (isAcknowledged) acknowledged.push(name);
      const query = `{ Account(where: { Name: { eq: "${name}" } }) { nodes { Id } } }`;
      const read = await gateways[turn % gateways.length].send('ann', query);
      const found = read.data?.Account?.nodes.length;
      if (found !== undefined && found !== BATCH && (isAcknowledged || found > 0))
        outcomes.add(`read ${found}`);
      for (const { status, code } of [write, read]) outcomes.add(`${status} ${code ?? 'OK'}`);
      if (read.code) await sleep(20);
    }
  }

  const clients = Promise.all(
    [0, 1, 2, 3].map((turn) => client(turn).catch((error) => outcomes.add(String(error)))),
  );
  onTestFinished(() => {
    isOn = false;
  });
  return {
    outcomes,
    /** Resolves once twenty more batches have been acknowledged. */
    flows() {
      const goal = acknowledged.length + 20;
      return expect.poll(() => acknowledged.length, PATIENTLY).toBeGreaterThanOrEqual(goal);
    },
    /** No acknowledged batch is lost, none is half there, and every gateway counts what is stored. */
    async finish() {
      isOn = false;
      await clients;
      const rows = await ask(
        database,
        `select "Name" as name, count(*)::int from rowcause_record."Account" where "Industry" is null group by 1`,
      );
      expect(rows.filter(({ count }) => count !== BATCH)).toEqual([]);
      const stored = new Set(rows.map(({ name }) => name));
      expect(acknowledged.filter((name) => !stored.has(name))).toEqual([]);
      const [{ count }] = await ask(database, 'select count(*)::int from rowcause_record."Account"');
      for (const gateway of gateways) expect(await gateway.count('ann')).toBe(count);
      await expectVerified(database);
      return [...outcomes].sort();
    },
  };
}
