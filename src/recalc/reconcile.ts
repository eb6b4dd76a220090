import { type SQL, sql } from 'drizzle-orm';
import { KINDS, VIA } from '../access/key.ts';
import { asAccountChild } from '../model/level.ts';
import type { SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { logShares } from '../store/change-log.ts';
import { type Db, literal, queryOne } from '../store/database.ts';
import { SHARE_COLUMNS, shareTable } from '../store/tables.ts';
import { keptCriteria } from './criteria.ts';
import { criteriaRows, type Derivation, implicitRows, ownRows, type Selection } from './derive.ts';

export interface RowCounts {
  readonly added: number;
  readonly removed: number;
}

export const NO_ROWS: RowCounts = { added: 0, removed: 0 };

function sumOf(one: RowCounts, other: RowCounts): RowCounts {
  return { added: one.added + other.added, removed: one.removed + other.removed };
}

export const IS_CRITERIA = sql`key % ${literal(VIA)} = ${literal(KINDS.criteria)}`;

/** What follows `on conflict` to give a stored share row the levels of the one being inserted. */
export const REPLACE_LEVELS = sql`(record, child, key, cause) do update set level = excluded.level,
  contact_level = excluded.contact_level, case_level = excluded.case_level,
  opportunity_level = excluded.opportunity_level, expires_at = excluded.expires_at`;

/** Writes only the difference between the wanted rows and the stored ones, and logs it. */
function reconcile(
  db: Db,
  { object, wanted, stored }: Derivation,
  defersCriteria: boolean,
  prepare = false,
): Promise<RowCounts> {
  const table = shareTable(object);
  return queryOne<RowCounts>(
    db,
    sql`with wanted (${SHARE_COLUMNS}) as materialized (${wanted}),
        stored as materialized (select ${SHARE_COLUMNS} from ${table} s where ${stored}),
        removed as (
          delete from ${table} s
          using (select record, child, key, cause from stored except select record, child, key, cause from wanted) extra
          where (s.record, s.child, s.key, s.cause) = (extra.record, extra.child, extra.key, extra.cause)
          returning s.record, s.key),
        added as (
          insert into ${table} (${SHARE_COLUMNS})
          select * from (table wanted except table stored) missing where ${defersCriteria ? sql`not ${IS_CRITERIA}` : sql`true`}
          on conflict ${REPLACE_LEVELS}
          returning record, key),
        logged as (${logShares(object, sql`(table removed union all table added)`)})
        select (select count(*) from added)::int as added, (select count(*) from removed)::int as removed`,
    { prepare },
  );
}

/** What the selected records should give: their own rows first, then their accounts', which follow from those. */
export function derivationsOf(org: Org, object: SObject, selected: Selection): Derivation[] {
  const child = asAccountChild(object.name);
  return [ownRows(org, object, selected), ...(child ? [implicitRows(org, child, selected)] : [])];
}

export function isSuspended(org: Org, object: string): boolean {
  const suspension = org.metadata.suspension.get(object);
  return suspension !== undefined && suspension.resumingJob === undefined;
}

/**
 * Makes the share rows of some records true, deleted records too. The transaction must hold their locks.
 * While the object is suspended, rows of criteria are removed but not added.
 */
export async function refreshShares(
  db: Db,
  org: Org,
  object: SObject,
  selected: Selection,
  defersCriteria = isSuspended(org, object.name),
): Promise<RowCounts> {
  let counts = NO_ROWS;
  for (const derivation of derivationsOf(org, object, selected)) {
    counts = sumOf(
      counts,
      await reconcile(db, derivation, defersCriteria && derivation.object === object.name, selected.areFew),
    );
  }
  return counts;
}

/** The same for records of which only criteria fields have changed. Most such changes leave every row as it was. */
export async function refreshCriteriaShares(
  db: Db,
  org: Org,
  object: SObject,
  selected: Selection,
): Promise<void> {
  const own = {
    object: object.name,
    wanted: criteriaRows(org, object, keptCriteria(org.metadata, object.name), selected),
    stored: sql`${selected(sql`s.record`)} and s.child = 0 and ${IS_CRITERIA}`,
  };
  const { added, removed } = await reconcile(db, own, isSuspended(org, object.name), selected.areFew);
  const child = asAccountChild(object.name);
  if (child && added + removed > 0)
    await reconcile(db, implicitRows(org, child, selected), false, selected.areFew);
}

/** Deletes the rows `s` that users wrote on locked records, and logs it. `refreshShares` must follow. */
export async function deleteShares(db: Db, object: string, condition: SQL): Promise<number> {
  const { removed } = await queryOne<{ removed: number }>(
    db,
    sql`with removed as (delete from ${shareTable(object)} s where s.child = 0 and ${condition} returning record, key),
        logged as (${logShares(object, sql`removed`)})
        select count(*)::int as removed from removed`,
  );
  return removed;
}
