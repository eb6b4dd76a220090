import { type SQL, sql } from 'drizzle-orm';
import type { Org } from '../model/org.ts';
import type { LogEntry } from '../store/change-log.ts';
import { type Db, ints, opaque, query } from '../store/database.ts';
import { column, recordTable } from '../store/tables.ts';
import { packed, recordsOf, type Source, streamPacked, type Touched, touchesFields } from './source.ts';

/** A lookup column as `seq`s, which is how a parent's set becomes its children's. */
export class ParentColumn implements Source {
  readonly watches: readonly string[];
  /** By the child's `seq`. 0 is no parent. */
  parents = new Uint32Array(0);
  readonly #object: string;
  readonly #field: string;
  readonly #joined: SQL;

  constructor(object: string, field: string, parent: string) {
    this.watches = [object];
    this.#object = object;
    this.#field = field;
    this.#joined = sql`${recordTable(object)} r join ${recordTable(parent)} p on p."Id" = ${column('r', field)}`;
  }

  get bytes(): number {
    return this.parents.byteLength;
  }

  load(db: Db): Promise<void> {
    const statement = sql`select 0 as label, ${packed(sql`r.seq`, sql`p.seq`)} as bytes from ${this.#joined} group by r.seq >> 16`;
    return streamPacked(db, statement, 1, (pairs) => {
      for (let i = 0; i < pairs.length; i += 2) this.#put(pairs[i] ?? 0, pairs[i + 1] ?? 0);
    });
  }

  isAffectedBy(entry: LogEntry): boolean {
    return touchesFields(entry, this.#object, [this.#field]);
  }

  async reread(db: Db, _org: Org, entries: readonly LogEntry[]): Promise<() => Touched> {
    const records = recordsOf(entries);
    const rows = await query<{ child: number; parent: number }>(
      db,
      sql`select r.seq as child, p.seq as parent from ${this.#joined} where r.seq = any(${opaque(ints(records))})`,
      { prepare: true },
    );
    return () => {
      for (const record of records) this.#put(record, 0);
      for (const { child, parent } of rows) this.#put(child, parent);
      return { records };
    };
  }

  /** The children, from `from` up to but not including `to`, whose parent's bit is set. */
  childrenOf(parentBits: Uint8Array, from = 0, to = this.parents.length): number[] {
    const { parents } = this;
    const children: number[] = [];
    for (let child = from, end = Math.min(to, parents.length); child < end; child++) {
      const parent = parents[child] ?? 0;
      if (((parentBits[parent >> 3] ?? 0) >> (parent & 7)) & 1) children.push(child);
    }
    return children;
  }

  free(): void {
    this.parents = new Uint32Array(0);
  }

  #put(child: number, parent: number): void {
    if (child >= this.parents.length) {
      const grown = new Uint32Array(Math.ceil(child * 1.125) + 64);
      grown.set(this.parents);
      this.parents = grown;
    }
    this.parents[child] = parent;
  }
}
