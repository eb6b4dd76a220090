import { type SQL, sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import type { Field, Objects, SObject } from '../model/object.ts';
import { type Db, list, literal, postgresErrorOf, query } from './database.ts';
import { foldSql } from './fold.ts';
import { counterName, identifier, recordTable, shorten } from './tables.ts';
import { findTwins } from './twins.ts';

/** `twins` stands in for `unique` while a field has values that only format 1 told apart. */
const INDEX_KINDS = ['index', 'unique', 'unique exact', 'twins'] as const;
type IndexKind = (typeof INDEX_KINDS)[number];

const UNIQUE_VIOLATION = '23505';

function indexName(object: SObject, field: Field, kind: IndexKind): string {
  return shorten(`${object.name}.${field.name} ${kind}`);
}

/** Long text does not fit a B-tree entry. */
export function hasIndex(field: Field): boolean {
  return field.indexed === true && field.type !== 'LongTextArea';
}

/** Each index ends in `seq`, which breaks ties, so that it gives a sorted page by itself. */
function definitionsOf(field: Field, keepsTwins: boolean): Partial<Record<IndexKind, SQL>> {
  const name = identifier(field.name);
  const folded = field.storage === 'text' ? foldSql(name) : name;
  if (!hasIndex(field)) return {};
  const index = sql`(${folded}, seq) ${field.storage === 'id' ? sql`where ${name} is not null` : sql``}`;
  if (!field.unique) return { index };
  if (field.caseSensitive) return { index, 'unique exact': sql`(${name})` };
  return keepsTwins ? { index, twins: sql`(${name})` } : { index, unique: sql`(${folded})` };
}

/** Whether the field is without the index that keeps two writers from saving one value in different cases. */
export function lacksUniqueIndexSql(object: SObject, field: Field): SQL {
  return sql`to_regclass(${`rowcause_record."${indexName(object, field, 'twins')}"`}::text) is not null`;
}

/** Format 1's indexes of text were on `lower()`, which goes by the locale. This makes them again. */
export async function refoldIndexes(db: Db, objects: Objects): Promise<void> {
  const stale = await query<{ name: string }>(
    db,
    sql`select indexname as name from pg_indexes where schemaname = 'rowcause_record' and indexdef ~ '[(]"?lower"?[(]'`,
  );
  const [names, tables] = [new Set(stale.map(({ name }) => name)), new Set<string>()];
  for (const object of objects.values()) {
    for (const field of object.fields.values()) {
      if (!INDEX_KINDS.some((kind) => names.has(indexName(object, field, kind)))) continue;
      await dropIndexes(db, object, field);
      tables.add(object.name);
      const { twins } = definitionsOf(field, true);
      if (twins && (await hasTwins(db, object, field))) await createIndex(db, object, field, 'twins', twins);
    }
  }
  if (tables.size === 0) return;
  await syncIndexes(db, objects);
  // The statistics of an expression went with its index.
  await query(db, sql`analyze ${list([...tables].map(recordTable))}`);
}

async function hasTwins(db: Db, object: SObject, field: Field): Promise<boolean> {
  return (await findTwins(db, object, field, 1)).length > 0;
}

async function relationNames(db: Db): Promise<Set<string>> {
  const relations = await query<{ name: string }>(
    db,
    sql`select relname as name from pg_class where relnamespace = 'rowcause_record'::regnamespace`,
  );
  return new Set(relations.map(({ name }) => name));
}

/** The only unique fields that can have values which differ just in case. */
export async function fieldsWithTwins(
  db: Db,
  objects: Objects,
): Promise<{ object: SObject; field: Field }[]> {
  const existing = await relationNames(db);
  return [...objects.values()]
    .flatMap((object) => [...object.fields.values()].map((field) => ({ object, field })))
    .filter(({ object, field }) => existing.has(indexName(object, field, 'twins')));
}

/** Makes and drops the indexes of fields, and makes the counters of AutoNumbers. */
export async function syncIndexes(db: Db, objects: Objects): Promise<void> {
  const existing = await relationNames(db);
  for (const object of objects.values()) {
    for (const field of object.kind === 'share' ? [] : object.fields.values()) {
      const keepsTwins =
        existing.has(indexName(object, field, 'twins')) && (await hasTwins(db, object, field));
      const definitions = definitionsOf(field, keepsTwins);
      for (const kind of INDEX_KINDS) {
        const [name, definition] = [indexName(object, field, kind), definitions[kind]];
        if (!definition && existing.has(name))
          await query(db, sql`drop index rowcause_record.${identifier(name)}`);
        if (definition && !existing.has(name)) await createIndex(db, object, field, kind, definition);
      }
      if (field.type === 'AutoNumber' && !existing.has(shorten(`${object.name}.${field.name}`))) {
        const start = literal(Math.max(0, Math.trunc(field.startingNumber ?? 1)));
        await query(
          db,
          sql`create sequence ${sql.raw(counterName(object.name, field.name))} minvalue 0 start ${start}`,
        );
      }
    }
  }
}

async function createIndex(
  db: Db,
  object: SObject,
  field: Field,
  kind: IndexKind,
  definition: SQL,
): Promise<void> {
  try {
    await query(
      db,
      sql`create ${sql.raw(kind === 'index' ? '' : 'unique')} index ${identifier(indexName(object, field, kind))}
          on ${recordTable(object.name)} ${definition}`,
    );
  } catch (error) {
    if (postgresErrorOf(error)?.code !== UNIQUE_VIOLATION) throw error;
    throw new RowcauseError(
      'INVALID_METADATA',
      `${object.name}.${field.name} cannot be unique: two records have the same value`,
    );
  }
}

export async function dropIndexes(db: Db, object: SObject, field: Field): Promise<void> {
  const names = INDEX_KINDS.map((kind) => sql`rowcause_record.${identifier(indexName(object, field, kind))}`);
  await query(db, sql`drop index if exists ${list(names)}`);
}
