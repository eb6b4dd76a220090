import { type SQL, sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import type { Viewer } from '../../access/viewer.ts';
import type { SObject } from '../../model/object.ts';
import type { EngineSettings } from '../../model/settings.ts';
import { type Db, queryArrays, type RunOptions } from '../../store/database.ts';
import type { Place } from '../../store/predicate.ts';
import { orgState } from '../../store/schema.ts';
import type { VisibilitySets } from '../../visibility/sets.ts';

/** What one try at a read has to work with. */
export interface Reader {
  readonly db: Db;
  readonly viewer: Viewer;
  /** Absent inside a transaction, whose view of the data is not the cache's. */
  readonly sets?: VisibilitySets;
  readonly plan?: EngineSettings['plan'];
  /** Set for a writer, whose checks stand on the org that it began with. */
  readonly isWriting?: boolean;
}

/** The statement saw another version of the org than the viewer's, so its rows must not be used. */
export class OrgMoved extends Error {}

/** The table `r0` as a viewer sees it: what they cannot read does not exist. */
export function placeFor(viewer: Viewer, object: SObject): Place {
  return { org: viewer.org, object, depth: 0, visible: (related) => accessTo(viewer, related) };
}

/**
 * Runs a statement whose first column is never null, and makes sure that it saw the viewer's org. The version
 * comes back even with no rows, because an empty answer can be as wrong as any. Only a nested loop can run this
 * join, so the rows keep their order.
 */
export async function readRows(reader: Reader, statement: SQL, options?: RunOptions): Promise<unknown[][]> {
  const rows = await queryArrays(
    reader.db,
    sql`select result.*, org.version from (select version from ${orgState} limit 1) org left join (${statement}) result on true`,
    options,
  );
  if (!reader.isWriting && rows[0]?.at(-1) !== reader.viewer.org.version) throw new OrgMoved();
  return rows[0]?.[0] === null ? [] : rows;
}
