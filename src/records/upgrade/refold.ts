import { sql } from 'drizzle-orm';
import { assignmentsOf } from '../../access/territory-plan.ts';
import type { SObject } from '../../model/object.ts';
import { ASSIGNED_BY_RULE } from '../../model/setup-objects.ts';
import { keptCriteria } from '../../recalc/criteria.ts';
import { bySeqs, criteriaRows } from '../../recalc/derive.ts';
import { refreshShares } from '../../recalc/reconcile.ts';
import { verifyObject } from '../../recalc/verify.ts';
import { logRecords } from '../../store/change-log.ts';
import type { Correction } from '../../store/corrections.ts';
import { ints, list, query } from '../../store/database.ts';
import { filterSql, systemPlace } from '../../store/predicate.ts';
import { refoldIndexes } from '../../store/sync-indexes.ts';
import { recordTable, SHARE_COLUMNS, shareTable } from '../../store/tables.ts';
import type { Writer } from '../writer.ts';

const ASSOCIATIONS = 'ObjectTerritory2Association';

/**
 * Format 1 folded case by the database's locale, and misread some territory rules. This mends what came of that, but only
 * by taking away: what the rules would now give as well waits for a recalculation.
 */
export async function refold(writer: Writer): Promise<Correction[]> {
  const { tx, org } = writer;
  await refoldIndexes(tx, org.objects);
  const corrections: Correction[] = [];
  for (const object of org.objects.values()) {
    const isAssigned = object.name === 'Account' && assignmentsOf(org).length > 0;
    if (!isAssigned && keptCriteria(org.metadata, object.name).length === 0) continue;
    const seqs = new Set([
      ...(await wronglyShared(writer, object)),
      ...(isAssigned ? await dropWrongAssignments(writer, object) : []),
    ]);
    if (seqs.size > 0) await refreshShares(tx, org, object, bySeqs([...seqs]), true);
    const { missing } = await verifyObject(tx, org, object);
    corrections.push(...describe(object, seqs.size, missing));
  }
  return corrections;
}

/** The records that have the row of criteria which they do not meet. */
async function wronglyShared({ tx, org }: Writer, object: SObject): Promise<number[]> {
  const criteria = keptCriteria(org.metadata, object.name);
  if (criteria.length === 0) return [];
  const rows = await query<{ record: number }>(
    tx,
    sql`select record, key from ${shareTable(object.name)} where child = 0 and key = any(${ints(criteria.map(({ key }) => key))})
        except select record, key from (${criteriaRows(org, object, criteria, () => sql`true`)}) wanted (${SHARE_COLUMNS})`,
  );
  return rows.map(({ record }) => record);
}

/** Gives their accounts. One that now meets a lower territory's rules too stays, as it is not moved there yet. */
async function dropWrongAssignments({ tx, org }: Writer, account: SObject): Promise<number[]> {
  const tests = assignmentsOf(org).map(
    ({ territory, filter }) => sql`when ${territory.id} then ${filterSql(systemPlace(org, account), filter)}`,
  );
  const dropped = await query<{ seq: number; account: number }>(
    tx,
    sql`delete from ${recordTable(ASSOCIATIONS)} a using ${recordTable(account.name)} r0
        where r0."Id" = a."ObjectId" and a."AssociationCause" = ${ASSIGNED_BY_RULE}
          and (case a."Territory2Id" ${list(tests, ' ')} end) is not true
        returning a.seq, r0.seq as account`,
  );
  if (dropped.length > 0)
    await logRecords(
      tx,
      ASSOCIATIONS,
      dropped.map(({ seq }) => seq),
    );
  return dropped.map((each) => each.account);
}

function describe({ name }: SObject, narrowed: number, withheld: number): Correction[] {
  const about = { object: name, subject: name };
  const taken = {
    ...about,
    message: `${name} records (${narrowed}) lost a share or a territory, as they do not meet its rule.`,
    advice:
      'Either the rule cannot be evaluated, which is reported too, or they matched by the case rules of a locale. If they were meant, change the rule or their values.',
  };
  const notGiven = {
    ...about,
    message: `The upgrade did not add the shares and territories (${withheld}) that rules now give ${name} records.`,
    advice:
      'They come of ignoring case alike under every locale, or of a lower territory whose rule cannot be evaluated. rowcause verify counts them as missing, until rowcause verify --repair adds them.',
  };
  return [...(narrowed > 0 ? [taken] : []), ...(withheld > 0 ? [notGiven] : [])];
}
