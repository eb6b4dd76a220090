import { type SQL, sql } from 'drizzle-orm';
import type { Org } from '../model/org.ts';
import type { LogEntry, Moment } from '../store/change-log.ts';
import { type Db, query } from '../store/database.ts';

/** The records whose entry in a source may have changed; for key sets, each with its key. */
export interface Touched {
  readonly records: readonly number[];
  readonly keys?: readonly number[];
}

/** Something that the database knows about an object, mirrored in memory, that visibility sets are made from. */
export interface Source {
  /** The objects whose log entries it needs to see. */
  readonly watches: readonly string[];
  /** Whether it loads in less time than SQL would take to answer in its place. */
  readonly isQuick?: boolean;
  /** About how much memory it holds. */
  readonly bytes: number;
  /** When it will next change without any write, by the database's clock. */
  readonly expiresAt?: number;
  load(db: Db, org: Org): Promise<void>;
  /** Whether the columns that it reads are still as it knew them. A change of type is not in the log. */
  fits?(org: Org): boolean;
  isAffectedBy(entry: LogEntry): boolean;
  /** Reads what the entries touched again. The function that it returns changes the source, all at once. */
  reread(db: Db, org: Org, entries: readonly LogEntry[], now: Moment): Promise<() => Touched>;
  /** Frees its bitmaps. It then reads as empty. */
  free(): void;
}

/** Whether an entry is about records of `object` that came, went, or changed one of `fields`. */
export function touchesFields(entry: LogEntry, object: string, fields: readonly string[]): boolean {
  return (
    entry.object === object && !entry.keys && (entry.fields?.some((name) => fields.includes(name)) ?? true)
  );
}

export function recordsOf(entries: readonly LogEntry[]): number[] {
  return [...new Set(entries.flatMap(({ records }) => records ?? []))];
}

/** An aggregate that packs integers into bytes, which arrive several times faster than an array does. */
export function packed(...integers: SQL[]): SQL {
  return sql`string_agg(${sql.join(
    integers.map((integer) => sql`int4send(${integer})`),
    sql` || `,
  )}, '')`;
}

/** Streams a statement's `packed` rows, a few at a time so that no request waits long for the event loop. */
export async function streamPacked(
  db: Db,
  statement: SQL,
  rowsAtOnce: number,
  take: (integers: Uint32Array, label: number) => void,
): Promise<void> {
  // A cursor is planned to give its first rows soon, which for these statements doubles the time to the last.
  await query(db, sql`set local cursor_tuple_fraction = 1`);
  await query(db, sql`declare source no scroll cursor for ${statement}`);
  for (let full = true; full; ) {
    const rows = await query<{ label: number; bytes: Buffer }>(
      db,
      sql.raw(`fetch ${rowsAtOnce} from source`),
    );
    for (const { label, bytes } of rows) {
      const aligned = new Uint8Array(bytes);
      Buffer.from(aligned.buffer).swap32();
      take(new Uint32Array(aligned.buffer), label);
    }
    full = rows.length === rowsAtOnce;
  }
  await query(db, sql`close source`);
}
