import { type SQL, sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import { isConstant } from '../../access/expression.ts';
import { RowcauseError, withArticle } from '../../model/errors.ts';
import type { Field, Value, Values } from '../../model/object.ts';
import { list, literal } from '../../store/database.ts';
import { listAccessSql } from '../../store/list-access.ts';
import { columnAt, comparable, type Place, tableAt } from '../../store/predicate.ts';
import { decodeValue, decodeValues } from '../../store/rows.ts';
import { membershipSql, validitySql } from '../../visibility/membership-sql.ts';
import type { Session } from '../session.ts';
import { type CompiledQuery, compileQuery, type RecordQuery, readableField } from './query.ts';
import { type Reader, readRows } from './reader.ts';

export const AGGREGATES = ['sum', 'avg', 'min', 'max'] as const;
export type Aggregate = (typeof AGGREGATES)[number];

const MAX_GROUPS = 10_000;

export interface AggregateQuery extends RecordQuery {
  readonly groupBy: readonly string[];
  readonly measures: readonly { readonly aggregate: Aggregate; readonly field: string }[];
}

export interface AggregateGroup {
  readonly group: Values;
  readonly count: number;
  /** In the order of the query's. */
  readonly measures: readonly Value[];
}

/** How many records match that the caller may read. */
export function countRecords(session: Session, query: RecordQuery): Promise<number> {
  return session.read(async (reader) => {
    const compiled = compileQuery(reader.viewer, query);
    const { place, isUnfiltered } = compiled;
    const access = accessTo(reader.viewer, place.object);
    if (isConstant(access, false)) return 0;
    const size = isUnfiltered
      ? await reader.sets?.read(reader.viewer, place.object, (set) => set.size)
      : undefined;
    if (size !== undefined) return size;
    const [[, count] = []] = await overVisible(reader, compiled, sql`count(*)::int`, sql``);
    return Number(count);
  });
}

function canAggregate(aggregate: Aggregate, { storage }: Field): boolean {
  return storage === 'number' || (aggregate.startsWith('m') && storage !== 'boolean' && storage !== 'id');
}

/** Totals over the records that the caller may read: one entry for each group, in the order of their values. */
export function aggregateRecords(session: Session, query: AggregateQuery): Promise<AggregateGroup[]> {
  return session.read(async (reader) => {
    const compiled = compileQuery(reader.viewer, query);
    const { place } = compiled;
    const groups = query.groupBy.map((name) => readableField(reader.viewer, place.object, name));
    const measures = query.measures.map(({ aggregate, field }) => ({
      aggregate,
      field: readableField(reader.viewer, place.object, field),
    }));
    // Text is grouped without case, as it is matched. A group goes by one of its spellings.
    const keys = groups.map((field) => comparable(columnAt(place, field.name), field));
    const labels = groups.map((field) =>
      field.storage === 'text'
        ? sql`min(${columnAt(place, field.name)} collate "C")`
        : columnAt(place, field.name),
    );
    const rows = await overVisible(
      reader,
      compiled,
      list([
        sql`count(*)::int`,
        ...labels,
        ...measures.map(({ aggregate, field }) => measureSql(place, aggregate, field)),
      ]),
      keys.length === 0
        ? sql``
        : sql`group by ${list(keys)} order by ${list(keys.map((key) => sql`${key} nulls first`))} limit ${literal(MAX_GROUPS + 1)}`,
    );
    if (rows.length > MAX_GROUPS) {
      throw new RowcauseError(
        'LIMIT_EXCEEDED',
        `There are more than ${MAX_GROUPS} groups: narrow the filter, or group by less`,
      );
    }
    return rows.map((raw) => ({
      count: Number(raw[1]),
      group: decodeValues(groups, raw, 2),
      measures: measures.map(({ field }, index) =>
        decodeValue(field.storage, raw[2 + groups.length + index]),
      ),
    }));
  });
}

function measureSql(place: Place, aggregate: Aggregate, field: Field): SQL {
  if (!canAggregate(aggregate, field)) {
    throw new RowcauseError(
      'BAD_USER_INPUT',
      `${place.object.name}.${field.name} is ${withArticle(field.type)}, which has no ${aggregate}`,
    );
  }
  const value = columnAt(place, field.name);
  if (field.storage === 'text')
    return sql`(${sql.raw(aggregate)}(array[${comparable(value, field)}, ${value}]) filter (where ${value} is not null))[2]`;
  // An average is seldom an exact decimal, so it is given as the nearest double.
  return aggregate === 'avg' ? sql`avg(${value})::float8::text` : sql`${sql.raw(aggregate)}(${value})`;
}

/**
 * Aggregates cannot be checked row by row. So the set stands in for the share table only if the statement itself
 * finds that nothing has changed since the set was true; values and access are then of one snapshot.
 */
async function overVisible(
  reader: Reader,
  { place, where }: CompiledQuery,
  columns: SQL,
  rest: SQL,
): Promise<unknown[][]> {
  const access = accessTo(reader.viewer, place.object);
  const select = (visible: SQL): SQL =>
    sql`select true, ${columns} from ${tableAt(place)} where ${visible} and ${where} ${rest}`;
  const fromSet =
    access.kind !== 'constant' &&
    (await reader.sets?.read(reader.viewer, place.object, (set, { validity }) => {
      const isValid = validitySql(validity());
      return sql`select result.*, ${isValid} from (select) one left join (${select(sql`${isValid} and ${membershipSql(set)}`)}) result on true`;
    }));
  if (fromSet) {
    const rows = await readRows(reader, sql`select true, totals.* from (${fromSet}) totals`);
    if (rows[0]?.at(-2) === true) return rows.map((row) => row.slice(1)).filter(([isRow]) => isRow);
  }
  return readRows(reader, select(listAccessSql(place, access)));
}
