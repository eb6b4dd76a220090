import { sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import { groupBy } from '../../model/memo.ts';
import { texts } from '../../store/database.ts';
import { accessSql, columnAt, tableAt } from '../../store/predicate.ts';
import type { Session } from '../session.ts';
import { fetchRows } from './fetch.ts';
import { compilePage, type Page, type PageQuery, pageCondition } from './page.ts';
import { compileQuery, type RecordQuery, readableField } from './query.ts';
import { readRows } from './reader.ts';

/** For each parent in order, a page of the records whose `lookup` points to it. One statement for all. */
export function listChildren(
  session: Session,
  query: PageQuery,
  lookup: string,
  parentIds: readonly string[],
): Promise<Page[]> {
  return session.read(async (reader) => {
    const scan = compilePage(reader.viewer, query);
    const { place, order, limit } = scan;
    const parent = columnAt(place, readableField(reader.viewer, place.object, lookup).name);
    const rows = await fetchRows(reader, {
      place,
      order,
      limit,
      fields: [...query.fields, lookup],
      forEach: sql`unnest(${texts([...new Set(parentIds)])}) parent (id)`,
      where: sql`${parent} = parent.id and ${pageCondition(scan)} and ${accessSql(place, accessTo(reader.viewer, place.object))}`,
    });
    const byParent = groupBy(rows, ({ record }) => record.values[lookup]);
    return parentIds.map((id) => scan.toPage(byParent.get(id) ?? []));
  });
}

export function countChildren(
  session: Session,
  query: RecordQuery,
  lookup: string,
  parentIds: readonly string[],
): Promise<number[]> {
  return session.read(async (reader) => {
    const { place, where } = compileQuery(reader.viewer, query);
    const parent = columnAt(place, readableField(reader.viewer, place.object, lookup).name);
    const rows = await readRows(
      reader,
      sql`select ${parent}, count(*)::int from ${tableAt(place)}
          where ${parent} = any(${texts(parentIds)}) and ${where} and ${accessSql(place, accessTo(reader.viewer, place.object))}
          group by 1`,
    );
    const counts = new Map(rows.map(([id, count]) => [id, Number(count)]));
    return parentIds.map((id) => counts.get(id) ?? 0);
  });
}
