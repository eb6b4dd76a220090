import { pruneLog } from '../store/change-log.ts';
import { MissingCode } from './recalculate-reason.ts';
import { advanceJob } from './run-job.ts';
import type { Backend } from './transaction.ts';

/** A job then goes to the back of the queue, so that a long one does not keep a short one waiting. */
const TURN_MS = 400;
const UPKEEP_MS = 5000;
/** A gateway that has not caught up for between one and two of these loads its sets again. */
const LOG_RETENTION_SECONDS = 600;

/** Runs jobs, and keeps the queue and the change log tidy, until the returned function is called. */
export async function startWorker(
  backend: Backend,
  onError: (error: unknown) => void,
): Promise<() => Promise<void>> {
  const { db, queue } = backend;
  await queue.work(async (job) => {
    try {
      if (!(await advanceJob(backend, job, TURN_MS))) await queue.send(db, job);
    } catch (error) {
      // Either way the queue delivers it again, to any worker.
      if (!(error instanceof MissingCode)) onError(error);
      throw error;
    }
  });
  let upkeep = Promise.resolve();
  const timer = setInterval(() => {
    upkeep = upkeep
      .then(() => queue.maintain())
      .then(() => pruneLog(db, LOG_RETENTION_SECONDS))
      .catch(onError);
  }, UPKEEP_MS);
  return () => {
    clearInterval(timer);
    return upkeep;
  };
}
