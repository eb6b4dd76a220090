import { sql } from 'drizzle-orm';
import type { Access } from '../../access/expression.ts';
import type { Filter } from '../../model/filter.ts';
import { LEVELS, type Levels, SLOTS } from '../../model/level.ts';
import { groupBy } from '../../model/memo.ts';
import type { SObject } from '../../model/object.ts';
import { list, query, queryArrays } from '../../store/database.ts';
import { columnAt, filterSql, idsSql, systemPlace, tableAt } from '../../store/predicate.ts';
import { LIVE, levelColumn, recordTable, shareTable } from '../../store/tables.ts';
import { type Needs, needsOf, type Snapshot, signatureOf } from '../needs.ts';
import { nameFieldOf } from '../words.ts';

export interface Named {
  readonly object: SObject;
  readonly id: string;
  readonly name: string;
}

export interface StoredShare {
  readonly key: number;
  readonly cause: number;
  readonly levels: Levels;
}

/** All that some access expressions ask about one record, whoever may read it. */
export interface Evidence extends Named {
  /** Its live share rows by key. Those that children give under one key are alike, and count as one. */
  readonly shares: ReadonlyMap<number, readonly StoredShare[]>;
  /** By lookup field. */
  readonly parents: ReadonlyMap<string, Evidence>;
  passes(filter: Filter): boolean;
}

/** Undefined if the object has no such record. */
export function gather(
  snapshot: Snapshot,
  object: SObject,
  id: string,
  expressions: readonly Access[],
): Promise<Evidence | undefined> {
  return gatherNeeds(snapshot, object, id, needsOf(expressions));
}

async function gatherNeeds(
  snapshot: Snapshot,
  object: SObject,
  id: string,
  needs: Needs,
): Promise<Evidence | undefined> {
  const lookups = [...needs.parents];
  const nameField = nameFieldOf(object);
  const values = await readValues(snapshot, { object, id }, [
    ...lookups.map(([field]) => field),
    ...(nameField ? [nameField] : []),
  ]);
  if (!values) return undefined;
  const parents = new Map<string, Evidence>();
  for (const [index, [field, parent]] of lookups.entries()) {
    const parentId = values[index];
    const evidence = parentId && (await gatherNeeds(snapshot, parent.object, parentId, parent.needs));
    if (evidence) parents.set(field, evidence);
  }
  const verdicts = await testFilters(snapshot, { object, id }, [...needs.filters.values()]);
  const passed = new Set([...needs.filters.keys()].filter((_, index) => verdicts[index]));
  return {
    object,
    id,
    name: nameOf(object, id, values[lookups.length]),
    shares: groupBy(object.kind === 'owned' ? await readShares(snapshot, object, id) : [], ({ key }) => key),
    parents,
    passes: (filter) => passed.has(signatureOf(filter)),
  };
}

export function nameOf(object: SObject, id: string, name: string | null | undefined): string {
  return object.name === 'Case' && name ? `Case ${name}` : (name ?? id);
}

type Located = Pick<Named, 'object' | 'id'>;

/** Some of a record's fields, as text. */
export async function readValues(
  { db, org }: Snapshot,
  { object, id }: Located,
  fields: readonly string[],
): Promise<(string | null)[] | undefined> {
  const place = systemPlace(org, object);
  const columns = fields.map((field) => sql`${columnAt(place, field)}::text`);
  const [row] = await queryArrays(
    db,
    sql`select ${list([sql`true`, ...columns])} from ${tableAt(place)} where ${idsSql(place, [id])}`,
  );
  return row?.slice(1).map((value) => (typeof value === 'string' ? value : null));
}

/** A restriction rule that reads `$User` is another filter for each user. */
const FILTERS_AT_ONCE = 500;

export async function testFilters(
  { db, org }: Snapshot,
  { object, id }: Located,
  filters: readonly Filter[],
): Promise<boolean[]> {
  const place = systemPlace(org, object);
  const verdicts: boolean[] = [];
  for (let start = 0; start < filters.length; start += FILTERS_AT_ONCE) {
    const tests = filters.slice(start, start + FILTERS_AT_ONCE).map((filter) => filterSql(place, filter));
    const [row = []] = await queryArrays(
      db,
      sql`select ${list(tests)} from ${tableAt(place)} where ${idsSql(place, [id])}`,
    );
    verdicts.push(...row.map((verdict) => verdict === true));
  }
  return verdicts;
}

async function readShares({ db }: Snapshot, object: SObject, id: string): Promise<StoredShare[]> {
  const levels = list(SLOTS.map(levelColumn));
  const rows = await query<{ key: number; cause: number; ranks: number[] }>(
    db,
    sql`select s.key, s.cause, array[${levels}] as ranks from ${shareTable(object.name)} s
        where s.record = (select seq from ${recordTable(object.name)} where "Id" = ${id}) and ${LIVE}
        group by s.key, s.cause, ${levels} order by s.key, s.cause`,
  );
  return rows.map(({ key, cause, ranks }) => {
    const [own = 'None', Contact = 'None', Case = 'None', Opportunity = 'None'] = ranks.map(
      (rank) => LEVELS[rank],
    );
    return { key, cause, levels: { own, Contact, Case, Opportunity } };
  });
}
