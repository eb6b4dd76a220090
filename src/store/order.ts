import { type SQL, sql } from 'drizzle-orm';
import type { Sort } from '../model/filter.ts';
import type { Field } from '../model/object.ts';
import { list, literal } from './database.ts';
import {
  allSql,
  anySql,
  columnAt,
  comparable,
  operandSql,
  type Place,
  pathSql,
  tableAt,
} from './predicate.ts';
import { hasIndex } from './sync-indexes.ts';

/** A sort, and the field at the end of its path. */
export interface SortKey extends Sort {
  readonly field: Field;
}

/** A total order: the keys, and then `seq`. */
export interface Order {
  readonly keys: readonly SortKey[];
  readonly seqDescending: boolean;
}

/** Where a row stands in an order. */
export interface Position {
  readonly values: readonly (string | null)[];
  readonly seq: string;
}

/** Ties go the way of the last key, so that one index gives the whole order. */
export function orderOf(keys: readonly SortKey[]): Order {
  return { keys, seqDescending: keys.at(-1)?.descending ?? false };
}

export function reverse({ keys, seqDescending }: Order): Order {
  return {
    keys: keys.map((key) => ({ ...key, descending: !key.descending, nullsLast: !key.nullsLast })),
    seqDescending: !seqDescending,
  };
}

function keySql(place: Place, { path, field }: SortKey): SQL {
  return comparable(pathSql(place, path), field);
}

/** An `order by` list over `values`, which has one expression for each key and then `seq`. */
export function orderBy({ keys, seqDescending }: Order, values: readonly SQL[]): SQL {
  const directions = [
    ...keys.map(
      ({ descending, nullsLast }) => `${descending ? 'desc' : 'asc'} nulls ${nullsLast ? 'last' : 'first'}`,
    ),
    seqDescending ? 'desc' : 'asc',
  ];
  return list(values.map((value, index) => sql`${value} ${sql.raw(directions[index] ?? '')}`));
}

/** The rows that come after `position`. */
export function afterSql(place: Place, { keys, seqDescending }: Order, position: Position): SQL {
  const beyond = (descending: boolean): SQL => sql.raw(descending ? '<' : '>');
  const seq = columnAt(place, 'seq');
  let after = sql`${seq} ${beyond(seqDescending)} ${position.seq}::bigint`;
  for (const [index, key] of [...keys.entries()].reverse()) {
    const [value, bound] = [keySql(place, key), position.values[index] ?? null];
    after =
      bound === null
        ? anySql([
            allSql([sql`${value} is null`, after]),
            ...(key.nullsLast ? [] : [sql`${value} is not null`]),
          ])
        : anySql([
            sql`${value} ${beyond(key.descending)} ${operandSql(key.field, bound)}`,
            allSql([sql`${value} = ${operandSql(key.field, bound)}`, after]),
            ...(key.nullsLast ? [sql`${value} is null`] : []),
          ]);
  }
  return after;
}

/** A stretch of an order that an index gives in one scan. */
interface Run {
  readonly where: SQL;
  readonly order: Order;
}

/** Whether an index gives the rows in this order, or at least by its first key. */
export function isIndexed({ keys: [first] }: Order): boolean {
  return !first || (first.path.length === 1 && (hasIndex(first.field) || first.field.type === 'Id'));
}

/**
 * Splits an indexed order into its blank and its filled rows. An index keeps nulls at one end, so as it is, it
 * serves only two of the four ways to sort, and no scan can start at a bound that has an `or … is null`.
 */
function runsOf(place: Place, order: Order, from: Position | undefined): Run[] {
  const [first, ...rest] = order.keys;
  if (!first || !isIndexed(order)) return [{ where: sql`true`, order }];
  const value = keySql(place, first);
  const bound = from?.values[0];
  const asIndexed = (descending: boolean): Order => ({
    ...order,
    keys: [{ ...first, descending, nullsLast: !descending }, ...rest],
  });
  const [row, start] =
    rest.length === 0
      ? [sql`(${value}, ${columnAt(place, 'seq')})`, (at: SQL) => sql`(${at}, ${from?.seq}::bigint)`]
      : [value, (at: SQL) => at];
  const onwards = sql.raw(first.descending ? '<=' : '>=');
  const filled = {
    where:
      typeof bound === 'string'
        ? sql`${row} ${onwards} ${start(operandSql(first.field, bound))}`
        : sql`${value} is not null`,
    order: asIndexed(first.descending),
  };
  const blank = { where: sql`${value} is null`, order: asIndexed(order.seqDescending) };
  const runs = first.nullsLast ? [filled, blank] : [blank, filled];
  return runs.slice(bound === undefined ? 0 : runs.indexOf(bound === null ? blank : filled));
}

/** The first `limit` rows after `from` that meet `where`, as `seq` and the keys `k0`, `k1`, … */
export function firstInOrder(
  place: Place,
  order: Order,
  from: Position | undefined,
  where: SQL,
  limit: number,
): SQL {
  const values = orderValues(place, order);
  const names = keyNames(order);
  const columns = list(values.map((value, index) => sql`${value} as ${names[index]}`));
  const after = from ? afterSql(place, order, from) : sql`true`;
  const runs = runsOf(place, order, from).map(
    (run) => sql`(select ${columns} from ${tableAt(place)} where ${run.where} and ${after} and ${where}
      order by ${orderBy(run.order, values)} limit ${literal(limit)})`,
  );
  return sql`select * from (${list(runs, ' union all ')}) runs order by ${orderBy(order, names)} limit ${literal(limit)}`;
}

/** What a row is sorted by: each key, and then its `seq`. */
export function orderValues(place: Place, order: Order): SQL[] {
  return [...order.keys.map((key) => keySql(place, key)), columnAt(place, 'seq')];
}

/** The names that `firstInOrder` gives to `orderValues`. */
export function keyNames({ keys }: Order): SQL[] {
  return [...keys.map((_, index) => sql.raw(`k${index}`)), sql`seq`];
}

/** The position in `orderValues`, fetched as text. */
export function positionOf(texts: readonly unknown[]): Position {
  return {
    values: texts.slice(0, -1).map((text) => (text === null ? null : String(text))),
    seq: String(texts.at(-1)),
  };
}
