import { type SQL, sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import type { Field, Objects, SObject } from '../model/object.ts';
import { type Db, list, literal, postgresErrorOf, query } from './database.ts';
import { counterName, identifier, recordTable, shorten } from './tables.ts';

const INDEX_KINDS = ['index', 'unique', 'unique exact'] as const;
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
function definitionsOf(field: Field): Partial<Record<IndexKind, SQL>> {
  const name = identifier(field.name);
  const folded = field.storage === 'text' ? sql`lower(${name})` : name;
  if (!hasIndex(field)) return {};
  return {
    index: sql`(${folded}, seq) ${field.storage === 'id' ? sql`where ${name} is not null` : sql``}`,
    ...(field.unique &&
      (field.caseSensitive ? { 'unique exact': sql`(${name})` } : { unique: sql`(${folded})` })),
  };
}

/** Makes and drops the indexes of fields, and makes the counters of AutoNumbers. */
export async function syncIndexes(db: Db, objects: Objects): Promise<void> {
  const relations = await query<{ name: string }>(
    db,
    sql`select relname as name from pg_class where relnamespace = 'rowcause_record'::regnamespace`,
  );
  const existing = new Set(relations.map(({ name }) => name));
  for (const object of objects.values()) {
    for (const field of object.kind === 'share' ? [] : object.fields.values()) {
      const definitions = definitionsOf(field);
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
