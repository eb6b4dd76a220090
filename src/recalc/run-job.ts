import { setTimeout as sleep } from 'node:timers/promises';
import { eq, sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import { isFinished } from '../model/job.ts';
import { postgresErrorOf, query } from '../store/database.ts';
import { openWriters } from '../store/locks.ts';
import { jobs } from '../store/schema.ts';
import { BATCHES, type BatchResult } from './batches.ts';
import { endJob } from './end-job.ts';
import { readJob, type StoredJob } from './jobs.ts';
import { recalculateReason } from './recalculate-reason.ts';
import { NO_ROWS } from './reconcile.ts';
import { type Backend, type Transaction, transact } from './transaction.ts';

const LOCK_NOT_AVAILABLE = '55P03';

/** Errors in the data or the statement, which another try would meet again. */
const PERMANENT_CLASSES = /^(22|23|42|54|P0)/;

/**
 * Works on a job for about `milliseconds`, and says whether it has ended. Each batch commits with the job's
 * place, under the job's row lock, so any number of processes may call this, and any may die.
 */
export async function advanceJob(backend: Backend, id: string, milliseconds: number): Promise<boolean> {
  const deadline = Date.now() + milliseconds;
  const job = await readJob(backend.db, id);
  if (!job || isFinished(job)) return true;
  if (job.state === 'Queued' && !(await outwaitWriters(backend, deadline))) return false;
  do {
    try {
      if (await transact(backend, job.createdBy, (t) => runBatch(t, id))) return true;
    } catch (error) {
      if (postgresErrorOf(error)?.code === LOCK_NOT_AVAILABLE) continue;
      const cause = permanentCause(error);
      if (!cause) throw error;
      await transact(backend, job.createdBy, (t) => endJob(t, job, 'Failed', cause.message));
      return true;
    }
  } while (Date.now() < deadline);
  return false;
}

function permanentCause(error: unknown): Error | undefined {
  if (error instanceof RowcauseError && error.code === 'JOB_FAILED') return error;
  const cause = postgresErrorOf(error);
  return cause && PERMANENT_CLASSES.test(cause.code) ? cause : undefined;
}

/** A writer that began before the job did may not know what the job is for, so the job lets it finish first. */
async function outwaitWriters({ db }: Backend, deadline: number): Promise<boolean> {
  for (let open = await openWriters(db); open.length > 0; open = await openWriters(db, open)) {
    if (Date.now() > deadline) return false;
    await sleep(5);
  }
  return true;
}

async function runBatch(t: Transaction, id: string): Promise<boolean> {
  // A batch that waited for one writer would hold up others behind the locks it has, so it gives way instead.
  await query(t.tx, sql`set local lock_timeout = '200ms'`);
  const [job] = await t.tx.select().from(jobs).where(eq(jobs.id, id)).for('update');
  if (!job || isFinished(job)) return true;
  const name = job.objects[job.objectIndex];
  if (name === undefined) {
    await endJob(t, job, 'Completed');
    return true;
  }
  const object = t.org.objects.get(name);
  const batch = job.kind === 'RecalculateReason' ? recalculateReason : BATCHES[job.kind];
  const skipped = { ...NO_ROWS, nextSeq: undefined, progress: 1 };
  await recordProgress(t, job, object?.kind === 'owned' ? await batch(t, job, object) : skipped);
  return false;
}

async function recordProgress(
  t: Transaction,
  job: StoredJob,
  { added, removed, nextSeq, progress }: BatchResult,
): Promise<void> {
  await t.tx
    .update(jobs)
    .set({
      state: 'Running',
      startedAt: job.startedAt ?? sql`now()`,
      objectIndex: job.objectIndex + (nextSeq === undefined ? 1 : 0),
      nextSeq: nextSeq ?? 0,
      progress: Math.max(job.progress, (job.objectIndex + progress) / job.objects.length),
      rowsAdded: job.rowsAdded + added,
      rowsRemoved: job.rowsRemoved + removed,
    })
    .where(eq(jobs.id, job.id));
}
