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

/** Where a job stands once it has handled the records before `next`. */
async function placeAt(db: Db, object: SObject, next: number): Promise<Omit<BatchResult, keyof RowCounts>> {
  const last = await lastSeq(db, object.name);
  return { nextSeq: next > last ? undefined : next, progress: Math.min(1, next / (last + 1)) };
}

/** A rule's batch ends at a batch size of matches, or at this many times as many records. */
const RULE_REACH = 10;

/**
 * Writes the rows of the job's new criteria. Nobody holds their keys yet, so nothing is logged. Writers know of
 * the criteria and keep their own records true, so the one danger is a row written from a value that a writer
 * has since changed. Locking the matches, and only then reading them again, rules that out.
 */
const applyRules: Batch = async ({ tx, org, backend }, job, object) => {
  const criteria = keptCriteria(org.metadata, object.name).filter((each) => each.job === job.id);
  const matches = filterSql(systemPlace(org, object), or(...criteria.map(({ filter }) => filter)));
  const size = backend.settings.jobBatchSize;
  const range = byRange(job.nextSeq, size * RULE_REACH);
  const seqs = await lockRecords(tx, object.name, sql`${range(sql`r0.seq`)} and ${matches}`, size);
  const last = seqs[size - 1] ?? job.nextSeq + size * RULE_REACH - 1;
  const place = await placeAt(tx, object, last + 1);
  if (seqs.length === 0) return { ...NO_ROWS, ...place };

  // Under the locks nobody else adds these rows, so there is no need for `on conflict`, which doubles the cost.
  // One that is there already came from a writer, who gave the account its row too.
  const own = sql`select * from (${criteriaRows(org, object, criteria, bySeqs(seqs))}) wanted (${SHARE_COLUMNS})
    where (record, key) not in (select record, key from ${shareTable(object.name)}
      where key = any(${ints(criteria.map(({ key }) => key))}) and ${range(sql`record`)})`;
  const child = asAccountChild(object.name);
  const implicit = child && implicitRows(org, child, bySeqs(seqs), sql`own`).wanted;
  const { added } = await queryOne<{ added: number }>(
    tx,
    sql`with own as (${insertInto(object.name, own)}),
          implicit as (${implicit ? insertInto('Account', implicit) : sql`select where false`})
        select ((select count(*) from own) + (select count(*) from implicit))::int as added`,
  );
  return { added, removed: 0, ...place };
};

function insertInto(object: string, rows: SQL): SQL {
  return sql`insert into ${shareTable(object)} (${SHARE_COLUMNS}) ${rows} returning *`;
}

const recalculate: Batch = async ({ tx, org, backend }, job, object) => {
  const size = backend.settings.jobBatchSize;
  const range = byRange(job.nextSeq, size);
  const seqs = await lockRecords(tx, object.name, range(sql`r0.seq`));
  // A record that commits in this range from now on is its own writer's to keep true, and is left alone.
  const [locked, table] = [bySeqs(seqs), recordTable(object.name)];
  const selected = (seq: SQL): SQL =>
    sql`(${range(seq)} and (${locked(seq)} or not exists (select from ${table} other where other.seq = ${seq})))`;
  if (object.name === 'Account') await assignTerritories(tx, org, locked);
  const isDeferred = job.kind === 'Realign' && isSuspended(org, object.name);
  const counts = await refreshShares(tx, org, object, selected, isDeferred);
  return { ...counts, ...(await placeAt(tx, object, job.nextSeq + size)) };
};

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
