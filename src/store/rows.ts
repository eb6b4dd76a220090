import { type SQL, sql } from 'drizzle-orm';
import type { Field, SObject, Storage, Value, Values } from '../model/object.ts';
import type { Row } from '../model/org.ts';
import { parseDateTime, parseTime } from '../model/value.ts';
import {
  areFew,
  type Db,
  ints,
  list,
  literal,
  opaque,
  query,
  queryArrays,
  queryOne,
  type RunOptions,
  texts,
} from './database.ts';
import { column, counterName, identifier, recordTable, sqlType } from './tables.ts';

/** A value as PostgreSQL sends it, in the form of `Value`. */
export function decodeValue(storage: Storage, raw: unknown): Value {
  if (typeof raw === 'boolean') return raw;
  if (typeof raw !== 'string') return null;
  if (storage === 'time') return parseTime(raw) ?? null;
  return storage === 'datetime' ? decodeDateTime(raw) : raw;
}

function decodeDateTime(raw: string): string {
  // In UTC it is `2024-01-31 09:30:00.12+00`, with as few decimals as it needs.
  if (raw.endsWith('+00'))
    return `${raw.slice(0, 10)}T${raw.slice(11, 19)}.${raw.slice(20, -3).padEnd(3, '0')}Z`;
  // Another client of a pooler may have left its own zone on the connection.
  const instant = parseDateTime(raw);
  if (!instant) throw new Error("A date-time cannot be read in the connection's TimeZone and DateStyle");
  return instant;
}

export function decodeValues(
  fields: readonly Field[],
  raw: readonly unknown[],
  offset: number,
): Record<string, Value> {
  const values: Record<string, Value> = {};
  for (const [index, { name, storage }] of fields.entries())
    values[name] = decodeValue(storage, raw[offset + index]);
  return values;
}

/** Whole rows of the table `r0`, with no regard to access. `rest` follows `where`. */
export async function selectRows(
  db: Db,
  object: SObject,
  rest: SQL = sql`true order by r0.seq`,
  options?: RunOptions,
): Promise<Row[]> {
  const fields = [...object.fields.values()];
  const columns = list(fields.map(({ name }) => column('r0', name)));
  const rows = await queryArrays(
    db,
    sql`select r0.seq, ${columns} from ${recordTable(object.name)} r0 where ${rest}`,
    options,
  );
  return rows.map((raw) => {
    const values = decodeValues(fields, raw, 1);
    return { seq: Number(raw[0]), id: String(values.Id), values };
  });
}

/** `unnest` over one array a field, so that a batch of any size is one statement with few parameters. */
function asTable(fields: readonly Field[], rows: readonly Values[], leading: readonly SQL[] = []): SQL {
  const arrays = fields.map(({ name }) => texts(rows.map((values) => values[name]?.toString() ?? null)));
  return sql`unnest(${list([...leading, ...arrays].map((array) => (areFew(rows) ? opaque(array) : array)))})`;
}

function cast(field: Field, index: number): SQL {
  const value = sql`${sql.raw(`given.c${index}`)}::${sqlType(field.storage)}`;
  return field.storage === 'boolean' ? sql`coalesce(${value}, false)` : value;
}

function columnNames(fields: readonly Field[]): SQL {
  return sql.raw(fields.map((_field, index) => `c${index}`).join(', '));
}

/** Inserts rows that have their Ids, and returns their `seq`s in order. */
export async function insertRows(db: Db, object: SObject, rows: readonly Values[]): Promise<number[]> {
  const fields = [...object.fields.values()].filter(({ name }) =>
    rows.some((values) => values[name] != null),
  );
  const { seqs } = await queryOne<{ seqs: number[] }>(
    db,
    sql`with inserted as (
          insert into ${recordTable(object.name)} (${list(fields.map(({ name }) => identifier(name)))})
          select ${list(fields.map(cast))} from ${asTable(fields, rows)} with ordinality as given (${columnNames(fields)}, n)
          order by given.n
          returning seq)
        select array_agg(seq order by seq) as seqs from inserted`,
    { prepare: true },
  );
  return seqs;
}

/** Sets `fields` on rows that the transaction has locked. */
export async function updateRows(
  db: Db,
  object: SObject,
  fields: readonly Field[],
  rows: readonly Row[],
): Promise<void> {
  const seqs = ints(rows.map(({ seq }) => seq));
  const prepare = areFew(rows);
  await query(
    db,
    sql`update ${recordTable(object.name)} r
        set ${list(fields.map((field, index) => sql`${identifier(field.name)} = ${cast(field, index)}`))}
        from ${asTable(
          fields,
          rows.map(({ values }) => values),
          [seqs],
        )} as given (seq, ${columnNames(fields)})
        where r.seq = given.seq and r.seq = any(${prepare ? opaque(seqs) : seqs})`,
    { prepare },
  );
}

export async function deleteRows(db: Db, object: SObject, seqs: readonly number[]): Promise<void> {
  await query(db, sql`delete from ${recordTable(object.name)} where seq = any(${ints(seqs)})`);
}

/**
 * Locks records against other writers and jobs. Whoever changes a record's share rows holds this lock. It does
 * not wait for a lookup's `for key share`, so writes to an account and to its children pass each other.
 */
export async function lockRecords(db: Db, object: string, condition: SQL, limit?: number): Promise<number[]> {
  const rows = await query<{ seq: number }>(
    db,
    sql`select seq from ${recordTable(object)} r0 where ${condition} order by seq limit ${limit === undefined ? sql`all` : literal(limit)} for no key update`,
  );
  return rows.map(({ seq }) => seq);
}

/** The next `count` numbers of an AutoNumber field, all above `taken`. */
export async function nextNumbers(
  db: Db,
  object: SObject,
  field: Field,
  count: number,
  taken: number,
): Promise<string[]> {
  const counter = counterName(object.name, field.name);
  if (taken > 0) {
    await query(
      db,
      sql`select setval(${counter}::regclass, ${taken}::bigint) from ${sql.raw(counter)} where last_value <= ${taken}::bigint`,
    );
  }
  const rows = await query<{ n: string }>(
    db,
    sql`select nextval(${counter}::regclass) as n from generate_series(1, ${count}::int)`,
  );
  return rows.map(({ n }) => n);
}
