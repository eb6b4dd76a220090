import { and, eq, inArray, sql } from 'drizzle-orm';
import type { Job, JobState } from '../model/job.ts';
import type { Db } from '../store/database.ts';
import { jobs } from '../store/schema.ts';
import type { Transaction } from './transaction.ts';

/** A job with its place in the records. */
export type StoredJob = typeof jobs.$inferSelect;

export const IS_UNFINISHED = inArray(jobs.state, ['Queued', 'Running']);

/** The job exists, and is queued, only if the transaction commits. */
export async function startJob(
  t: Transaction,
  job: Pick<typeof jobs.$inferInsert, 'id' | 'kind' | 'description' | 'objects' | 'keys'>,
): Promise<Job> {
  const [started] = await t.tx
    .insert(jobs)
    .values({ ...job, createdBy: t.actor })
    .returning();
  if (!started) throw new Error('The job was not stored');
  await t.backend.queue.send(t.tx, started.id);
  t.jobs.push(started.id);
  return started;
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
