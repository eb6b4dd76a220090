import { type SQL, sql } from 'drizzle-orm';
import { RowcauseError, withArticle } from '../model/errors.ts';
import { groupBy } from '../model/memo.ts';
import type { Field, Objects, SObject, Storage } from '../model/object.ts';
import { type Db, list, query, queryOne } from './database.ts';
import { giveType, retype } from './retype.ts';
import { syncIndexes } from './sync-indexes.ts';
import { identifier, recordTable, SQL_TYPES, shareTable, shorten, sqlType } from './tables.ts';

/**
 * Makes the per-object tables fit `objects`. It goes by what the database has, so it also brings the tables of
 * an older release up to date. It never drops a table or a column. Run it inside `waitingAtMost`.
 */
export async function syncTables(db: Db, objects: Objects, before: Objects = objects): Promise<void> {
  const columns = await query<{ table: string; name: string; type: string }>(
    db,
    sql`select c.relname as table, a.attname as name, format_type(a.atttypid, a.atttypmod) as type
        from pg_class c join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
        where c.relnamespace = 'rowcause_record'::regnamespace and c.relkind = 'r'`,
  );
  const shareRelations = await query<{ name: string }>(
    db,
    sql`select relname as name from pg_class where relnamespace = 'rowcause_share'::regnamespace`,
  );
  const tables = groupBy(columns, ({ table }) => table);
  const shareTables = new Set(shareRelations.map(({ name }) => name));

  for (const object of objects.values()) {
    if (object.kind === 'share') continue;
    const stored = new Map(tables.get(shorten(object.name))?.map(({ name, type }) => [name, type]));
    if (stored.size === 0) await createTable(db, object);
    else await alterTable(db, object, before.get(object.name), stored);
    if (object.kind === 'owned' && !shareTables.has(shorten(object.name)))
      await createShareTable(db, object.name);
  }
  await syncIndexes(db, objects);
}

const COLUMN_OPTIONS: Partial<Record<Storage, string>> = {
  id: 'collate "C"',
  boolean: 'not null default false',
};

function columnDefinition({ name, storage }: Field): SQL {
  return sql`${identifier(name)} ${sqlType(storage)} ${sql.raw(COLUMN_OPTIONS[storage] ?? '')}`;
}

async function createTable(db: Db, { name, fields }: SObject): Promise<void> {
  await query(
    db,
    sql`create table ${recordTable(name)} (
          seq integer generated always as identity primary key,
          ${list([...fields.values()].map(columnDefinition))},
          unique ("Id"))`,
  );
}

/** `child` is 0, but on an ImplicitParent row. It comes early in the key so that an account's own rows are together. */
async function createShareTable(db: Db, object: string): Promise<void> {
  const table = shareTable(object);
  await query(
    db,
    sql`create table ${table} (
          record integer not null, child integer not null, key integer not null, cause smallint not null,
          level smallint not null, contact_level smallint not null, case_level smallint not null,
          opportunity_level smallint not null, expires_at timestamptz,
          primary key (record, child, key, cause));
        create index on ${table} (key, record);
        create index on ${table} (expires_at) where expires_at is not null;
        ${object === 'Account' ? sql`create index on ${table} (child) where child > 0` : sql``}`,
  );
}

async function alterTable(
  db: Db,
  object: SObject,
  before: SObject | undefined,
  stored: ReadonlyMap<string, string>,
): Promise<void> {
  const table = recordTable(object.name);
  const has = async (condition: SQL): Promise<boolean> => {
    await query(db, sql`lock table ${table} in share mode`);
    return (
      await queryOne<{ found: boolean }>(
        db,
        sql`select exists (select from ${table} r where ${condition}) as found`,
      )
    ).found;
  };
  const mastersOf = ({ masters }: SObject): string =>
    masters
      .map(({ name }) => name)
      .sort()
      .join();
  const refuse = (message: string): never => {
    throw new RowcauseError('INVALID_METADATA', message);
  };

  for (const field of object.fields.values()) {
    const name = identifier(field.name);
    const type = stored.get(shorten(field.name));
    const old = before?.fields.get(field.name);
    const retyped = type !== SQL_TYPES[field.storage] || (old && old.storage !== field.storage);
    if (type === undefined) await query(db, sql`alter table ${table} add column ${columnDefinition(field)}`);
    else if (
      field.storage === 'id' &&
      type === 'text' &&
      old &&
      String(old.referenceTo) !== String(field.referenceTo)
    ) {
      const absent = field.referenceTo.map(
        (to) => sql`not exists (select from ${recordTable(to)} where "Id" = r.${name} collate "C")`,
      );
      if (await has(sql`r.${name} is not null and ${list(absent, ' and ')}`)) {
        refuse(
          `${object.name}.${field.name} cannot become a lookup to ${field.referenceTo}: it holds other values`,
        );
      }
      await query(db, sql`alter table ${table} alter column ${name} type text collate "C"`);
    } else if (retyped && old?.untyped && type === 'text') await giveType(db, object, field);
    else if (retyped) {
      if (
        field.storage !== 'text' &&
        (await has(type === 'boolean' ? sql`${name}` : sql`${name} is not null`))
      ) {
        refuse(
          `${object.name}.${field.name} cannot become ${withArticle(field.type)} while it holds values: add a new field`,
        );
      }
      await retype(db, object, field);
    }
  }
  if (before && mastersOf(before) !== mastersOf(object)) {
    const orphans =
      object.kind === before.kind
        ? object.masters.map(({ name }) => sql`${identifier(name)} is null`)
        : [sql`true`];
    if (await has(list(orphans, ' or '))) {
      refuse(`${object.name} has records, so it cannot gain or lose a master: export and delete them first`);
    }
  }
}
