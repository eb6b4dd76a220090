import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type postgres from 'postgres';
import { ask } from './client.ts';
import { CLI, type Server, startServer } from './processes.ts';
import { PAGE } from './queries.ts';
import type { Effort, Summary } from './statistics.ts';
import type { World } from './world/build.ts';

/** What every piece of work is given. */
export interface Run {
  readonly world: World;
  readonly sql: postgres.Sql;
  readonly effort: Effort;
  /** How often to do what takes seconds, or can be done only once on a gateway. */
  readonly rounds: number;
  readonly rowcause: Server;
  readonly uncached: Server;
  readonly bare: Server;
}

/** One measurement, and what it is held against. Times are in milliseconds unless `unit` says otherwise. */
export interface Finding {
  readonly work: string;
  readonly persona?: string;
  readonly ours: Summary;
  readonly against?: string;
  readonly theirs?: Summary;
  readonly unit?: string;
}

export function startGateway({ url }: World, env: Record<string, string> = {}): Promise<Server> {
  return startServer([CLI, 'serve', '--port', '0'], url, {
    // The world is at both limits, and one piece of work adds a rule.
    ROWCAUSE_MAX_RULES_PER_OBJECT: '301',
    ROWCAUSE_MAX_CRITERIA_RULES_PER_OBJECT: '51',
    ROWCAUSE_GUEST_REQUESTS_PER_SECOND: '100000',
    ROWCAUSE_MAX_STATEMENT_MS: '600000',
    ...env,
  });
}

export const NO_CACHE = { ROWCAUSE_CACHE_BYTES: '0' };

export function startContender({ url }: World, name: string, ...args: string[]): Promise<Server> {
  const file = fileURLToPath(new URL(`${name}.ts`, import.meta.url));
  return startServer(['--import', 'tsx', file, ...args], url);
}

export async function metricOf({ port }: Server, name: string): Promise<number> {
  const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  const line = metrics.split('\n').find((each) => each.startsWith(`${name} `));
  if (!line) throw new Error(`The gateway has no metric ${name}`);
  return Number(line.slice(name.length));
}

/** Asks until the gateway has loaded all that the question needs. */
export async function warm(
  gateway: Server,
  username: string,
  query = PAGE,
  variables?: object,
): Promise<void> {
  const misses = (): Promise<number> => metricOf(gateway, 'rowcause_cache_misses_total');
  for (let tries = 0; tries < 20; tries++) {
    const before = await misses();
    await ask(gateway, username, query, variables);
    if ((await misses()) === before) return;
    while ((await metricOf(gateway, 'rowcause_cache_loading')) > 0) await sleep(100);
  }
  throw new Error(`The cache never became warm for ${username}`);
}
