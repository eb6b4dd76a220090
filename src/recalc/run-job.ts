import { setTimeout as sleep } from 'node:timers/promises';
import { eq, sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import { isFinished } from '../model/job.ts';
import { postgresErrorOf, query } from '../store/database.ts';
import { LOCK_NOT_AVAILABLE, openWriters } from '../store/locks.ts';
import { jobs } from '../store/schema.ts';
import { BATCHES, type BatchResult } from './batches.ts';
import { endJob } from './end-job.ts';
import { readJob, type StoredJob, takeJob } from './jobs.ts';
import { recalculateReason } from './recalculate-reason.ts';
import { NO_ROWS } from './reconcile.ts';
import { type Backend, type Transaction, transact } from './transaction.ts';

/** Errors in the data or the statement, which another try would meet again. */
const PERMANENT_CLASSES = /^(22|23|42|54|P0)/;

/** How long one who works on a single job waits while it is held. */
const HELD_MS = 10;

/** A job is held by writers that it must wait for, or by a batch of its own in another process. */
export type Step = 'moved' | 'held' | 'ended';

/**
 * Runs a job's next batch. Each commits with the job's place, under the job's row lock, so any number of processes
 * may call this, and any may die.
 */
export async function stepJob(backend: Backend, id: string): Promise<Step> {
  const job = await readJob(backend.db, id);
  if (!job || isFinished(job)) return 'ended';
  if (job.state === 'Queued' && (await awaitsWriters(backend, job))) return 'held';
  try {
    return await transact(backend, job.createdBy, (t) => runBatch(t, id));
  } catch (error) {
    if (postgresErrorOf(error)?.code === LOCK_NOT_AVAILABLE) return 'held';
    const cause = permanentCause(error);
    if (!cause) throw error;
    const message = backend.encoding.approximate(cause.message);
    await transact(backend, job.createdBy, (t) => endJob(t, job, 'Failed', message));
    return 'ended';
  }
}

/** Works on a job for about `milliseconds`, and says whether it has ended. */
export async function advanceJob(backend: Backend, id: string, milliseconds: number): Promise<boolean> {
  const deadline = Date.now() + milliseconds;
  do {
    const step = await stepJob(backend, id);
    if (step === 'ended') return true;
    if (step === 'held') await sleep(HELD_MS);
  } while (Date.now() < deadline);
  return false;
}

function permanentCause(error: unknown): Error | undefined {
  if (error instanceof RowcauseError && error.code === 'JOB_FAILED') return error;
  const cause = postgresErrorOf(error);
  return cause && PERMANENT_CLASSES.test(cause.code) ? cause : undefined;
}

/**
 * A writer that began before the job did may not know what the job is for, so the job lets it finish first. The first
 * to look stores who those are: a new list at each turn, or in each process, might never be empty.
 */
async function awaitsWriters({ db }: Backend, job: StoredJob): Promise<boolean> {
  const awaitedWriters = await openWriters(db, job.awaitedWriters ?? undefined);
  if (awaitedWriters.length === 0) return false;
  if (!job.awaitedWriters) {
    await db.transaction(async (tx) => {
      if (await takeJob(tx, job.id)) await tx.update(jobs).set({ awaitedWriters }).where(eq(jobs.id, job.id));
    });
  }
  return true;
}

async function runBatch(t: Transaction, id: string): Promise<Step> {
  // A batch that waited for one writer would hold up others behind the locks it has, so it gives way instead.
  await query(t.tx, sql`set local lock_timeout = '200ms'; set local statement_timeout = 0`);
  const job = await takeJob(t.tx, id);
  if (!job) return 'held';
  if (isFinished(job)) return 'ended';
  const name = job.objects[job.objectIndex];
  if (name === undefined) {
    await endJob(t, job, 'Completed');
    return 'ended';
  }
  const object = t.org.objects.get(name);
  const batch = job.kind === 'RecalculateReason' ? recalculateReason : BATCHES[job.kind];
  const skipped = { ...NO_ROWS, nextSeq: undefined, progress: 1 };
  await recordProgress(t, job, object?.kind === 'owned' ? await batch(t, job, object) : skipped);
  return 'moved';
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
