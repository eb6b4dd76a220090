import { and, eq, inArray, sql } from 'drizzle-orm';
import type { Job, JobState } from '../model/job.ts';
import { type Db, type Pool, query } from '../store/database.ts';
import { jobs } from '../store/schema.ts';
import type { Transaction } from './transaction.ts';

/** A job with its place in the records. */
export type StoredJob = typeof jobs.$inferSelect;

export const IS_UNFINISHED = inArray(jobs.state, ['Queued', 'Running']);

const CHANNEL = 'rowcause_jobs';

/** The job exists, and workers hear of it, only if the transaction commits. */
export async function startJob(
  t: Transaction,
  job: Pick<typeof jobs.$inferInsert, 'id' | 'kind' | 'description' | 'objects' | 'keys'>,
): Promise<Job> {
  const [started] = await t.tx
    .insert(jobs)
    .values({ ...job, createdBy: t.actor })
    .returning();
  if (!started) throw new Error('The job was not stored');
  await query(t.tx, sql`select pg_notify(${CHANNEL}, '')`);
  t.jobs.push(started.id);
  return started;
}

/** Only a hint, to start sooner than the next poll. A pooler may not pass it on. It lasts as long as the pool. */
export async function listenForJobs({ $client }: Pool, onJob: () => void): Promise<void> {
  await $client.listen(CHANNEL, onJob);
}

/** Their ids, oldest first. */
export async function unfinishedJobs(db: Db): Promise<string[]> {
  const found = await db.select({ id: jobs.id }).from(jobs).where(IS_UNFINISHED).orderBy(jobs.number);
  return found.map(({ id }) => id);
}

/** Locks a job until the transaction ends. Undefined if someone else has it. */
export async function takeJob(tx: Db, id: string): Promise<StoredJob | undefined> {
  const [job] = await tx.select().from(jobs).where(eq(jobs.id, id)).for('update', { skipLocked: true });
  return job;
}

export async function readJob(db: Db, id: string): Promise<StoredJob | undefined> {
  const [job] = await db.select().from(jobs).where(eq(jobs.id, id));
  return job;
}

/** Does nothing to a job that has ended already. It waits for the job's batch, if one is running. */
export async function markEnded(db: Db, id: string, state: JobState, error?: string): Promise<boolean> {
  const ended = await db
    .update(jobs)
    .set({ state, error, finishedAt: sql`clock_timestamp()`, ...(state === 'Completed' && { progress: 1 }) })
    .where(and(eq(jobs.id, id), IS_UNFINISHED))
    .returning({ id: jobs.id });
  return ended.length > 0;
}
