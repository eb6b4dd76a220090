import { type SQL, sql } from 'drizzle-orm';
import { type Levels, rank, SLOTS } from '../model/level.ts';
import type { SObject } from '../model/object.ts';
import { logShares } from '../store/change-log.ts';
import { ints, list, queryOne, texts } from '../store/database.ts';
import { LIVE, SHARE_COLUMNS, shareTable } from '../store/tables.ts';
import { bySeqs } from './derive.ts';
import { deleteShares, REPLACE_LEVELS, refreshShares } from './reconcile.ts';
import type { Transaction } from './transaction.ts';

/* Writes Manual and Apex-reason rows, with no checks, on records that the transaction has locked. */

export interface ShareRow {
  readonly record: number;
  readonly key: number;
  readonly cause: number;
  readonly levels: Levels;
  readonly expiresAt: string | null;
}

export interface ShareCounts {
  readonly added: number;
  readonly updated: number;
  readonly removed: number;
}

type ShareIdentity = Pick<ShareRow, 'record' | 'key' | 'cause'>;

function identities(rows: readonly ShareIdentity[]): SQL[] {
  return [
    ints(rows.map(({ record }) => record)),
    ints(rows.map(({ key }) => key)),
    ints(rows.map(({ cause }) => cause)),
  ];
}

function isAmong(rows: readonly ShareIdentity[]): SQL {
  return sql`(s.record, s.key, s.cause) in (select * from unnest(${list(identities(rows))}))`;
}

async function refresh(t: Transaction, object: SObject, records: readonly number[]): Promise<void> {
  if (records.length > 0) await refreshShares(t.tx, t.org, object, bySeqs([...new Set(records)]));
}

/** Of two rows for the same record, grantee and cause, the later wins. */
export async function putShares(
  t: Transaction,
  object: SObject,
  given: readonly ShareRow[],
): Promise<Omit<ShareCounts, 'removed'>> {
  if (given.length === 0) return { added: 0, updated: 0 };
  const rows = [...new Map(given.map((row) => [`${row.record} ${row.key} ${row.cause}`, row])).values()];
  const levels = SLOTS.map((slot) => ints(rows.map((row) => rank(row.levels[slot]))));
  const table = shareTable(object.name);
  const counts = await queryOne<ShareCounts>(
    t.tx,
    sql`with wanted (${SHARE_COLUMNS}) as (
          select record, 0, key, cause, l0, l1, l2, l3, expiry::timestamptz
          from unnest(${list([...identities(rows), ...levels, texts(rows.map(({ expiresAt }) => expiresAt))])})
            given (record, key, cause, l0, l1, l2, l3, expiry)),
        stored as (select ${SHARE_COLUMNS} from ${table} s where s.child = 0 and ${isAmong(rows)} and ${LIVE}),
        written as (insert into ${table} (${SHARE_COLUMNS}) table wanted except table stored on conflict ${REPLACE_LEVELS} returning record, key),
        logged as (${logShares(object.name, sql`written`)})
        select added::int, ((select count(*) from written) - added)::int as updated
        from (select (select count(*) from wanted) - (select count(*) from stored) as added) counts`,
  );
  await refresh(
    t,
    object,
    rows.map(({ record }) => record),
  );
  return counts;
}

export async function removeShares(
  t: Transaction,
  object: SObject,
  rows: readonly ShareIdentity[],
): Promise<void> {
  if (rows.length > 0) await deleteShares(t.tx, object.name, isAmong(rows));
  await refresh(
    t,
    object,
    rows.map(({ record }) => record),
  );
}

/** Makes the rows of one cause on some records equal to `rows`. */
export async function replaceShares(
  t: Transaction,
  object: SObject,
  records: readonly number[],
  cause: number,
  rows: readonly ShareRow[],
): Promise<ShareCounts> {
  const removed = await deleteShares(
    t.tx,
    object.name,
    sql`s.record = any(${ints(records)}) and s.cause = ${cause} and ${LIVE} and not ${isAmong(rows)}`,
  );
  if (removed > 0) await refresh(t, object, records);
  return { ...(await putShares(t, object, rows)), removed };
}
