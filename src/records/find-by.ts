import { sql } from 'drizzle-orm';
import { accessTo } from '../access/access-to.ts';
import { EVERY_RECORD, type Filter } from '../model/filter.ts';
import { parseValue } from '../model/value.ts';
import { query, texts } from '../store/database.ts';
import { accessSql, columnAt, comparable, tableAt } from '../store/predicate.ts';
import { sqlType } from '../store/tables.ts';
import { compileQuery, readableField } from './read/query.ts';
import { viewerIn, type Writer } from './writer.ts';

/** For each value that some have, the Ids of the records that the writer may read and whose `name` field has it. */
export async function findIds(
  writer: Writer,
  object: string,
  name: string,
  values: readonly string[],
  where: Filter = EVERY_RECORD,
): Promise<Map<string, string[]>> {
  const viewer = viewerIn(writer);
  const { place, where: condition } = compileQuery(viewer, { object, where });
  const field = readableField(viewer, place.object, name);
  const given = [...new Set(values)].filter((value) => !writer.backend.encoding.obstacleTo(value));
  const parsed = given.map((value) => parseValue(field.storage, value)?.toString() ?? null);
  const [stored, asked] = [columnAt(place, field.name), sql`asked.value::${sqlType(field.storage)}`];
  const rows = await query<{ given: string; ids: string[] }>(
    writer.tx,
    sql`select asked.given, array_agg(r0."Id" order by r0.seq) as ids
        from unnest(${texts(given.map((_, index) => String(index)))}, ${texts(parsed)}) asked (given, value)
        join ${tableAt(place)} on ${comparable(stored, field)} = ${comparable(asked, field)}
        where ${field.unique && field.caseSensitive ? sql`${stored} = ${asked}` : sql`true`}
          and ${condition} and ${accessSql(place, accessTo(viewer, place.object))}
        group by asked.given`,
  );
  return new Map(rows.map((row) => [given[Number(row.given)] ?? '', row.ids]));
}
