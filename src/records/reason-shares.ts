import { sql } from 'drizzle-orm';
import { granteeKey } from '../access/key.ts';
import { quote, RowcauseError } from '../model/errors.ts';
import { parseId } from '../model/id.ts';
import type { SObject } from '../model/object.ts';
import { findPrincipal, type Org, type Row } from '../model/org.ts';
import { shareShapeOf } from '../model/share.ts';
import {
  putShares,
  removeShares,
  replaceShares,
  type ShareCounts,
  type ShareRow,
} from '../recalc/managed-shares.ts';
import { ints, texts } from '../store/database.ts';
import { lockRecords, selectRows } from '../store/rows.ts';
import { startBatch } from './write/batch.ts';
import { checkShares, holdReasons } from './write/shares.ts';
import type { Writer } from './writer.ts';

/* The shares that an application's code writes. The writer is an administrator. */

export interface Reason {
  readonly object: SObject;
  readonly name: string;
  readonly code: number;
}

export interface Grantee {
  readonly recordId: string;
  readonly userOrGroupId: string;
}

export interface Grant extends Grantee {
  readonly level: string;
  /** On an account, by child object. */
  readonly childLevels?: Readonly<Record<string, string | undefined>>;
  readonly expiresAt?: string;
}

/** The reason that code calls `Case.Escalation__c`. */
export function reasonNamed(org: Org, fullName: string): Reason {
  const all = [...org.objects.values()].flatMap((object) =>
    object.sharingReasons.map(({ name, code }) => ({ object, name, code })),
  );
  const names = all.map(({ object, name }) => `${object.name}.${name}`);
  const reason = all[names.indexOf(fullName)];
  if (reason) return reason;
  throw new RowcauseError(
    'BAD_USER_INPUT',
    `There is no sharing reason ${quote(fullName)}. The org has ${names.join(', ') || 'none'}`,
  );
}

/** The same, kept from being deleted until the transaction ends. */
export async function holdReason(writer: Writer, fullName: string): Promise<Reason> {
  await holdReasons(writer, reasonNamed(writer.org, fullName).object.name);
  return reasonNamed(writer.org, fullName);
}

/**
 * Checks them as a restore does. Otherwise, deactivating a user or widening a default would make every write fail
 * whose hook asks for a share that then gives nothing.
 */
async function rowsFor(
  writer: Writer,
  { object, name }: Reason,
  grants: readonly Grant[],
): Promise<ShareRow[]> {
  const { name: shareObject, recordField, levelFields } = shareShapeOf(object.name);
  const records = grants.map(({ recordId, userOrGroupId, level, childLevels, expiresAt }) => ({
    ...Object.fromEntries(
      levelFields.map(([slot, field]) => [field, slot === 'own' ? level : childLevels?.[slot]]),
    ),
    [recordField]: recordId,
    UserOrGroupId: userOrGroupId,
    RowCause: name,
    ExpiresAt: expiresAt,
  }));
  const batch = startBatch(writer, {
    object: shareObject,
    operation: 'load',
    restore: true,
    records,
    allOrNone: true,
  });
  const rows = await checkShares(batch);
  const [error] = batch.changes.flatMap(({ errors }) => errors);
  if (error) throw new RowcauseError('BAD_USER_INPUT', `A share for ${name} was refused: ${error.message}`);
  return [...rows.values()];
}

export async function addGrants(writer: Writer, reason: Reason, grants: readonly Grant[]): Promise<void> {
  await putShares(writer, reason.object, await rowsFor(writer, reason, grants));
}

/** A record or a group that is gone has no shares left to remove. */
export async function removeGrants(
  writer: Writer,
  reason: Reason,
  grantees: readonly Grantee[],
): Promise<void> {
  const records = await lockById(
    writer,
    reason.object,
    grantees.map(({ recordId }) => recordId),
  );
  const seqs = new Map(records.map(({ id, seq }) => [id, seq]));
  const rows = grantees.flatMap(({ recordId, userOrGroupId }) => {
    const [record, grantee] = [seqs.get(idOf(recordId)), findPrincipal(writer.org, idOf(userOrGroupId))];
    return record === undefined || !grantee ? [] : { record, key: granteeKey(grantee), cause: reason.code };
  });
  await removeShares(writer, reason.object, rows);
}

/** Makes a reason's shares of some locked records equal to `grants`. */
export async function replaceGrants(
  writer: Writer,
  reason: Reason,
  records: readonly Row[],
  grants: readonly Grant[],
): Promise<ShareCounts> {
  const ids = new Set(records.map(({ id }) => id));
  const stray = grants.find(({ recordId }) => !ids.has(idOf(recordId)));
  if (stray) {
    throw new RowcauseError(
      'BAD_USER_INPUT',
      `A recalculation of ${reason.name} shared ${stray.recordId}, which is not among the records that it was given`,
    );
  }
  const seqs = records.map(({ seq }) => seq);
  return replaceShares(writer, reason.object, seqs, reason.code, await rowsFor(writer, reason, grants));
}

/** Those of the records that exist, as they are once locked. */
export async function lockById(writer: Writer, object: SObject, ids: readonly string[]): Promise<Row[]> {
  const seqs = await lockRecords(writer.tx, object.name, sql`"Id" = any(${texts(ids.map(idOf))})`);
  return selectRows(writer.tx, object, sql`r0.seq = any(${ints(seqs)}) order by r0.seq`);
}

/** A removal that skipped a mistyped Id would leave the share in place. */
function idOf(text: string): string {
  const id = parseId(String(text));
  if (id) return id;
  throw new RowcauseError('BAD_USER_INPUT', `${quote(String(text))} is not an Id`);
}
