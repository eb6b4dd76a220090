import { sql } from 'drizzle-orm';
import { SUBJECT } from '../access/key.ts';
import type { SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { type Db, ints, literal, queryOne } from '../store/database.ts';
import { jobs } from '../store/schema.ts';
import { LIVE, SHARE_COLUMNS, shareTable } from '../store/tables.ts';
import { compareAssignments } from './assign-territories.ts';
import { lastSeq } from './batches.ts';
import { keptCriteria } from './criteria.ts';
import { byRange, type Derivation } from './derive.ts';
import { IS_UNFINISHED } from './jobs.ts';
import { derivationsOf, IS_CRITERIA } from './reconcile.ts';

/** How an object's share rows compare with a rebuild. The rows that it gives accounts count with it. */
export interface Verification {
  readonly object: string;
  rows: number;
  missing: number;
  extra: number;
  /** Not there yet, and rightly so: sharing is suspended, or a job has still to get to them. */
  deferred: number;
  /** Rows of criteria that are no longer in force. They give nothing. */
  unswept: number;
}

const RECORDS_A_STATEMENT = 50_000;

/** Changes nothing. `db` must be a snapshot, and `org` its org. */
export async function verifyObject(db: Db, org: Org, object: SObject): Promise<Verification> {
  const total: Verification = { object: object.name, rows: 0, missing: 0, extra: 0, deferred: 0, unswept: 0 };
  const isRealigning = (await db.$count(jobs, sql`${IS_UNFINISHED} and ${jobs.kind} = 'Realign'`)) > 0;
  const last = await lastSeq(db, object.name);
  for (let from = 0; from <= last; from += RECORDS_A_STATEMENT) {
    const range = byRange(from, RECORDS_A_STATEMENT);
    for (const derivation of derivationsOf(org, object, range)) {
      const counts = await compare(db, org, object, derivation);
      for (const name of ['rows', 'missing', 'extra', 'deferred', 'unswept'] as const)
        total[name] += counts[name];
    }
    if (object.name !== 'Account') continue;
    const { missing, extra } = await compareAssignments(db, org, range);
    total[isRealigning ? 'deferred' : 'missing'] += missing.length;
    total[isRealigning ? 'unswept' : 'extra'] += extra.length;
  }
  return total;
}

function compare(
  db: Db,
  org: Org,
  object: SObject,
  { object: table, wanted, stored }: Derivation,
): Promise<Verification> {
  const criteria = keptCriteria(org.metadata, object.name);
  const isSuspended = org.metadata.suspension.has(object.name);
  const among = (some: typeof criteria) =>
    sql`(${IS_CRITERIA} and key / ${literal(SUBJECT)} = any(${ints(some.map(({ key }) => Math.floor(key / SUBJECT)))}))`;
  const isDeferred = among(criteria.filter(({ job }) => isSuspended || job !== undefined));
  const isDead = sql`(${IS_CRITERIA} and not ${among(criteria)})`;
  return queryOne<Verification>(
    db,
    sql`with wanted (${SHARE_COLUMNS}) as materialized (${wanted}),
        stored as materialized (select ${SHARE_COLUMNS} from ${shareTable(table)} s where ${stored} and ${LIVE})
        select * from (select count(*)::int as rows from stored) total,
          (select count(*) filter (where not ${isDeferred} and not ${isDead})::int as missing,
                  count(*) filter (where ${isDeferred})::int as deferred
           from (table wanted except table stored) lacking) lacking,
          (select count(*) filter (where not ${isDead})::int as extra, count(*) filter (where ${isDead})::int as unswept
           from (table stored except table wanted) surplus) surplus`,
  );
}
