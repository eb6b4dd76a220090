import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { RowcauseError } from '../../model/errors.ts';
import { accountFor, handOver, spawnOptions } from './account.ts';
import { findBinaries } from './binaries.ts';
import { isRunning } from './processes.ts';

export const SUPERUSER = 'rowcause';

/** PostgreSQL's files, and what is needed to start a server on them. */
export interface Cluster {
  readonly path: string;
  readonly log: string;
  readonly password: string;
  /** False trades safety in a power cut for speed. */
  readonly durable: boolean;
}

/** Builds the cluster aside and renames it, so that it is whole or absent, whoever else is doing the same. */
export async function ensureCluster(cluster: Cluster): Promise<void> {
  await removeAbandonedDrafts(dirname(cluster.path));
  if (existsSync(cluster.path)) return;
  const draft = await mkdtemp(join(dirname(cluster.path), `postgres-draft-${process.pid}-`));
  try {
    await initialize({ ...cluster, path: draft });
    await rename(draft, cluster.path);
  } catch (error) {
    if (!existsSync(cluster.path)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function initialize({ path, password, durable }: Cluster): Promise<void> {
  const account = accountFor(path);
  const bin = findBinaries(account);
  handOver(path, account);
  const run = async (program: string, args: string[], input?: string) => {
    const running = promisify(execFile)(join(bin, program), args, spawnOptions(path, account));
    running.child.stdin?.on('error', () => {}).end(input);
    await running.catch((error: Error) => {
      throw new RowcauseError('UNAVAILABLE', `Cannot create the embedded database: ${error.message.trim()}`);
    });
  };
  await run('initdb', [
    `--username=${SUPERUSER}`,
    '--auth=reject',
    '--encoding=UTF8',
    '--locale=C',
    '--locale-provider=builtin',
    '--builtin-locale=C.UTF-8',
    ...(durable ? [] : ['--no-sync']),
  ]);
  await writeFile(join(path, 'pg_hba.conf'), 'host all all 127.0.0.1/32 scram-sha-256\n', { flush: true });
  await run(
    'postgres',
    ['--single', '--exit_on_error=on', '--log_min_error_statement=panic', 'postgres'],
    `alter role ${SUPERUSER} password '${password.replaceAll("'", "''")}'\n`,
  );
}

async function removeAbandonedDrafts(dataDir: string): Promise<void> {
  for (const name of await readdir(dataDir)) {
    const [, pid] = /^postgres-draft-(\d+)-/.exec(name) ?? [];
    if (!pid || isRunning(Number(pid))) continue;
    // Its initdb may still be writing. Then the next start removes it.
    await rm(join(dataDir, name), { recursive: true, force: true }).catch(() => {});
  }
}
