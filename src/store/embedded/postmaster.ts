import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RowcauseError } from '../../model/errors.ts';
import { accountFor, handOver, spawnOptions } from './account.ts';
import { findBinaries } from './binaries.ts';
import type { Cluster } from './cluster.ts';
import { isRunning } from './processes.ts';

/** A server's main process, as its lock file describes it. */
export interface Postmaster {
  readonly pid: number;
  readonly port: number;
  readonly ready: boolean;
}

const POLL_MS = 20;
const PATIENCE_MS = 60_000;

/** Failures to start that pass: another process was quicker, or a killed server's children are still leaving. */
const PASSING = /lock file|shared memory block|could not bind/;

function settings({ durable }: Cluster): Record<string, string | number> {
  const megabytes = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 ** 20;
  const share = (part: number, least: number, most: number) =>
    `${Math.round(Math.min(Math.max(megabytes * part, least), most))}MB`;
  return {
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    max_connections: 200,
    // A deploy creates all its tables and indexes in one transaction, and holds a lock on each.
    max_locks_per_transaction: 1024,
    shared_buffers: share(1 / 8, 128, 4096),
    effective_cache_size: share(1 / 2, 256, 65_536),
    maintenance_work_mem: share(1 / 32, 64, 512),
    work_mem: share(1 / 512, 4, 32),
    // Parallel queries would otherwise need more of /dev/shm than a container has.
    min_dynamic_shared_memory: share(1 / 64, 16, 256),
    max_wal_size: '4GB',
    random_page_cost: 1.1,
    // Compiling takes longer than our statements run.
    jit: 'off',
    log_checkpoints: 'off',
    log_min_messages: 'log',
    ...(!durable && { fsync: 'off', synchronous_commit: 'off', full_page_writes: 'off' }),
  };
}

function readIfThere(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

function readLockFile(cluster: Cluster): Postmaster | undefined {
  const [pid, , , port, , , , status] = readIfThere(join(cluster.path, 'postmaster.pid')).split('\n');
  return pid ? { pid: Number(pid), port: Number(port), ready: status?.trim() === 'ready' } : undefined;
}

function isAlive({ pid }: Postmaster): boolean {
  return isRunning(pid, 'postgres');
}

/** `port` if it is free, or for 0, any that is. */
async function freePort(port: number): Promise<number | undefined> {
  const probe = createServer().listen(port, '127.0.0.1');
  await once(probe, 'listening').catch(() => {});
  const address = probe.address();
  await new Promise((closed) => probe.close(closed));
  return typeof address === 'object' ? address?.port : undefined;
}

/** The last server's port if possible, since processes that outlived it still point there. */
async function choosePort(cluster: Cluster): Promise<number | undefined> {
  const [, last = 0] = /"--port=(\d+)"/.exec(readIfThere(join(cluster.path, 'postmaster.opts'))) ?? [];
  return (await freePort(Number(last))) ?? freePort(0);
}

/** Starts a server that outlives this process. If it ends before it is ready, returns what it logged. */
async function launch(cluster: Cluster): Promise<string | undefined> {
  const account = accountFor(cluster.path);
  const program = join(findBinaries(account), 'postgres');
  handOver(cluster.path, account);
  const options = Object.entries({ ...settings(cluster), port: await choosePort(cluster) });
  const log = openSync(cluster.log, 'a', 0o600);
  const logged = statSync(cluster.log).size;
  const child = spawn(
    program,
    options.map(([name, value]) => `--${name}=${value}`),
    { ...spawnOptions(cluster.path, account), detached: true, stdio: ['ignore', log, log] },
  );
  closeSync(log);
  await once(child, 'spawn');
  child.unref();
  while (child.exitCode === null && child.signalCode === null) {
    const postmaster = readLockFile(cluster);
    if (postmaster?.ready && postmaster.pid === child.pid) return undefined;
    await sleep(POLL_MS);
  }
  return readFileSync(cluster.log).subarray(logged).toString().trim();
}

/** The cluster's server, started if need be. Of several that start at once, its lock file lets one live. */
export async function ensurePostmaster(cluster: Cluster): Promise<Postmaster> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const postmaster = readLockFile(cluster);
    if (postmaster && isAlive(postmaster)) {
      if (postmaster.ready) return postmaster;
      await sleep(POLL_MS);
      continue;
    }
    const failure = await launch(cluster);
    if (failure === undefined) continue;
    if (!PASSING.test(failure) || Date.now() > deadline) {
      throw new RowcauseError('UNAVAILABLE', `The embedded PostgreSQL did not start:\n${failure}`);
    }
    // PostgreSQL clears a dead server's lock file itself, unless a zombie or another program has the pid.
    const holder = readLockFile(cluster);
    if (holder && !isAlive(holder)) rmSync(join(cluster.path, 'postmaster.pid'), { force: true });
    await sleep(10 * POLL_MS);
  }
}

/** Asks for a fast shutdown, and waits for it. */
export async function stopPostmaster(postmaster: Postmaster): Promise<void> {
  process.kill(postmaster.pid, 'SIGINT');
  while (isAlive(postmaster)) await sleep(POLL_MS);
}
