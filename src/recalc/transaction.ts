import { setTimeout as sleep } from 'node:timers/promises';
import type { Org } from '../model/org.ts';
import type { EngineSettings } from '../model/settings.ts';
import { type Db, type Pool, pipelined, postgresErrorOf } from '../store/database.ts';
import type { Encoding } from '../store/encoding.ts';
import { lock } from '../store/locks.ts';
import { loadOrg, lockOrgRow } from '../store/org-store.ts';
import { presentable } from '../store/statement-error.ts';
import { withoutQueueing } from '../store/table-locks.ts';
import type { Code } from './code.ts';

/** What a process needs in order to write. */
export interface Backend {
  readonly db: Pool;
  readonly encoding: Encoding;
  readonly code: Code;
  readonly settings: EngineSettings;
  /** The newest committed org that the process has seen. */
  readonly knownOrg: Org;
}

/** An open write transaction. */
export interface Transaction {
  readonly backend: Backend;
  readonly tx: Db;
  /** The Username that audit entries and jobs name. */
  readonly actor: string;
  /** Follows the transaction's own changes. It may never commit, so nothing outside may keep it. */
  org: Org;
  hasOrgLock: boolean;
  /** How long this try may wait for a table that it alters. */
  readonly tableWaitMs: number;
  /** The jobs that it has started. */
  readonly jobs: string[];
}

/** A deadlock, or a unique value taken between its check and its write. The next try sees the winner's work. */
const RETRIED = new Set(['40P01', '23505']);
const MAX_TRIES = 8;

/** Runs `work` in a transaction, and again from the start if it loses a race, or a table that it alters is busy. */
export function transact<T>(
  backend: Backend,
  actor: string,
  work: (t: Transaction) => Promise<T>,
): Promise<T> {
  return withoutQueueing(backend.db, (tableWaitMs) =>
    retryingRaces(backend, (tx, org) =>
      work({ backend, tx, actor, org, hasOrgLock: false, tableWaitMs, jobs: [] }),
    ),
  );
}

async function retryingRaces<T>(backend: Backend, work: (tx: Db, org: Org) => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await backend.db.transaction(async (tx) => {
        // Nobody waits for this lock: it only lets a job see who is writing. It is taken before the org is read,
        // so a writer either knows of a new rule, or is one that the rule's job will wait out.
        const [, org] = await pipelined(lock(tx, 'writers', 'shared'), loadOrg(tx, backend.knownOrg));
        return work(tx, org);
      });
    } catch (error) {
      if (tries === MAX_TRIES || !RETRIED.has(postgresErrorOf(error)?.code ?? '')) throw presentable(error);
      await sleep(Math.random() * 20 * tries);
    }
  }
}

/** After this, `t.org` is current, and only this transaction can change it. */
export async function lockOrg(t: Transaction): Promise<void> {
  if (t.hasOrgLock) return;
  await lockOrgRow(t.tx);
  t.hasOrgLock = true;
  t.org = await loadOrg(t.tx, t.org);
}
