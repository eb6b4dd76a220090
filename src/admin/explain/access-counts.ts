import { type SQL, sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import type { Level } from '../../model/level.ts';
import { objectNamed } from '../../model/object.ts';
import { readerFor } from '../../records/read/by-id.ts';
import { placeFor, readRows } from '../../records/read/reader.ts';
import type { Session } from '../../records/session.ts';
import { listAccessSql } from '../../store/list-access.ts';
import { tableAt } from '../../store/predicate.ts';

export type AccessCounts = Readonly<Record<Exclude<Level, 'None'>, number>>;

/** On how many records of an object a user has exactly each level. One statement counts all, so they add up. */
export function accessCounts(session: Session, userId: string, name: string): Promise<AccessCounts> {
  return session.read(async (caller) => {
    const reader = readerFor(caller, userId);
    const { viewer } = reader;
    const place = placeFor(viewer, objectNamed(viewer.org.objects, name));
    const atLeast = (level: keyof AccessCounts): SQL =>
      sql`(select count(*)::int from ${tableAt(place)} where ${listAccessSql(place, accessTo(viewer, place.object, level))})`;
    const [[read, edit, all] = []] = await readRows(
      reader,
      sql`select ${atLeast('Read')} as read, ${atLeast('Edit')} as edit, ${atLeast('All')} as "all"`,
    );
    return { Read: Number(read) - Number(edit), Edit: Number(edit) - Number(all), All: Number(all) };
  });
}
