import { type SQL, sql } from 'drizzle-orm';
import { viaOffset } from '../access/key.ts';
import { or } from '../model/filter.ts';
import type { JobKind } from '../model/job.ts';
import { ACCOUNT_CHILDREN, asAccountChild } from '../model/level.ts';
import type { SObject } from '../model/object.ts';
import { type Db, ints, queryOne } from '../store/database.ts';
import { filterSql, systemPlace } from '../store/predicate.ts';
import { lockRecords } from '../store/rows.ts';
import { recordTable, SHARE_COLUMNS, shareTable } from '../store/tables.ts';
import { assignTerritories } from './assign-territories.ts';
import { keptCriteria } from './criteria.ts';
import { byRange, bySeqs, criteriaRows, implicitRows } from './derive.ts';
import type { StoredJob } from './jobs.ts';
import { isSuspended, NO_ROWS, type RowCounts, refreshShares } from './reconcile.ts';
import type { Transaction } from './transaction.ts';

export interface BatchResult extends RowCounts {
  /** Where the next batch starts, or undefined when the object is done. */
  readonly nextSeq: number | undefined;
  /** How much of the object is done, from 0 to 1. */
  readonly progress: number;
}

type Batch = (t: Transaction, job: StoredJob, object: SObject) => Promise<BatchResult>;

/** The highest `seq` that the object's tables mention. */
export async function lastSeq(db: Db, object: string): Promise<number> {
  const child = asAccountChild(object)
    ? sql`(select max(child) from ${shareTable('Account')} where child > 0)`
    : sql`0`;
  const { last } = await queryOne<{ last: number }>(
    db,
    sql`select greatest(0, (select max(seq) from ${recordTable(object)}), (select max(record) from ${shareTable(object)}), ${child}) as last`,
  );
  return last;
}

/** A batch that handles the next range of `seq`. */
function overRange(
  handle: (
    t: Transaction,
    job: StoredJob,
    object: SObject,
    from: number,
    count: number,
  ) => Promise<RowCounts>,
): Batch {
  return async (t, job, object) => {
    const count = t.backend.settings.jobBatchSize;
    const [last, next] = [await lastSeq(t.tx, object.name), job.nextSeq + count];
    const counts = await handle(t, job, object, job.nextSeq, count);
    return { ...counts, nextSeq: next > last ? undefined : next, progress: Math.min(1, next / (last + 1)) };
  };
}

/**
 * Writes the rows of the job's new criteria. Nobody holds their keys yet, so nothing is logged. Writers know of
 * the criteria and keep their own records true, so the one danger is a row written from a value that a writer
 * has since changed. Locking the matches, and only then reading them again, rules that out.
 */
const applyRules = overRange(async ({ tx, org }, job, object, from, count) => {
  const criteria = keptCriteria(org.metadata, object.name).filter((each) => each.job === job.id);
  const matches = filterSql(systemPlace(org, object), or(...criteria.map(({ filter }) => filter)));
  const seqs = await lockRecords(tx, object.name, sql`${byRange(from, count)(sql`r0.seq`)} and ${matches}`);
  if (seqs.length === 0) return NO_ROWS;
  let added = await insertMissing(tx, object.name, criteriaRows(org, object, criteria, bySeqs(seqs)));
  const child = asAccountChild(object.name);
  if (child) {
    const { wanted } = implicitRows(
      org,
      child,
      bySeqs(seqs),
      criteria.map(({ key }) => key),
    );
    added += await insertMissing(tx, 'Account', wanted);
  }
  return { added, removed: 0 };
});

async function insertMissing(db: Db, object: string, rows: SQL): Promise<number> {
  return (
    await db.execute(sql`insert into ${shareTable(object)} (${SHARE_COLUMNS}) ${rows} on conflict do nothing`)
  ).count;
}

const recalculate = overRange(async ({ tx, org }, job, object, from, count) => {
  const range = byRange(from, count);
  const seqs = await lockRecords(tx, object.name, range(sql`r0.seq`));
  // A record that commits in this range from now on is its own writer's to keep true, and is left alone.
  const [locked, table] = [bySeqs(seqs), recordTable(object.name)];
  const selected = (seq: SQL): SQL =>
    sql`(${range(seq)} and (${locked(seq)} or not exists (select from ${table} other where other.seq = ${seq})))`;
  if (object.name === 'Account') await assignTerritories(tx, org, locked);
  return refreshShares(tx, org, object, selected, job.kind === 'Realign' && isSuspended(org, object.name));
});

/** Nobody holds a dead key, so this needs neither record locks nor the log. */
const sweep: Batch = async ({ tx, backend }, job, object) => {
  const offsets = [0, ...(object.name === 'Account' ? ACCOUNT_CHILDREN.map(viaOffset) : [])];
  const keys = ints(job.keys.flatMap((key) => offsets.map((offset) => key + offset)));
  const [table, limit] = [shareTable(object.name), backend.settings.jobBatchSize];
  const { count } = await tx.execute(
    sql`delete from ${table} where ctid = any(array(select ctid from ${table} where key = any(${keys}) limit ${limit}))`,
  );
  return { added: 0, removed: count, nextSeq: count === 0 ? undefined : 0, progress: count === 0 ? 1 : 0 };
};

export const BATCHES: Readonly<Record<Exclude<JobKind, 'RecalculateReason'>, Batch>> = {
  ApplyRules: applyRules,
  Recalculate: recalculate,
  Realign: recalculate,
  Sweep: sweep,
};
