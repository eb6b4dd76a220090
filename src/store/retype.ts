import { type SQL, sql } from 'drizzle-orm';
import { quote, RowcauseError, withArticle } from '../model/errors.ts';
import type { Field, SObject, Storage } from '../model/object.ts';
import { type Db, postgresErrorOf, query } from './database.ts';
import { dropIndexes } from './sync-indexes.ts';
import { identifier, recordTable, sqlType } from './tables.ts';

/** Values are kept as text. Any other new type is only ever given to an empty column. */
export function retype(db: Db, object: SObject, field: Field): Promise<void> {
  const empty = sql.raw(field.storage === 'boolean' ? 'false' : 'null');
  return alterType(
    db,
    object,
    field,
    field.storage === 'text' ? sql`${identifier(field.name)}::text` : empty,
  );
}

const DAY = String.raw`\d{4}-\d\d-\d\d`;
const CLOCK = String.raw`\d\d:\d\d(:\d\d(\.\d{1,3})?)?`;

/** PostgreSQL would also take `yes`, `NaN`, `today` and `1/2/3`, and guess what they mean. */
const PLAIN_FORMS: Partial<Record<Storage, string>> = {
  boolean: 'true|false|1|0',
  number: String.raw`-?\d{1,100}(\.\d{1,100})?`,
  date: DAY,
  time: `${CLOCK}Z?`,
  datetime: String.raw`${DAY}T${CLOCK}(Z|[+-]\d\d:?\d\d)`,
};

/** A field whose type was not known has kept its values as they were written. Now they are read as that type. */
export async function giveType(db: Db, object: SObject, field: Field): Promise<void> {
  const name = identifier(field.name);
  const refusal = (what: string): RowcauseError =>
    new RowcauseError(
      'INVALID_METADATA',
      `${object.name}.${field.name} cannot become ${withArticle(field.type)} while it holds ${what}: change or clear that first`,
    );
  await query(db, sql`lock table ${recordTable(object.name)} in share mode`);
  const [odd] = await query<{ value: string }>(
    db,
    sql`select ${name} as value from ${recordTable(object.name)}
        where ${name} collate "C" !~* ${`^(${PLAIN_FORMS[field.storage] ?? ''})$`} limit 1`,
  );
  if (odd) throw refusal(quote(odd.value));
  const value = sql`${name}::${sqlType(field.storage)}`;
  await alterType(
    db,
    object,
    field,
    field.storage === 'boolean' ? sql`coalesce(${value}, false)` : value,
  ).catch((error) => {
    throw postgresErrorOf(error)?.code === NO_SUCH_MOMENT
      ? refusal('a day or a time that does not exist')
      : error;
  });
}

const NO_SUCH_MOMENT = '22008';

export async function alterType(db: Db, object: SObject, field: Field, value: SQL): Promise<void> {
  const [table, name] = [recordTable(object.name), identifier(field.name)];
  const collation = sql.raw(field.storage === 'id' ? 'collate "C"' : '');
  await dropIndexes(db, object, field);
  await query(
    db,
    sql`alter table ${table} alter column ${name} drop default, alter column ${name} drop not null;
        alter table ${table} alter column ${name} type ${sqlType(field.storage)} ${collation} using ${value};
        ${field.storage === 'boolean' ? sql`alter table ${table} alter column ${name} set default false, alter column ${name} set not null` : sql``}`,
  );
}
