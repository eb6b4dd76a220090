import { quote, RowcauseError, type SaveError, saveError } from '../model/errors.ts';
import { parseId } from '../model/id.ts';
import { findNamed } from '../model/object.ts';
import { causesOf, isWritableCause, shareShapeOf } from '../model/share.ts';
import { replaceShares, type ShareCounts } from '../recalc/managed-shares.ts';
import { checkBatchSize } from './save.ts';
import type { Session } from './session.ts';
import { type RecordInput, startBatch } from './write/batch.ts';
import { lockForSharing, obstacleToSharing } from './write/share-access.ts';
import { checkShares, holdReasons, sharedBy } from './write/shares.ts';
import { inTransaction, type Writer } from './writer.ts';

export interface SyncRequest {
  /** The share object. */
  readonly object: string;
  readonly rowCause: string;
  readonly recordIds: readonly string[];
  readonly records: readonly RecordInput[];
}

export interface SyncResult extends ShareCounts {
  readonly success: boolean;
  readonly errors: readonly SaveError[];
}

export function syncShares(session: Session, request: SyncRequest): Promise<SyncResult> {
  checkBatchSize(session, request.recordIds);
  checkBatchSize(session, request.records);
  return inTransaction(session, (writer) => syncSharesIn(writer, request));
}

/** Makes the rows of one cause on some records equal to a list, all or nothing. */
async function syncSharesIn(
  writer: Writer,
  { object, rowCause, recordIds, records }: SyncRequest,
): Promise<SyncResult> {
  const inputs = records.map((input) => ({ ...input, RowCause: input.RowCause ?? rowCause }));
  const batch = startBatch(writer, { object, operation: 'insert', records: inputs, allOrNone: true });
  await holdReasons(writer, sharedBy(batch).name);
  const shared = sharedBy(batch);
  const cause = findNamed(causesOf(shared), rowCause);
  if (cause === undefined || !isWritableCause(cause)) {
    throw new RowcauseError(
      'BAD_USER_INPUT',
      `rowCause must be Manual or a sharing reason of ${shared.name}, not ${quote(rowCause)}`,
    );
  }
  const { recordField } = shareShapeOf(shared.name);
  const found = await lockForSharing(
    writer,
    shared,
    recordIds.flatMap((id) => parseId(id) ?? []),
  );
  const errors = recordIds.flatMap((id, index) => {
    const record = found.get(parseId(id) ?? '');
    if (!record)
      return saveError(
        'INVALID_CROSS_REFERENCE_KEY',
        `recordIds[${index}]: there is no ${shared.name} with the Id ${quote(id)}`,
      );
    const obstacle = obstacleToSharing(writer, shared, cause, record);
    return obstacle
      ? saveError('INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY', `recordIds[${index}]: ${obstacle}`)
      : [];
  });

  const rows = await checkShares(batch);
  for (const [index, change] of batch.changes.entries()) {
    if (
      change.errors.length === 0 &&
      (rows.get(change)?.cause !== cause || !found.has(String(change.values[recordField])))
    ) {
      change.errors.push(
        saveError(
          'FIELD_INTEGRITY_EXCEPTION',
          'Each share must be of one of recordIds, and have this rowCause',
        ),
      );
    }
    errors.push(
      ...change.errors.map((error) => ({ ...error, message: `records[${index}]: ${error.message}` })),
    );
  }
  if (errors.length > 0) return { success: false, errors, added: 0, updated: 0, removed: 0 };
  const seqs = [...found.values()].map(({ position }) => Number(position.seq));
  return { success: true, errors, ...(await replaceShares(writer, shared, seqs, cause, [...rows.values()])) };
}
