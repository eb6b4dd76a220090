import { setTimeout as sleep } from 'node:timers/promises';
import { and, desc, eq, lt } from 'drizzle-orm';
import { quote, RowcauseError } from '../model/errors.ts';
import { isFinished, type Job, type JobState } from '../model/job.ts';
import { endJob } from '../recalc/end-job.ts';
import { readJob, type StoredJob } from '../recalc/jobs.ts';
import { advanceJob } from '../recalc/run-job.ts';
import { requireAdmin, type Session } from '../records/session.ts';
import { inTransaction } from '../records/writer.ts';
import { jobs } from '../store/schema.ts';
import { lockAsAdmin } from './metadata.ts';

const POLL_MS = { first: 10, longest: 250 };

export async function findJob(session: Session, id: string): Promise<StoredJob | undefined> {
  requireAdmin(session);
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(id) ? readJob(session.db, id) : undefined;
}

async function jobWithId(session: Session, id: string): Promise<StoredJob> {
  const job = await findJob(session, id);
  if (!job) throw new RowcauseError('NOT_FOUND', `There is no job ${quote(id)}`);
  return job;
}

/** Newest first. `after` is the id of the last job of the page before. */
export async function listJobs(
  session: Session,
  page: { first: number; after?: string; state?: JobState },
): Promise<Job[]> {
  requireAdmin(session);
  const after = page.after === undefined ? undefined : await jobWithId(session, page.after);
  return session.db
    .select()
    .from(jobs)
    .where(and(after && lt(jobs.number, after.number), page.state && eq(jobs.state, page.state)))
    .orderBy(desc(jobs.number))
    .limit(page.first);
}

/** Rules that waited for the job are dropped, and the old ones stay in force. */
export async function cancelJob(session: Session, id: string): Promise<Job> {
  const job = await jobWithId(session, id);
  await inTransaction(session, async (writer) => {
    await lockAsAdmin(writer);
    await endJob(writer, job, 'Cancelled');
  });
  return jobWithId(session, id);
}

export interface AwaitOptions {
  /** Then the job is returned as it is. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (job: Job) => void;
  /** Runs the job's batches in this process too, so that it ends with no worker running. */
  readonly help?: boolean;
}

export async function awaitJob(session: Session, id: string, options: AwaitOptions = {}): Promise<Job> {
  let latest: Job = await jobWithId(session, id);
  for await (latest of watchJob(session, id, options)) options.onProgress?.(latest);
  return latest;
}

/** The job now, and whenever it has moved on, until it ends. The session then sees what the job did. */
export async function* watchJob(
  session: Session,
  id: string,
  options: AwaitOptions = {},
): AsyncGenerator<Job> {
  const deadline = Date.now() + (options.timeoutMs ?? Number.POSITIVE_INFINITY);
  let told: string | undefined;
  for (let pause = POLL_MS.first; ; pause = Math.min(pause * 1.5, POLL_MS.longest)) {
    const job = await jobWithId(session, id);
    // A watcher who is no longer an administrator is refused at the next poll.
    await session.refresh();
    const status = `${job.state} ${job.progress} ${job.rowsAdded} ${job.rowsRemoved}`;
    if (status !== told) yield job;
    told = status;
    if (isFinished(job) || Date.now() >= deadline || options.signal?.aborted) return;
    await (options.help ? advanceJob(session.engine, id, POLL_MS.longest) : sleep(pause));
    if (session.signal?.aborted) return;
  }
}
