import { type SQL, sql } from 'drizzle-orm';
import type { Sort } from '../model/filter.ts';
import type { Field } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import type { LogEntry } from '../store/change-log.ts';
import { type Db, ints, literal, opaque, query, queryOne } from '../store/database.ts';
import { comparable } from '../store/predicate.ts';
import { hasIndex } from '../store/sync-indexes.ts';
import { column, recordTable } from '../store/tables.ts';
import type { BorrowedBitmap } from './bitmap.ts';
import { FILLED, Ranking } from './ranking.ts';
import { packed, recordsOf, type Source, streamPacked, type Touched, touchesFields } from './source.ts';

/** Whole chunks of a ranking, at four bytes a record. */
const BYTES_A_ROW = FILLED * 4 * 64;

/**
 * An object's records as an indexed field sorts them. It holds no values and compares none: PostgreSQL says which
 * record comes before a changed one, so the order is that of its collation.
 */
export class SortOrder implements Source {
  readonly watches: readonly string[];
  readonly #object: string;
  readonly #field: Field;
  #filled = new Ranking();
  #blank = new Ranking();

  constructor(object: string, field: Field) {
    this.watches = [object];
    this.#object = object;
    this.#field = field;
  }

  get bytes(): number {
    return this.#filled.bytes + this.#blank.bytes;
  }

  /** The first members of a set, from the start or after a record. Undefined if that record is not known. */
  first(
    set: BorrowedBitmap,
    { descending, nullsLast }: Sort,
    limit: number,
    after?: number,
  ): number[] | undefined {
    const runs = nullsLast ? [this.#filled, this.#blank] : [this.#blank, this.#filled];
    const start = after === undefined ? 0 : runs.findIndex((run) => run.has(after));
    if (start < 0) return undefined;
    const found: number[] = [];
    for (const [index, run] of runs.slice(start).entries()) {
      if (found.length === limit) break;
      found.push(
        ...run.first(set, limit - found.length, descending ? -1 : 1, index === 0 ? after : undefined),
      );
    }
    return found;
  }

  async load(db: Db): Promise<void> {
    const [table, value] = [recordTable(this.#object), this.#value('r')];
    const { last } = await queryOne<{ last: number | null }>(db, sql`select max(seq) as last from ${table}`);
    this.#filled.reserve(last ?? 0);
    for (const [run, test] of [
      [this.#filled, sql`is not null`],
      [this.#blank, sql`is null`],
    ] as const) {
      // An aggregate keeps the order of its subquery as long as nothing is joined to that.
      const whole = sql`select ${packed(sql`seq`)} as bytes
        from (select seq from ${table} r where ${value} ${test} order by ${value}, seq) sorted`;
      const statement = sql`select 0 as label, substring(bytes from start for ${literal(BYTES_A_ROW)}) as bytes
        from (${whole}) whole, generate_series(1, length(bytes), ${literal(BYTES_A_ROW)}) start`;
      await streamPacked(db, statement, 1, (seqs) => run.append(seqs));
    }
  }

  fits({ objects }: Org): boolean {
    const field = objects.get(this.#object)?.fields.get(this.#field.name);
    return field?.storage === this.#field.storage && hasIndex(field);
  }

  isAffectedBy(entry: LogEntry): boolean {
    return touchesFields(entry, this.#object, [this.#field.name]);
  }

  async reread(db: Db, _org: Org, entries: readonly LogEntry[]): Promise<() => Touched> {
    const [records, table] = [recordsOf(entries), recordTable(this.#object)];
    const [value, other] = [this.#value('r'), this.#value('o')];
    const lastOf = (condition: SQL): SQL =>
      sql`(select seq from ${table} o where ${condition} order by ${other} desc, o.seq desc limit 1)`;
    const rows = await query<{ seq: number; isBlank: boolean; previous: number | null }>(
      db,
      sql`select seq, ${value} is null as "isBlank", case
            when ${value} is null then ${lastOf(sql`${other} is null and o.seq < r.seq`)}
            else ${lastOf(sql`(${other}, o.seq) < (${value}, r.seq)`)} end as previous
          from ${table} r where seq = any(${opaque(ints(records))}) order by ${value}, seq`,
      { prepare: true },
    );
    return () => {
      for (const run of [this.#filled, this.#blank]) for (const record of records) run.remove(record);
      // In order, so that the record before each is in its place by then.
      for (const { seq, isBlank, previous } of rows) {
        (isBlank ? this.#blank : this.#filled).insert(seq, previous ?? undefined);
      }
      return { records: [] };
    };
  }

  free(): void {
    [this.#filled, this.#blank] = [new Ranking(), new Ranking()];
  }

  #value(alias: string): SQL {
    return comparable(column(alias, this.#field.name), this.#field);
  }
}
