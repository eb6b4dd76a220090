import { sql } from 'drizzle-orm';
import { type AnyRule, idsIn, isOfOrgObject, namedIds } from '../access/named-ids.ts';
import { acceptsPrefix } from '../model/build-objects.ts';
import { prefixOf } from '../model/id.ts';
import type { Metadata } from '../model/metadata.ts';
import type { Org } from '../model/org.ts';
import { type Db, query, texts } from '../store/database.ts';
import { recordTable } from '../store/tables.ts';

/**
 * `metadata` with a note of each business record that its rules, or some that are yet to come, name and that exists.
 * A note lasts as long as a rule names its Id: deleting the record does not make the rule one that is not understood.
 */
export async function noteNamedRecords(
  db: Db,
  org: Pick<Org, 'objects'>,
  metadata: Metadata,
  coming: readonly AnyRule[] = [],
): Promise<Metadata> {
  const ids = [...new Set([...namedIds(metadata).keys(), ...coming.flatMap(idsIn)])];
  const namedRecord = new Map([...metadata.namedRecord].filter(([id]) => ids.includes(id)));
  const elsewhere = ids.filter((id) => !isOfOrgObject(org, id));
  for (const object of org.objects.values()) {
    const sought = elsewhere.filter((id) => !namedRecord.has(id) && acceptsPrefix(object, prefixOf(id)));
    if (sought.length === 0 || object.kind === 'share') continue;
    const found = await query<{ id: string }>(
      db,
      sql`select "Id" as id from ${recordTable(object.name)} where "Id" = any(${texts(sought)})`,
    );
    for (const { id } of found) namedRecord.set(id, { object: object.name });
  }
  return { ...metadata, namedRecord };
}
