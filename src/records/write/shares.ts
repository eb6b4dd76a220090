import { sql } from 'drizzle-orm';
import { granteeKey } from '../../access/key.ts';
import { quote, RowcauseError, type StatusCode } from '../../model/errors.ts';
import type { Levels } from '../../model/level.ts';
import { fieldNamed, findNamed, objectNamed, type SObject } from '../../model/object.ts';
import { findPrincipal, type Principal, textOf } from '../../model/org.ts';
import { sealedId, unsealId } from '../../model/seal.ts';
import { CAUSES, causesOf, isWritableCause, shareShapeOf } from '../../model/share.ts';
import { putShares, removeShares, type ShareRow } from '../../recalc/managed-shares.ts';
import { ints } from '../../store/database.ts';
import { lock } from '../../store/locks.ts';
import { loadOrg } from '../../store/org-store.ts';
import { lockRecords } from '../../store/rows.ts';
import { packShare, principalNumber, unpackShare } from '../../store/share-view.ts';
import { fetchById } from '../read/by-id.ts';
import type { Fetched } from '../read/fetch.ts';
import { readerIn, type Writer } from '../writer.ts';
import {
  approved,
  type Batch,
  type Change,
  isRestore,
  refuse,
  refuseAsMissing,
  refuseBlanks,
  standing,
  valueAfter,
} from './batch.ts';
import { checkChildLevels } from './check-child-levels.ts';
import { checkAccountExposure, type Handover } from './check-exposure.ts';
import { checkWritable } from './check-fields.ts';
import { checkLookups } from './check-lookups.ts';
import { checkRecipient } from './check-owners.ts';
import { parseInputs } from './parse-input.ts';
import { lockForSharing, obstacleToSharing } from './share-access.ts';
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
    refuseBlanks(change, missing);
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
    const share = resolveShare(batch, change, recordId, records.get(recordId));
    if (!share) continue;
    const { row, grantee } = share;
    rows.set(change, row);
    const seq = packShare({ ...row, principal: principalNumber(grantee) });
    change.id = sealedId(writer.org.secret, object.prefix, seq);
    if (request.operation === 'delete') continue;
    checkRecipient(batch, change, 'UserOrGroupId');
    if (change.errors.length > 0 || (isRestore(batch) && row.levels.own !== 'None')) continue;
    checkGivesAccess(batch, change, share);
    if (change.errors.length === 0 && !change.before)
      handovers.push({ change, field: 'UserOrGroupId', to: grantee, record: recordId });
  }
  await checkAccountExposure(batch, shared.name, handovers);
  if (shared.name === 'Account') await checkChildLevels(batch, 'UserOrGroupId');
  return rows;
}

const NO_LEVELS: Levels = { own: 'None', Contact: 'None', Case: 'None', Opportunity: 'None' };

interface Share {
  readonly row: ShareRow;
  readonly grantee: Principal;
  readonly isToOwner: boolean;
}

/** What a change stands for. It is refused if it names something unknown, or the writer may not share the record. */
function resolveShare(
  batch: Batch,
  change: Change,
  recordId: string,
  record: Fetched | undefined,
): Share | undefined {
  const { writer, request } = batch;
  const shared = sharedBy(batch);
  const { recordField } = shareShapeOf(shared.name);
  const deny = (code: StatusCode, message: string, field: string): undefined => {
    refuse(change, code, message, field);
  };

  const causeName = String(valueAfter(change, 'RowCause') ?? 'Manual');
  const cause = findNamed(causesOf(shared), causeName);
  if (cause === undefined || !isWritableCause(cause)) {
    const message = `RowCause must be Manual or a sharing reason of ${shared.name}, not ${quote(causeName)}`;
    return deny('FIELD_INTEGRITY_EXCEPTION', message, 'RowCause');
  }
  if (!record) {
    const message = `${recordField}: there is no ${shared.name} with the Id ${recordId}`;
    return deny('INVALID_CROSS_REFERENCE_KEY', message, recordField);
  }
  const grantee = findPrincipal(writer.org, String(valueAfter(change, 'UserOrGroupId')));
  if (!grantee) {
    const message = 'UserOrGroupId: there is no such user or group';
    return deny('INVALID_CROSS_REFERENCE_KEY', message, 'UserOrGroupId');
  }
  const obstacle = obstacleToSharing(writer, shared, cause, record);
  if (obstacle) return deny('INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY', obstacle, recordField);

  const levels = request.operation === 'delete' ? NO_LEVELS : levelsOf(change, shared);
  if (!levels) return undefined;
  const expiresAt = textOf({ ...change.before?.values, ...change.values }, 'ExpiresAt') ?? null;
  return {
    row: { record: Number(record.position.seq), key: granteeKey(grantee), cause, levels, expiresAt },
    grantee,
    isToOwner: record.record.values.OwnerId === grantee.id,
  };
}

function checkGivesAccess(batch: Batch, change: Change, { row, grantee, isToOwner }: Share): void {
  const { cause, expiresAt, levels } = row;
  if (cause === CAUSES.Manual && isToOwner) {
    const message = 'A record cannot be shared with its owner';
    refuse(change, 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY', message, 'UserOrGroupId');
  } else if (expiresAt && Date.parse(expiresAt) <= Date.now() && batch.request.operation !== 'load') {
    refuse(change, 'FIELD_INTEGRITY_EXCEPTION', `ExpiresAt ${expiresAt} is in the past`, 'ExpiresAt');
  } else checkAboveDefault(batch.writer.org, change, sharedBy(batch), grantee, levels);
}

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
