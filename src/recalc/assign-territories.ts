import { sql } from 'drizzle-orm';
import { assignmentsOf, lowestOf } from '../access/territory-plan.ts';
import { newId } from '../model/id.ts';
import { objectNamed } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { ASSIGNED_BY_RULE } from '../model/setup-objects.ts';
import { logRecords } from '../store/change-log.ts';
import { type Db, ints, list, literal, query } from '../store/database.ts';
import { filterSql, systemPlace } from '../store/predicate.ts';
import { deleteRows, insertRows } from '../store/rows.ts';
import { recordTable } from '../store/tables.ts';
import type { Selection } from './derive.ts';

const ASSOCIATIONS = 'ObjectTerritory2Association';

export interface AssignmentChanges {
  readonly missing: readonly { account: string; territory: string }[];
  /** The `seq`s of associations that the rules no longer ask for. */
  readonly extra: readonly number[];
}

/** How the selected accounts' assignments by rule differ from what the rules say. */
export async function compareAssignments(db: Db, org: Org, selected: Selection): Promise<AssignmentChanges> {
  const assignments = assignmentsOf(org);
  const place = systemPlace(org, objectNamed(org.objects, 'Account'));
  const tests = assignments.map(
    ({ filter }, index) => sql`case when ${filterSql(place, filter)} then ${literal(index)} end`,
  );
  const accounts = await query<{ id: string; matched: number[]; stored: [number, string][] | null }>(
    db,
    sql`select r0."Id" as id, array_remove(array[${list(tests)}]::int[], null) as matched,
          (select json_agg(json_build_array(a.seq, a."Territory2Id")) from ${recordTable(ASSOCIATIONS)} a
           where a."ObjectId" = r0."Id" and a."AssociationCause" = ${ASSIGNED_BY_RULE}) as stored
        from ${recordTable('Account')} r0 where ${selected(sql`r0.seq`)}`,
  );
  const missing: { account: string; territory: string }[] = [];
  const extra: number[] = [];
  for (const { id, matched, stored } of accounts) {
    const wanted = new Set(
      lowestOf(matched.flatMap((index) => assignments[index]?.territory ?? [])).map((each) => each.id),
    );
    for (const [seq, territory] of stored ?? []) if (!wanted.delete(territory)) extra.push(seq);
    for (const territory of wanted) missing.push({ account: id, territory });
  }
  return { missing, extra };
}

/** Runs the assignment rules on accounts that the transaction has locked. `refreshShares` must follow. */
export async function assignTerritories(db: Db, org: Org, selected: Selection): Promise<void> {
  const { missing, extra } = await compareAssignments(db, org, selected);
  if (missing.length + extra.length === 0) return;
  const object = objectNamed(org.objects, ASSOCIATIONS);
  // A territory that was deleted since this transaction read the org gets nothing.
  const seqs = ints(new Set(missing.flatMap(({ territory }) => org.territories.get(territory)?.seq ?? [])));
  const present = await query<{ id: string }>(
    db,
    sql`select "Id" as id from ${recordTable('Territory2')} where seq = any(${seqs}) for key share`,
  );
  const [ids, now] = [new Set(present.map(({ id }) => id)), new Date().toISOString()];
  const rows = missing
    .filter(({ territory }) => ids.has(territory))
    .map(({ account, territory }) => ({
      Id: newId(object.prefix),
      ObjectId: account,
      Territory2Id: territory,
      AssociationCause: ASSIGNED_BY_RULE,
      CreatedDate: now,
      LastModifiedDate: now,
    }));
  await deleteRows(db, object, extra);
  await logRecords(db, ASSOCIATIONS, [
    ...extra,
    ...(rows.length > 0 ? await insertRows(db, object, rows) : []),
  ]);
}
