import { type SQL, sql } from 'drizzle-orm';
import { type Filter, fieldsRead, leavesOf } from '../model/filter.ts';
import { fieldNamed, objectNamed, type SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import type { LogEntry } from '../store/change-log.ts';
import { type Db, ints, list, opaque, query } from '../store/database.ts';
import { filterSql, systemPlace } from '../store/predicate.ts';
import { column, recordTable } from '../store/tables.ts';
import { Bitmap, bytesOf } from './bitmap.ts';
import { packed, recordsOf, type Source, streamPacked, type Touched, touchesFields } from './source.ts';

/** A parent whose fields a filter reads. */
interface Hop {
  readonly lookup: string;
  readonly object: string;
  readonly fields: readonly string[];
}

/** The records that match a filter of an access expression, which may follow one lookup. */
export class FilterSet implements Source {
  readonly watches: readonly string[];
  bytes = 0;
  matches: Bitmap | undefined = new Bitmap();
  readonly #object: string;
  readonly #filter: Filter;
  readonly #fields: readonly string[];
  readonly #hops: readonly Hop[];
  #storages = '';

  constructor(object: SObject, filter: Filter) {
    this.#object = object.name;
    this.#filter = filter;
    this.#fields = fieldsRead(filter);
    this.#hops = leavesOf(filter).flatMap((leaf) =>
      leaf.kind === 'parent'
        ? fieldNamed(object, leaf.field).referenceTo.map((parent) => ({
            lookup: leaf.field,
            object: parent,
            fields: fieldsRead(leaf.where),
          }))
        : [],
    );
    this.watches = [object.name, ...this.#hops.map((hop) => hop.object)];
  }

  async load(db: Db, org: Org): Promise<void> {
    this.#storages = this.#storagesIn(org);
    const statement = sql`select 0 as label, ${packed(sql`r0.seq`)} as bytes
      from ${recordTable(this.#object)} r0 where ${this.#test(org)} group by r0.seq >> 16`;
    await streamPacked(db, statement, 2, (records) => this.matches?.addMany(records));
    this.#measure();
  }

  fits(org: Org): boolean {
    return this.#storagesIn(org) === this.#storages;
  }

  isAffectedBy(entry: LogEntry): boolean {
    return (
      touchesFields(entry, this.#object, this.#fields) || this.#hops.some((hop) => updatesParent(entry, hop))
    );
  }

  async reread(db: Db, org: Org, entries: readonly LogEntry[]): Promise<() => Touched> {
    const table = recordTable(this.#object);
    const own = recordsOf(entries.filter((entry) => touchesFields(entry, this.#object, this.#fields)));
    const throughParents = this.#hops.map((hop) => {
      const parents = recordsOf(entries.filter((entry) => updatesParent(entry, hop)));
      return sql`select r.seq from ${table} r join ${recordTable(hop.object)} p on p."Id" = ${column('r', hop.lookup)}
                 where p.seq = any(${ints(parents)})`;
    });
    const rows = await query<{ seq: number; matches: boolean }>(
      db,
      sql`select touched.seq, exists (select from ${table} r0 where r0.seq = touched.seq and ${this.#test(org)}) as matches
          from (${list([sql`select unnest(${opaque(ints(own))})`, ...throughParents], ' union ')}) touched (seq)`,
      { prepare: this.#hops.length === 0 },
    );
    return () => {
      for (const { seq, matches } of rows) this.matches?.[matches ? 'add' : 'delete'](seq);
      this.#measure();
      return { records: rows.map(({ seq }) => seq) };
    };
  }

  free(): void {
    this.matches?.dispose();
    this.matches = undefined;
  }

  #test(org: Org): SQL {
    return filterSql(systemPlace(org, objectNamed(org.objects, this.#object)), this.#filter);
  }

  #storagesIn({ objects }: Org): string {
    return [{ object: this.#object, fields: this.#fields }, ...this.#hops]
      .flatMap(({ object, fields }) => fields.map((name) => objects.get(object)?.fields.get(name)?.storage))
      .join();
  }

  #measure(): void {
    this.bytes = this.matches ? bytesOf(this.matches) : 0;
  }
}

/** A parent that comes or goes changes its children's lookups, which is logged for them. */
function updatesParent(entry: LogEntry, { object, fields }: Hop): boolean {
  return entry.fields !== null && touchesFields(entry, object, fields);
}
