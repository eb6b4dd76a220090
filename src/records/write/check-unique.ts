import { sql } from 'drizzle-orm';
import { acceptsPrefix } from '../../model/build-objects.ts';
import { quote } from '../../model/errors.ts';
import { prefixOf } from '../../model/id.ts';
import type { Field } from '../../model/object.ts';
import { query, texts } from '../../store/database.ts';
import { possibleHomes } from '../../store/id-prefixes.ts';
import { lock } from '../../store/locks.ts';
import { comparable } from '../../store/predicate.ts';
import { lacksUniqueIndexSql } from '../../store/sync-indexes.ts';
import { column, recordTable, sqlType } from '../../store/tables.ts';
import { type Batch, refuse, standing } from './batch.ts';

/** A taken value is told even when its record is hidden, but never which record that is. */
export async function checkUnique(batch: Batch): Promise<void> {
  for (const field of batch.object.fields.values()) if (field.unique) await checkField(batch, field);
}

async function checkField(batch: Batch, field: Field): Promise<void> {
  const { writer, object } = batch;
  const changes = standing(batch).filter(({ values }) => values[field.name] != null);
  if (changes.length === 0) return;
  const [stored, given] = [column('r', field.name), sql`given.value::${sqlType(field.storage)}`];
  const repeats = sql`select n::int from (
          select given.*, row_number() over (partition by ${comparable(given, field, field.caseSensitive)} order by n) as repeat
          from unnest(${texts(changes.map(({ values }) => String(values[field.name])))},
                      ${texts(changes.map(({ before }) => before?.id ?? ''))}) with ordinality as given (value, id, n)) given
        where repeat > 1 or exists (
          select from ${recordTable(object.name)} r
          where ${comparable(stored, field, field.caseSensitive)} = ${comparable(given, field, field.caseSensitive)} and r."Id" <> given.id)`;
  let taken = await query<{ n: number }>(
    writer.tx,
    sql`${repeats} union all select 0 where ${lacksUniqueIndexSql(object, field)}`,
  );
  // With no index to stop the second of two writers, they take turns.
  if (taken.some(({ n }) => n === 0)) {
    await lock(writer.tx, 'uniqueField', 'exclusive', `${object.name}.${field.name}`);
    taken = await query(writer.tx, repeats);
  }
  for (const change of taken.flatMap(({ n }) => changes[n - 1] ?? [])) {
    const message = `${field.name} must be unique, and ${quote(String(change.values[field.name]))} is taken`;
    refuse(change, field.name === 'Username' ? 'DUPLICATE_USERNAME' : 'DUPLICATE_VALUE', message, field.name);
  }
}

/** A loaded Id must suit its object, and be no other object's. */
export async function checkLoadedIds(batch: Batch): Promise<void> {
  const { writer, object } = batch;
  const loaded = new Map(
    standing(batch).flatMap((change) =>
      change.id && change.id !== change.before?.id ? [[change.id, change]] : [],
    ),
  );
  if (loaded.size === 0) return;
  for (const prefix of [...new Set([...loaded.keys()].map(prefixOf))].sort())
    await lock(writer.tx, 'idPrefix', 'exclusive', prefix);
  for (const [id, change] of loaded) {
    if (!acceptsPrefix(object, prefixOf(id)))
      refuse(
        change,
        'MALFORMED_ID',
        `${id} is not an Id of ${object.name}, whose Ids start with ${object.prefix}`,
        'Id',
      );
  }
  for (const [other, ids] of await possibleHomes(writer.tx, writer.org.objects, [...loaded.keys()])) {
    if (other === object || other.kind === 'share') continue;
    const taken = await query<{ id: string }>(
      writer.tx,
      sql`select "Id" as id from ${recordTable(other.name)} where "Id" = any(${texts(ids)})`,
    );
    for (const change of taken.flatMap(({ id }) => loaded.get(id) ?? [])) {
      refuse(change, 'DUPLICATE_VALUE', `${change.id} is already an Id of ${other.name}`, 'Id');
    }
  }
}
