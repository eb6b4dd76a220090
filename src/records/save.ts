import { isForAdministrators } from '../access/access-to.ts';
import { RowcauseError } from '../model/errors.ts';
import { objectNamed } from '../model/object.ts';
import { asOrgObject } from '../model/org.ts';
import { requireAdmin, type Session } from './session.ts';
import { refuse, resultsOf, type SaveRequest, type SaveResult, startBatch } from './write/batch.ts';
import { deleteBatch } from './write/delete.ts';
import { saveBatch } from './write/save-batch.ts';
import { saveShares } from './write/shares.ts';
import { inTransaction, lockOrg, viewerIn, type Writer } from './writer.ts';

export type { SaveRequest, SaveResult };

/** Writes records in a transaction of their own. */
export function save(session: Session, request: SaveRequest): Promise<SaveResult[]> {
  checkBatchSize(session, request.operation === 'delete' ? request.ids : request.records);
  return inTransaction(session, (writer) => saveRecords(writer, request));
}

export function checkBatchSize({ engine }: Session, { length }: readonly unknown[]): void {
  const limit = engine.settings.maxBatchSize;
  if (length > limit)
    throw new RowcauseError('LIMIT_EXCEEDED', `A call can name ${limit} records at most, not ${length}`);
}

/**
 * Writes records as the writer's user, and gives a result for each, in order. Every record is checked before any
 * is written, so one that is refused leaves nothing behind.
 */
export async function saveRecords(writer: Writer, request: SaveRequest): Promise<SaveResult[]> {
  if (asOrgObject(objectNamed(writer.org.objects, request.object).name) && viewerIn(writer).isAdmin)
    await lockOrg(writer);
  const viewer = viewerIn(writer);
  if (request.operation === 'load') requireAdmin({ viewer });
  const batch = startBatch(writer, request);
  const { object, changes } = batch;

  if (isForAdministrators(object) && !viewer.isAdmin) {
    for (const change of changes)
      refuse(
        change,
        'INSUFFICIENT_ACCESS_OR_READONLY',
        `Only a System Administrator may write ${object.name}`,
      );
  } else if (object.kind === 'mirror' && request.operation !== 'load') {
    for (const change of changes)
      refuse(
        change,
        'INSUFFICIENT_ACCESS_OR_READONLY',
        `${object.name} follows the metadata: deploy it, or use the admin API`,
      );
  } else if (object.kind === 'share') await saveShares(batch);
  else if (request.operation === 'delete') await deleteBatch(batch);
  else await saveBatch(batch);
  return resultsOf(batch);
}
