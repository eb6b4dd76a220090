import { mkdirSync, rmSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError, Option } from 'commander';
import postgres from 'postgres';
import { EmbeddedServer } from '../src/store/embedded/embedded-server.ts';
import { saveFindings } from './findings.ts';
import type { Server } from './processes.ts';
import { HEADER, row } from './report.ts';
import { type Finding, NO_CACHE, type Run, startContender, startGateway } from './run.ts';
import { summarize } from './statistics.ts';
import { verdicts } from './targets.ts';
import { firstRequests } from './works/first-requests.ts';
import { newRule, recalculation } from './works/jobs.ts';
import { page, reads, scans } from './works/reads.ts';
import { rowLevelSecurity } from './works/row-level-security.ts';
import { throughput } from './works/throughput.ts';
import { roleMove, update } from './works/writes.ts';
import { openWorld } from './world/build.ts';

const DATA = fileURLToPath(new URL('.data', import.meta.url));

async function* load({ world: { load } }: Run): AsyncGenerator<Finding> {
  yield { work: 'load', unit: 's', ours: summarize([load.seconds]) };
  yield { work: 'memory of load', unit: 'MB', ours: summarize([load.megabytes]) };
}

async function* copy({ world: { load } }: Run): AsyncGenerator<Finding> {
  const theirs = summarize([load.copySeconds ?? Number.NaN]);
  yield { work: 'load beside COPY', unit: 's', ours: summarize([load.seconds]), against: 'COPY', theirs };
}

/** Those that write come last. */
const WORKS = {
  load,
  copy,
  page,
  rls: rowLevelSecurity,
  reads,
  scans,
  first: firstRequests,
  throughput,
  update,
  move: roleMove,
  rule: newRule,
  recalculation,
};

function numberFrom(least: number): (text: string) => number {
  const isWhole = Number.isInteger(least);
  return (text) => {
    const number = Number(text);
    if (number >= least && (isWhole ? Number.isInteger(number) : Number.isFinite(number))) return number;
    throw new InvalidArgumentError(`It must be a ${isWhole ? 'whole ' : ''}number, and at least ${least}.`);
  };
}

const options = new Command('npm run bench --')
  .description('Builds a world on DATABASE_URL or an embedded PostgreSQL, and prints what it measures there.')
  .option('--size <opportunities>', 'of the world', numberFrom(3000), 1_000_000)
  .option('--seconds <seconds>', 'for each measurement', numberFrom(0.01), 1.5)
  .option('--rounds <rounds>', 'of first requests and of new rules', numberFrom(1), 3)
  .option('--keep', 'use the world of the last run, with what that wrote')
  .addOption(new Option('--only <work...>', 'see docs/performance.md').choices(Object.keys(WORKS)))
  .addOption(
    new Option('--tiny', 'only see that it works, and that all agree').implies({
      size: 3000,
      seconds: 0.02,
      rounds: 1,
    }),
  )
  .parse()
  .opts<{
    size: number;
    seconds: number;
    rounds: number;
    keep?: boolean;
    only?: string[];
    tiny?: boolean;
  }>();

const isChosen = (work: string): boolean => options.only?.includes(work) ?? true;
const cleanups: (() => Promise<unknown>)[] = [];
let cleaning: Promise<void> | undefined;
const cleanUp = (): Promise<void> =>
  (cleaning ??= cleanups
    .reduceRight<Promise<unknown>>((done, next) => done.then(next), Promise.resolve())
    .then());

// Ctrl-C does not reach the embedded PostgreSQL, which has a session of its own.
process.on('SIGINT', () => cleanUp().finally(() => process.exit(130)));
try {
  mkdirSync(DATA, { recursive: true });
  const embedded = process.env.DATABASE_URL ? undefined : await EmbeddedServer.join(DATA);
  cleanups.push(async () => embedded?.leave());
  const [serverUrl, keep] = [embedded?.url ?? process.env.DATABASE_URL ?? '', options.keep === true];
  const world = await openWorld(serverUrl, options.size, {
    keep,
    withCopy: isChosen('copy') || isChosen('update'),
  });
  const sql = postgres(world.url, { onnotice: () => {} });
  cleanups.push(() => sql.end({ timeout: 1 }));
  const started = async (starting: Promise<Server>): Promise<Server> => {
    const server = await starting;
    cleanups.push(server.stop);
    return server;
  };
  const run: Run = {
    world,
    sql,
    effort: { seconds: options.seconds, least: options.tiny ? 1 : 5 },
    rounds: options.rounds,
    rowcause: await started(startGateway(world)),
    uncached: await started(startGateway(world, NO_CACHE)),
    bare: await started(startContender(world, 'bare')),
  };

  const [{ server_version }] = await sql`show server_version`;
  const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(
    `${world.size} opportunities; ${machine}; Node ${process.version}; PostgreSQL ${server_version}\n\n${HEADER}`,
  );
  const [findings, file]: [Finding[], string] = [[], `${DATA}/findings-${world.size}.json`];
  if (!keep) rmSync(file, { force: true });
  for (const [name, work] of Object.entries(WORKS)) {
    if (!isChosen(name)) continue;
    for await (const finding of work(run)) {
      findings.push(finding);
      console.log(row(finding));
      saveFindings(file, findings);
    }
  }
  console.log(`\n${verdicts(findings)}`);
} finally {
  await cleanUp();
}
