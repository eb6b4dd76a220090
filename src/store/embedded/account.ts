import { spawnSync } from 'node:child_process';
import { chmodSync, lchownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { RowcauseError } from '../../model/errors.ts';

/** The OS user that PostgreSQL runs as in place of root, which it refuses to be. */
export interface Account {
  readonly uid: number;
  readonly gid: number;
}

function accountNamed(name: string): Account | undefined {
  const idOf = (flag: string) => Number(spawnSync('id', [flag, name], { encoding: 'utf8' }).stdout);
  const uid = idOf('-u');
  return uid ? { uid, gid: idOf('-g') } : undefined;
}

/** Undefined for an ordinary user, who runs PostgreSQL as themselves. */
export function accountFor(cluster: string): Account | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const owner = statSync(cluster, { throwIfNoEntry: false });
  if (owner?.uid) return { uid: owner.uid, gid: owner.gid };
  const account = accountNamed('postgres') ?? accountNamed('nobody');
  if (account) return account;
  throw new RowcauseError(
    'UNAVAILABLE',
    'PostgreSQL does not run as root, and there is no user "postgres" or "nobody" to run it as. ' +
      'Add one, run as another user, or set DATABASE_URL.',
  );
}

/** PostgreSQL wants its folder to itself, which a new folder or a restored copy is not yet. */
export function handOver(cluster: string, account: Account | undefined): void {
  chmodSync(cluster, 0o700);
  if (!account || statSync(cluster).uid === account.uid) return;
  for (const path of [...readdirSync(cluster, { recursive: true, encoding: 'utf8' }), '.']) {
    lchownSync(join(cluster, path), account.uid, account.gid);
  }
}

/**
 * How to start a PostgreSQL program on a cluster. The folders above it may be closed to the account, and are
 * not ours to open. But a child enters its working directory before it gives up root, and Linux leads from
 * /proc/self/cwd to that directory without passing through them.
 */
export function spawnOptions(cluster: string, account: Account | undefined) {
  const PGDATA = account && process.platform === 'linux' ? '/proc/self/cwd' : cluster;
  const { PATH, SystemRoot } = process.env;
  return { ...account, cwd: cluster, env: { PATH, SystemRoot, PGDATA, LC_ALL: 'C', TZ: 'UTC' } };
}
