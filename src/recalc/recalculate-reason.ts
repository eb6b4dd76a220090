import { sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import type { SObject } from '../model/object.ts';
import { isFromDatabase, literal, query } from '../store/database.ts';
import { recordTable } from '../store/tables.ts';
import { type BatchResult, lastSeq } from './batches.ts';
import type { StoredJob } from './jobs.ts';
import type { Transaction } from './transaction.ts';

/** Fewer than other jobs take, because the records stay locked while the application's code runs. */
const MAX_BATCH = 500;

/** The job needs a function that this process was not given. Another process may have it. */
export class MissingCode extends Error {}

/** One batch of a job whose only key is the code of a sharing reason. */
export async function recalculateReason(
  t: Transaction,
  job: StoredJob,
  object: SObject,
): Promise<BatchResult> {
  const reason = object.sharingReasons.find(({ code }) => code === job.keys[0]);
  if (!reason) throw new RowcauseError('JOB_FAILED', 'The sharing reason has been deleted');
  const name = `${object.name}.${reason.name}`;
  const recalculate = t.backend.code.recalculations.get(name);
  if (!recalculate)
    throw new MissingCode(`Only the application that recalculates ${name} can run job ${job.id}`);

  const size = literal(Math.min(t.backend.settings.jobBatchSize, MAX_BATCH));
  const next = await query<{ seq: number; id: string }>(
    t.tx,
    sql`select seq, "Id" as id from ${recordTable(object.name)} where seq >= ${job.nextSeq} order by seq limit ${size}`,
  );
  const last = next.at(-1)?.seq;
  if (last === undefined) return { added: 0, removed: 0, nextSeq: undefined, progress: 1 };
  const { added, removed } = await recalculate(
    t,
    next.map(({ id }) => id),
  ).catch((error: unknown) => {
    if (isFromDatabase(error)) throw error;
    throw new RowcauseError('JOB_FAILED', error instanceof Error ? error.message : String(error));
  });
  return {
    added,
    removed,
    nextSeq: last + 1,
    progress: last / Math.max(last, await lastSeq(t.tx, object.name)),
  };
}
