import { sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import { isConstant } from '../../access/expression.ts';
import type { Level } from '../../model/level.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import { readerFor } from '../../records/read/by-id.ts';
import { placeFor, type Reader, readRows } from '../../records/read/reader.ts';
import type { Session } from '../../records/session.ts';
import { accessSql, tableAt } from '../../store/predicate.ts';

export type AccessCounts = Readonly<Record<Exclude<Level, 'None'>, number>>;

/** On how many records of an object a user has exactly each level. */
export function accessCounts(session: Session, userId: string, name: string): Promise<AccessCounts> {
  return session.read(async (caller) => {
    const reader = readerFor(caller, userId);
    const object = objectNamed(reader.viewer.org.objects, name);
    const all = await countAtLeast(reader, object, 'All');
    const edit = Math.max(all, await countAtLeast(reader, object, 'Edit'));
    const read = Math.max(edit, await countAtLeast(reader, object, 'Read'));
    return { Read: read - edit, Edit: edit - all, All: all };
  });
}

async function countAtLeast(reader: Reader, object: SObject, level: keyof AccessCounts): Promise<number> {
  const access = accessTo(reader.viewer, object, level);
  if (isConstant(access, false)) return 0;
  const place = placeFor(reader.viewer, object);
  const size = await reader.sets?.read(place.org, object, access, (set) => set.size);
  if (size !== undefined) return size;
  const [[count] = []] = await readRows(
    reader,
    sql`select count(*)::int from ${tableAt(place)} where ${accessSql(place, access)}`,
  );
  return Number(count);
}
