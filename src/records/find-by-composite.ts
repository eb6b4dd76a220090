import { type SQL, sql } from 'drizzle-orm';
import type { Filter } from '../model/filter.ts';
import { type Field, fieldNamed, type SObject } from '../model/object.ts';
import { list, query, texts } from '../store/database.ts';
import {
  columnAt,
  comparable,
  filterSql,
  inside,
  type Place,
  systemPlace,
  tableAt,
} from '../store/predicate.ts';
import { requireAdmin } from './session.ts';
import { viewerIn, type Writer } from './writer.ts';

/** A field, after the lookups that lead to it. An empty one is always blank. */
export type FieldPath = readonly { readonly object: SObject; readonly field: Field }[];

/**
 * For each value that some have, the Ids of the records whose `paths`, joined by `;`, spell it, with blanks left out
 * or left empty. A part may itself hold `;`, so the value cannot be split, and the table is scanned. For administrators.
 */
export async function findIdsByComposite(
  writer: Writer,
  object: SObject,
  paths: readonly FieldPath[],
  values: readonly string[],
  where: Filter,
): Promise<Map<string, string[]>> {
  requireAdmin({ viewer: viewerIn(writer) });
  const place = systemPlace(writer.org, object);
  const text: Field = { ...fieldNamed(object, 'Id'), storage: 'text' };
  const given = values.filter((value) => !writer.backend.encoding.obstacleTo(value));
  const rows = await query<{ value: string; ids: string[] }>(
    writer.tx,
    sql`with spelled as materialized (
          select r0."Id" as id, ${comparable(sql`spelling`, text)} as key
          from ${tableAt(place)},
            lateral (select array[${list(paths.map((path) => textAt(place, path)))}] as parts) p,
            unnest(array[array_to_string(parts, ';'), array_to_string(parts, ';', '')]) spelling
          where ${filterSql(place, where)})
        select value, array_agg(distinct id) as ids
        from unnest(${texts(given)}) value join spelled on key = ${comparable(sql`value`, text)}
        group by value`,
  );
  return new Map(rows.map(({ value, ids }) => [value, ids]));
}

function textAt(place: Place, [step, ...rest]: FieldPath): SQL {
  if (!step) return sql`null::text`;
  const value = columnAt(place, step.field.name);
  if (!rest[0])
    return step.field.storage === 'number' ? sql`trim_scale(${value})::text` : sql`${value}::text`;
  const parent = inside(place, rest[0].object);
  return sql`(select ${textAt(parent, rest)} from ${tableAt(parent)} where ${columnAt(parent, 'Id')} = ${value})`;
}
