import { sql } from 'drizzle-orm';
import type { SObject } from '../../model/object.ts';
import { CAUSES } from '../../model/share.ts';
import { texts } from '../../store/database.ts';
import { lockRecords } from '../../store/rows.ts';
import { fetchById } from '../read/by-id.ts';
import type { Fetched } from '../read/fetch.ts';
import { readerIn, viewerIn, type Writer } from '../writer.ts';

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
    return record.passed[0] ? undefined : `Sharing this ${shared.name} needs All access to it`;
  return viewerIn(writer).permissions.onObject(shared, 'modifyAll')
    ? undefined
    : `A sharing reason's rows need Modify All on ${shared.name}`;
}
