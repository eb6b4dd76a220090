import { sql } from 'drizzle-orm';
import { granteeKey } from '../../access/key.ts';
import { quote, RowcauseError } from '../../model/errors.ts';
import type { Levels } from '../../model/level.ts';
import { fieldNamed, findNamed, objectNamed, type SObject } from '../../model/object.ts';
import { findPrincipal, textOf } from '../../model/org.ts';
import { sealedId, unsealId } from '../../model/seal.ts';
import { CAUSES, causesOf, isWritableCause, shareShapeOf } from '../../model/share.ts';
import { putShares, removeShares, type ShareRow } from '../../recalc/managed-shares.ts';
import { ints, texts } from '../../store/database.ts';
import { lock } from '../../store/locks.ts';
import { loadOrg } from '../../store/org-store.ts';
import { lockRecords } from '../../store/rows.ts';
import { packShare, principalNumber, unpackShare } from '../../store/share-view.ts';
import { fetchById } from '../read/by-id.ts';
import type { Fetched } from '../read/fetch.ts';
import { readerIn, viewerIn, type Writer } from '../writer.ts';
import {
  approved,
  type Batch,
  type Change,
  isRestore,
  refuse,
  refuseAsMissing,
  standing,
  valueAfter,
} from './batch.ts';
import { checkAccountExposure, type Handover } from './check-exposure.ts';
import { checkWritable } from './check-fields.ts';
import { checkLookups } from './check-lookups.ts';
import { checkRecipient } from './check-owners.ts';
import { parseInputs } from './parse-input.ts';
import { checkAboveDefault, levelsOf } from './share-rules.ts';

/** Inserts, updates and deletes Manual and Apex-reason rows. */
export async function saveShares(batch: Batch): Promise<void> {
  const rows = await checkShares(batch);
  const written = approved(batch).flatMap((change) => rows.get(change) ?? []);
  const { writer, request } = batch;
  await (request.operation === 'delete' ? removeShares : putShares)(writer, sharedBy(batch), written);
}

export function sharedBy({ writer, object }: Batch): SObject {
  return objectNamed(writer.org.objects, object.shares ?? '');
}

/** Keeps the object's sharing reasons from being deleted until the transaction ends. */
export async function holdReasons(writer: Writer, shared: string): Promise<void> {
  await lock(writer.tx, 'reasons', 'shared', shared);
  writer.org = await loadOrg(writer.tx, writer.org);
}

/** Locks records, and then reads those that the writer can see, with whether they have All on each. */
export async function lockForSharing(
  writer: Writer,
  shared: SObject,
  ids: readonly string[],
): Promise<Map<string, Fetched>> {
  await lockRecords(writer.tx, shared.name, sql`"Id" = any(${texts(ids)})`);
  return fetchById(readerIn(writer), shared, ids, ['OwnerId'], ['All']);
}

/** Why the writer may not write rows of a cause on a record that they can read, if they may not. */
export function obstacleToSharing(
  writer: Writer,
  shared: SObject,
  cause: number,
  record: Fetched,
): string | undefined {
  if (cause === CAUSES.Manual)
    return record.passed[0] ? undefined : `Sharing a ${shared.name} needs All access to it`;
  return viewerIn(writer).permissions.onObject(shared, 'modifyAll')
    ? undefined
    : `A sharing reason's rows need Modify All on ${shared.name}`;
}

/** Runs every check, and gives the row that each change stands for. Their records are left locked. */
export async function checkShares(batch: Batch): Promise<Map<Change, ShareRow>> {
  const { writer, object, request } = batch;
  if (request.operation === 'upsert' && request.externalIdField.toLowerCase() !== 'id') {
    throw new RowcauseError(
      'BAD_USER_INPUT',
      `${object.name} has no external Id. Inserting a share again updates it`,
    );
  }
  await holdReasons(writer, sharedBy(batch).name);
  const shared = sharedBy(batch);
  const { recordField } = shareShapeOf(shared.name);
  parseInputs(batch);
  await findStored(batch, shared);
  checkWritable(batch);
  for (const change of standing(batch)) {
    const missing = [recordField, 'UserOrGroupId'].filter((field) => valueAfter(change, field) === null);
    if (missing.length > 0)
      refuse(
        change,
        'REQUIRED_FIELD_MISSING',
        `Required fields are missing: ${missing.join(', ')}`,
        ...missing,
      );
  }
  const records = await lockForSharing(
    writer,
    shared,
    standing(batch).map((change) => String(valueAfter(change, recordField))),
  );
  await checkLookups(batch, [fieldNamed(object, 'UserOrGroupId')]);

  const rows = new Map<Change, ShareRow>();
  const handovers: Handover[] = [];
  for (const change of standing(batch)) {
    const recordId = String(valueAfter(change, recordField));
    const record = records.get(recordId);
    const grantee = findPrincipal(writer.org, String(valueAfter(change, 'UserOrGroupId')));
    const causeName = String(valueAfter(change, 'RowCause') ?? 'Manual');
    const cause = findNamed(causesOf(shared), causeName);
    const obstacle = record && cause !== undefined && obstacleToSharing(writer, shared, cause, record);
    const levels = (): Levels | undefined =>
      request.operation === 'delete' ? NO_LEVELS : levelsOf(change, shared);

    if (cause === undefined || !isWritableCause(cause)) {
      refuse(
        change,
        'FIELD_INTEGRITY_EXCEPTION',
        `RowCause must be Manual or a sharing reason of ${shared.name}, not ${quote(causeName)}`,
        'RowCause',
      );
    } else if (!record) {
      refuse(
        change,
        'INVALID_CROSS_REFERENCE_KEY',
        `${recordField}: there is no ${shared.name} with the Id ${recordId}`,
        recordField,
      );
    } else if (!grantee) {
      refuse(
        change,
        'INVALID_CROSS_REFERENCE_KEY',
        'UserOrGroupId: there is no such user or group',
        'UserOrGroupId',
      );
    } else if (obstacle) {
      refuse(change, 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY', obstacle, recordField);
    } else {
      const given = levels();
      if (!given) continue;
      const expiresAt = textOf({ ...change.before?.values, ...change.values }, 'ExpiresAt') ?? null;
      const row = {
        record: Number(record.position.seq),
        key: granteeKey(grantee),
        cause,
        levels: given,
        expiresAt,
      };
      rows.set(change, row);
      change.id = sealedId(
        writer.org.secret,
        object.prefix,
        packShare({ ...row, principal: principalNumber(grantee) }),
      );
      if (request.operation === 'delete') continue;
      checkRecipient(batch, change, 'UserOrGroupId');
      if (change.errors.length > 0 || (isRestore(batch) && given.own !== 'None')) continue;
      if (cause === CAUSES.Manual && record.record.values.OwnerId === grantee.id) {
        refuse(
          change,
          'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY',
          'A record cannot be shared with its owner',
          'UserOrGroupId',
        );
      } else if (expiresAt && Date.parse(expiresAt) <= Date.now() && request.operation !== 'load') {
        refuse(change, 'FIELD_INTEGRITY_EXCEPTION', `ExpiresAt ${expiresAt} is in the past`, 'ExpiresAt');
      } else checkAboveDefault(writer.org, change, shared, grantee, given);
      if (change.errors.length === 0 && !change.before)
        handovers.push({ change, field: 'UserOrGroupId', to: grantee, record: recordId });
    }
  }
  await checkAccountExposure(batch, shared.name, handovers);
  return rows;
}

const NO_LEVELS: Levels = { own: 'None', Contact: 'None', Case: 'None', Opportunity: 'None' };

/** Reads the rows that changes name by Id, once their records are locked. */
async function findStored(batch: Batch, shared: SObject): Promise<void> {
  const { writer, object, request } = batch;
  const needsId = request.operation === 'update' || request.operation === 'delete';
  for (const change of standing(batch)) {
    if (needsId && !change.id) refuse(change, 'MISSING_ARGUMENT', 'Id is needed, to say which share', 'Id');
    if (request.operation === 'insert' && change.id)
      refuse(change, 'INVALID_FIELD_FOR_INSERT_UPDATE', 'Id cannot be given in an insert', 'Id');
  }
  const ids = standing(batch).flatMap(({ id }) => id ?? []);
  if (ids.length === 0) return;
  const seqs = ids
    .flatMap((id) => unsealId(writer.org.secret, object.prefix, id) ?? [])
    .map((seq) => unpackShare(seq).record);
  await lockRecords(writer.tx, shared.name, sql`seq = any(${ints(seqs)})`);
  const stored = await fetchById(readerIn(writer), object, ids, [...object.fields.keys()]);
  for (const change of standing(batch).filter(({ id }) => id)) {
    const found = stored.get(change.id ?? '')?.record;
    change.before = found && { seq: 0, id: found.id, values: found.values };
    if (!found && request.operation !== 'load') refuseAsMissing(change, object);
    if (found && !isWritableCause(causesOf(shared).get(String(found.values.RowCause)) ?? CAUSES.Owner)) {
      refuse(
        change,
        'INSUFFICIENT_ACCESS_OR_READONLY',
        `Rowcause keeps ${found.values.RowCause} rows itself`,
      );
    }
  }
}
