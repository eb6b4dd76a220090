import { type SQL, sql } from 'drizzle-orm';
import { type Access, EVERYTHING, isConstant, type KeyTest, keysOf } from '../access/expression.ts';
import { type Filter, matchesAbsent, not, type Operand } from '../model/filter.ts';
import { fold } from '../model/fold.ts';
import { rank } from '../model/level.ts';
import { type Field, fieldNamed, objectNamed, type SObject, targetsOf } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { unsealId } from '../model/seal.ts';
import { ints, list, literal, opaque, texts } from './database.ts';
import { foldSql } from './fold.ts';
import { shareView, unpackShare } from './share-view.ts';
import { column, LIVE, levelColumn, recordTable, shareTable, sqlType } from './tables.ts';

/** A table in a statement, and who is looking at it. */
export interface Place {
  readonly org: Org;
  readonly object: SObject;
  /** Tables are called `r0`, `r1`, … by how deep they are nested. */
  readonly depth: number;
  /** The records that exist for whoever asks, when a filter or a sort follows a relationship. */
  readonly visible: (object: SObject) => Access;
}

/** The table `r0`, as the system sees it. */
export function systemPlace(org: Org, object: SObject): Place {
  return { org, object, depth: 0, visible: () => EVERYTHING };
}

export function columnAt({ depth }: Place, name: string): SQL {
  return column(`r${depth}`, name);
}

/** The table and its alias, for a `from` clause. */
export function tableAt({ org, object, depth }: Place): SQL {
  return sql`${object.shares ? shareView(org, object.shares) : recordTable(object.name)} ${sql.raw(`r${depth}`)}`;
}

export function inside(place: Place, object: SObject): Place {
  return { ...place, object, depth: place.depth + 1 };
}

export function allSql(parts: readonly SQL[]): SQL {
  return parts.length === 0 ? sql`true` : sql`(${list(parts, ' and ')})`;
}

export function anySql(parts: readonly SQL[]): SQL {
  return parts.length === 0 ? sql`false` : sql`(${list(parts, ' or ')})`;
}

/** Whether a test counts the rows that an account has through its children. */
export function readsImplicitRows({ object }: Place, { slot, level }: KeyTest): boolean {
  return object.name === 'Account' && slot === 'own' && level === 'Read';
}

/** `from … where …`: the record's share rows `s` that would pass a test if their key were held. */
export function shareRowsSql(place: Place, test: KeyTest): SQL {
  const { slot, level } = test;
  return sql`${shareTable(place.object.name)} s where s.record = ${columnAt(place, 'seq')}
    ${readsImplicitRows(place, test) ? sql`` : sql`and s.child = 0`} and ${levelColumn(slot)} >= ${literal(rank(level))} and ${LIVE}`;
}

const MAX_PROBED_KEYS = 32;

/** The SQL reading of an access expression. */
export function accessSql(place: Place, access: Access): SQL {
  switch (access.kind) {
    case 'constant':
      return sql.raw(String(access.holds));
    case 'and':
    case 'or':
      return (access.kind === 'and' ? allSql : anySql)(access.of.map((part) => accessSql(place, part)));
    case 'keys': {
      const keys = keysOf(access);
      // As an index condition, a list is sorted again for each record. Kept from the index, it is hashed once.
      const key = keys.size > MAX_PROBED_KEYS ? sql`s.key + 0` : sql`s.key`;
      return sql`exists (select from ${shareRowsSql(place, access)} and ${key} = any(${ints(keys)}))`;
    }
    case 'parent': {
      const parent = inside(place, access.object);
      return sql`exists (select from ${tableAt(parent)}
        where ${columnAt(parent, 'Id')} = ${columnAt(place, access.field)} and ${accessSql(parent, access.access)})`;
    }
    case 'filter':
      return filterSql({ ...place, visible: () => EVERYTHING }, access.filter);
  }
}

/** The one compiler of filters. The result may be null where the filter is false. */
export function filterSql(place: Place, filter: Filter): SQL {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return (filter.kind === 'and' ? allSql : anySql)(filter.of.map((part) => filterSql(place, part)));
    case 'not':
      return negate(place, filter.of);
    case 'some': {
      const child = inside(place, objectNamed(place.org.objects, filter.object));
      return related(child, filter.field, columnAt(place, filter.outer ?? 'Id'), filter.where);
    }
    default: {
      // Behind a lookup to several objects, a field that this one lacks is blank.
      const field = place.object.fields.get(filter.field);
      if (!field) return sql.raw(String(matchesAbsent(filter)));
      if (filter.kind === 'parent') return parentSql(place, field, filter);
      if (!place.object.shares || field.name !== 'Id')
        return testSql(columnAt(place, field.name), field, filter);
      return idsSql(place, filter.kind === 'in' ? filter.values.map(String) : []);
    }
  }
}

function negate(place: Place, filter: Filter): SQL {
  const positive = filterSql(place, filter);
  // The planner understands a plain `not`, which is enough for a test that is never null.
  const isNeverNull = filter.kind === 'blank' || filter.kind === 'some' || filter.kind === 'parent';
  return isNeverNull ? sql`not (${positive})` : sql`(${positive}) is not true`;
}

function related(place: Place, field: string, equals: SQL, where: Filter): SQL {
  const visible = place.visible(place.object);
  if (isConstant(visible, false)) return sql`false`;
  return sql`exists (select from ${tableAt(place)}
    where ${columnAt(place, field)} = ${equals} and ${filterSql(place, where)} and ${accessSql(place, visible)})`;
}

/** A filter that an absent parent passes is turned around: there is no visible parent that fails it. */
function parentSql(place: Place, lookup: Field, { only, where }: Filter & { kind: 'parent' }): SQL {
  const passesAbsent = matchesAbsent(where);
  const found = anySql(
    targetsOf(place.org.objects, lookup)
      .filter(({ name }) => only === undefined || name === only)
      .map((target) =>
        related(inside(place, target), 'Id', columnAt(place, lookup.name), passesAbsent ? not(where) : where),
      ),
  );
  return passesAbsent ? sql`(not ${found})` : found;
}

type Test = Exclude<Filter, { kind: 'and' | 'or' | 'not' | 'some' | 'parent' }>;

const OPERATORS = { lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

/** The form in which a field's values are compared, sorted and indexed. */
export function comparable(value: SQL, field: Field, matchCase = false): SQL {
  return field.storage === 'text' && !matchCase ? foldSql(value) : value;
}

export function operandSql(field: Field, operand: Operand): SQL {
  return sql`${String(operand)}::${sqlType(field.storage)}`;
}

function testSql(value: SQL, field: Field, test: Test): SQL {
  if (test.kind === 'blank') return sql`${value} is null`;
  if (test.kind === 'includes') {
    return sql`string_to_array(${foldSql(value)}, ';') @> ${texts(test.values.map(fold))}`;
  }
  const stored = comparable(value, field, test.matchCase);
  const given = (operand: Operand): string =>
    field.storage === 'text' && !test.matchCase ? fold(String(operand)) : String(operand);
  switch (test.kind) {
    case 'like':
      return sql`${stored} like ${given(test.pattern)}::text`;
    case 'in': {
      if (test.byLocale)
        return sql`lower(${value}) = any(array(select lower(v) from unnest(${texts(test.values.map(String))}) v))`;
      const [only, ...others] = test.values;
      if (only !== undefined && others.length === 0)
        return sql`${stored} = ${operandSql(field, given(only))}`;
      const values = texts(test.values.map(given));
      return sql`${stored} = any(${values}::${sqlType(field.storage)}[])`;
    }
    default:
      return sql`${stored} ${sql.raw(OPERATORS[test.kind])} ${operandSql(field, given(test.value))}`;
  }
}

/** That the record has one of these Ids. A share's is not stored: it unseals to the row's `seq`, which starts with its record's. */
export function idsSql(place: Place, ids: readonly string[]): SQL {
  if (!place.object.shares) return sql`${columnAt(place, 'Id')} = any(${opaque(texts(ids))})`;
  const seqs = ids.flatMap((id) => unsealId(place.org.secret, place.object.prefix, id) ?? []);
  return sql`(${columnAt(place, 'record')} = any(${ints(seqs.map((seq) => unpackShare(seq).record))})
    and ${columnAt(place, 'seq')} = any(${texts(seqs.map(String))}::bigint[]))`;
}

/** The value at the end of a path of lookups, or null where a parent on the way is absent or hidden. */
export function pathSql(place: Place, [name = '', ...rest]: readonly string[]): SQL {
  const field = fieldNamed(place.object, name);
  if (rest.length === 0) return columnAt(place, field.name);
  const values = targetsOf(place.org.objects, field)
    .filter(({ fields }) => fields.has(rest[0] ?? ''))
    .map((target) => {
      const parent = inside(place, target);
      return sql`(select ${pathSql(parent, rest)} from ${tableAt(parent)}
        where ${columnAt(parent, 'Id')} = ${columnAt(place, field.name)} and ${accessSql(parent, place.visible(target))})`;
    });
  return sql`coalesce(${list(values)})`;
}
