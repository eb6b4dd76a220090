import { ask, asking } from '../client.ts';
import { PERSONAS } from '../personas.ts';
import type { Server } from '../processes.ts';
import { BY_ID, PAGE } from '../queries.ts';
import { type Finding, NO_CACHE, type Run, startGateway, warm } from '../run.ts';
import { millisecondsOf, summarize } from '../statistics.ts';
import { HOME_ROLE, ROLES, SMALL_OWNER } from '../world/org.ts';
import { opportunityId } from '../world/records.ts';
import { whileDoing } from './bystander.ts';
import { moveUser } from './writes.ts';

/** Between them they hold most criteria keys, as the users of a gateway that has run for a while do. */
const EARLIER_USERS = ['user1', 'user3', 'user4'];

interface Trial {
  readonly took: number;
  /** The longest that someone else's quick request took meanwhile, beyond its usual time. */
  readonly stall: number;
}

/** Times one page, and watches another user until the cache has all that the page needs. */
async function firstPage(gateway: Server, username: string, before?: () => Promise<unknown>): Promise<Trial> {
  const other = asking(gateway, 'admin', BY_ID, { id: opportunityId(0) });
  let took = 0;
  const meanwhile = await whileDoing(async () => {
    await before?.();
    took = await millisecondsOf(asking(gateway, username, PAGE));
    await warm(gateway, username);
  }, other);
  const usual: number[] = [];
  for (let round = 0; round < 20; round++) usual.push(await millisecondsOf(other));
  return { took, stall: Math.max(0, Math.max(...meanwhile) - summarize(usual).median) };
}

async function withGateway<T>(
  run: Run,
  isCached: boolean,
  work: (gateway: Server) => Promise<T>,
): Promise<T> {
  const gateway = await startGateway(run.world, isCached ? {} : NO_CACHE);
  try {
    return await work(gateway);
  } finally {
    await gateway.stop();
  }
}

/** `trials` gives one trial for each persona. */
async function* compare(
  run: Run,
  work: string,
  trials: (isCached: boolean) => Promise<Trial[]>,
): AsyncGenerator<Finding> {
  const [cached, uncached]: Trial[][][] = [[], []];
  for (let round = 0; round < run.rounds; round++) {
    cached.push(await trials(true));
    uncached.push(await trials(false));
  }
  for (const [index, { name: persona }] of PERSONAS.entries()) {
    for (const [measure, name] of [
      ['took', work],
      ['stall', `${work}: stall`],
    ] as const) {
      const [ours, theirs] = [cached, uncached].map((rounds) =>
        summarize(rounds.map((round) => round[index][measure])),
      );
      yield { work: name, persona, ours, against: 'no cache', theirs };
    }
  }
}

async function forEachPersona(trial: (username: string) => Promise<Trial>): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const { username } of PERSONAS) trials.push(await trial(username));
  return trials;
}

export async function* firstRequests(run: Run): AsyncGenerator<Finding> {
  yield* compare(run, "a user's first request", (isCached) =>
    withGateway(run, isCached, async (gateway) => {
      for (const username of EARLIER_USERS) await warm(gateway, username);
      return forEachPersona((username) => firstPage(gateway, username));
    }),
  );
  yield* compare(run, 'first after a start', (isCached) =>
    forEachPersona((username) => withGateway(run, isCached, (gateway) => firstPage(gateway, username))),
  );

  for (const { username } of PERSONAS) await warm(run.rowcause, username);
  let moves = 0;
  yield* compare(run, 'first after an org change', async (isCached) => {
    const [gateway, another] = isCached ? [run.rowcause, run.uncached] : [run.uncached, run.rowcause];
    await ask(gateway, 'admin', '{ me { Id } }');
    return forEachPersona((username) =>
      firstPage(gateway, username, () => moveUser(another, SMALL_OWNER, ROLES - ++moves)),
    );
  });
  await moveUser(run.rowcause, SMALL_OWNER, HOME_ROLE);
}
