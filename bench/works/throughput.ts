import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { asking } from '../client.ts';
import { forBare, PAGE, UPDATE } from '../queries.ts';
import { seeded } from '../random.ts';
import { type Finding, metricOf, type Run, warm } from '../run.ts';
import { summarize } from '../statistics.ts';
import { REGIONS, USERS } from '../world/org.ts';
import { opportunityId } from '../world/records.ts';

const CONNECTIONS = 32;
const ACTIVE_USERS = 1000;
const WRITES_A_SECOND = 100;

async function requestsPerSecond(
  requests: readonly (() => Promise<unknown>)[],
  seconds: number,
): Promise<number> {
  const began = performance.now();
  let sent = 0;
  const connection = async (): Promise<void> => {
    while (performance.now() - began < seconds * 1000) await requests[sent++ % requests.length]();
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  return (1000 * sent) / (performance.now() - began);
}

/** Each write changes a criteria field and the sort field. They are sent by the clock; it gives the rate achieved. */
async function write(
  { rowcause, world }: Run,
  random: ReturnType<typeof seeded>,
  seconds: number,
): Promise<number> {
  const [began, writes]: [number, Promise<string>[]] = [performance.now(), []];
  for (let count = 0; count < seconds * WRITES_A_SECOND; count++) {
    await sleep(began + (1000 * count) / WRITES_A_SECOND - performance.now());
    const change = {
      id: opportunityId(random.below(world.size)),
      region: random.of(REGIONS),
      amount: 1000 + random.below(5_000_000),
    };
    writes.push(asking(rowcause, 'admin', UPDATE, change)());
  }
  for (const reply of await Promise.all(writes)) assert.match(reply, /"success":true/);
  return (1000 * writes.length) / (performance.now() - began);
}

export async function* throughput(run: Run): AsyncGenerator<Finding> {
  const usernames = Array.from(
    { length: ACTIVE_USERS },
    (_, index) => `user${(index * USERS) / ACTIVE_USERS}`,
  );
  for (const username of ['user0', ...usernames]) await warm(run.rowcause, username);
  const ours = usernames.map((username) => asking(run.rowcause, username, PAGE));
  const bare = usernames.map((username) => asking(run.bare, username, forBare(PAGE)));
  const [seconds, random] = [run.effort.seconds * 3, seeded(Date.now())];
  const rates = {
    bare: [] as number[],
    reading: [] as number[],
    writing: [] as number[],
    writes: [] as number[],
  };
  for (const requests of [ours, bare]) await requestsPerSecond(requests, 3 * seconds);
  for (let round = 0; round < Math.min(3, run.effort.least); round++) {
    rates.bare.push(await requestsPerSecond(bare, seconds));
    rates.reading.push(await requestsPerSecond(ours, seconds));
    const [reads, writes] = await Promise.all([
      requestsPerSecond(ours, seconds),
      write(run, random, seconds),
    ]);
    rates.writing.push(reads);
    rates.writes.push(writes);
  }
  const [unit, reading] = ['requests/s', summarize(rates.reading)];
  yield { work: 'throughput', unit, ours: reading, against: 'Bare', theirs: summarize(rates.bare) };
  yield {
    work: 'throughput with writes',
    unit,
    ours: summarize(rates.writing),
    against: 'no writes',
    theirs: reading,
  };
  yield { work: 'writes meanwhile', unit, ours: summarize(rates.writes) };
  yield { work: 'gateway memory', unit: 'MB', ours: summarize([run.rowcause.peakMegabytes() ?? Number.NaN]) };
  yield {
    work: 'cache',
    unit: 'MB',
    ours: summarize([(await metricOf(run.rowcause, 'rowcause_cache_bytes')) / 2 ** 20]),
  };
}
