import { type SQL, sql } from 'drizzle-orm';
import { assignmentsOf } from '../access/territory-plan.ts';
import { fieldsRead } from '../model/filter.ts';
import { asAccountChild } from '../model/level.ts';
import { memoize2 } from '../model/memo.ts';
import { objectNamed, type SObject, type Values } from '../model/object.ts';
import { asOrgObject, type Org, type Row, textOf } from '../model/org.ts';
import { CAUSES } from '../model/share.ts';
import { logRecords } from '../store/change-log.ts';
import { ints, literal, pipelined, texts } from '../store/database.ts';
import { lockRecords } from '../store/rows.ts';
import { shareTable } from '../store/tables.ts';
import { assignTerritories } from './assign-territories.ts';
import { noteForHooks } from './code.ts';
import { keptCriteria } from './criteria.ts';
import { bySeqs } from './derive.ts';
import { orgChanged } from './org-changed.ts';
import { deleteShares, refreshCriteriaShares, refreshShares } from './reconcile.ts';
import type { Transaction } from './transaction.ts';

/** A record that was just written. `changed` names the fields of an update, and is absent for an insert or a delete. */
export interface Written {
  readonly row: Row;
  readonly changed?: readonly string[];
  /** Of an update or a delete: at least the values that it overwrote. */
  readonly before?: Values;
}

/** The fields that an object's criteria rows are derived from, and those that any of its rows may be. */
const sharingFields = memoize2((org: Org, object: SObject) => ({
  ofCriteria: new Set(keptCriteria(org.metadata, object.name).flatMap(({ filter }) => fieldsRead(filter))),
  ofAnyRow: new Set([
    'OwnerId',
    ...(asAccountChild(object.name) ? ['AccountId'] : []),
    ...(object.name === 'Opportunity' ? ['IsPrivate', 'Territory2Id'] : []),
    ...(object.name === 'Account' ? assignmentsOf(org).flatMap(({ filter }) => fieldsRead(filter)) : []),
  ]),
}));

/** Does all that must follow a write of records in its transaction: the log, share rows and the org's version. */
export async function afterWrite(
  t: Transaction,
  object: SObject,
  written: readonly Written[],
): Promise<void> {
  if (written.length === 0) return;
  noteForHooks(t, object, written);
  const fields = written.every(({ changed }) => changed)
    ? [...new Set(written.flatMap(({ changed }) => changed ?? []))]
    : undefined;
  const seqs = written.map(({ row }) => row.seq);
  await pipelined(logRecords(t.tx, object.name, seqs, fields), updateSharing(t, object, written));
}

async function updateSharing(t: Transaction, object: SObject, written: readonly Written[]): Promise<void> {
  const part = asOrgObject(object.name);
  if (part) await orgChanged(t, [part]);
  if (object.kind === 'owned') await refreshWritten(t, object, written);
  for (const master of object.kind === 'association' ? object.masters : []) {
    const ids = written.map(({ row }) => textOf(row.values, master.name) ?? null);
    await refreshWhere(
      t,
      objectNamed(t.org.objects, master.referenceTo[0] ?? ''),
      sql`"Id" = any(${texts(ids)})`,
    );
  }
}

async function refreshWritten(t: Transaction, object: SObject, written: readonly Written[]): Promise<void> {
  const { ofCriteria, ofAnyRow } = sharingFields(t.org, object);
  const changes = ({ changed }: Written, fields: ReadonlySet<string>): boolean =>
    changed?.some((name) => fields.has(name)) ?? true;
  const affected = written.filter((each) => changes(each, ofCriteria) || changes(each, ofAnyRow));
  const seqs = affected.map(({ row }) => row.seq);
  if (seqs.length === 0) return;
  if (!affected.some((each) => changes(each, ofAnyRow)))
    return refreshCriteriaShares(t.tx, t.org, object, bySeqs(seqs));
  if (object.name === 'Account' && t.org.territories.size > 0)
    await assignTerritories(t.tx, t.org, bySeqs(seqs));
  await refreshShares(t.tx, t.org, object, bySeqs(seqs));
}

/** A change of owner ends a record's manual shares. Call it before `afterWrite`. */
export async function dropManualShares(
  t: Transaction,
  object: SObject,
  seqs: readonly number[],
): Promise<void> {
  if (seqs.length === 0) return;
  await deleteShares(
    t.tx,
    object.name,
    sql`s.record = any(${ints(seqs)}) and s.cause = ${literal(CAUSES.Manual)}`,
  );
}

/** Deletes the rows `s` that meet a condition, from whichever records have them. */
export async function dropShares(t: Transaction, object: SObject, condition: SQL): Promise<void> {
  const holders = sql`seq in (select record from ${shareTable(object.name)} s where s.child = 0 and ${condition})`;
  const seqs = await lockRecords(t.tx, object.name, holders);
  if (seqs.length === 0) return;
  await deleteShares(t.tx, object.name, sql`s.record = any(${ints(seqs)}) and ${condition}`);
  await refreshShares(t.tx, t.org, object, bySeqs(seqs));
}

async function refreshWhere(t: Transaction, object: SObject, condition: SQL): Promise<void> {
  await refreshShares(t.tx, t.org, object, bySeqs(await lockRecords(t.tx, object.name, condition)));
}
