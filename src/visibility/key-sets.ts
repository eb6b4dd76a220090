import { type SQL, sql } from 'drizzle-orm';
import { isCriteriaKey, isGranteeKey, KINDS, VIA } from '../access/key.ts';
import { SLOTS, type Slot } from '../model/level.ts';
import { remember } from '../model/memo.ts';
import type { Org } from '../model/org.ts';
import type { LogEntry, Moment } from '../store/change-log.ts';
import { type Db, ints, list, literal, opaque, query, queryOne } from '../store/database.ts';
import { LIVE, levelColumn, shareTable } from '../store/tables.ts';
import { Bitmap, bytesOf } from './bitmap.ts';
import { packed, type Source, streamPacked, type Touched } from './source.ts';

/** One key has at most this many rows of its own on a record. Its ImplicitParent rows are all alike. */
const ROWS_THAT_DIFFER = 16;

const IS_GRANTEE = sql`s.key % ${literal(VIA)} / 2 = ${literal(KINDS.grantee / 2)}`;

/** Only a grantee's rows limit the levels of an account's children. For other keys, one set serves all slots. */
function opens(slot: Slot): SQL {
  return sql`${levelColumn(slot)} > 0 ${slot === 'own' ? undefined : sql`and ${IS_GRANTEE}`}`;
}

const SLOTS_OPENED = sql`(values ${list(SLOTS.map((slot, index) => sql`(${literal(index)}, ${opens(slot)})`))}) slot (n, opened)`;

/**
 * For each key, the records that it opens. A criteria key is a source of its own, which is first loaded when its
 * rule is in force: that is why a job can write and sweep its rows without logging them.
 */
export class KeySets implements Source {
  readonly watches: readonly string[];
  readonly isQuick: boolean;
  bytes = 0;
  expiresAt: number | undefined;
  readonly #table: SQL;
  readonly #criteriaKey: number | undefined;
  /** By `key * 4 + slot`. */
  readonly #sets = new Map<number, Bitmap>();

  /** With no `criteriaKey`, it has every key that is not one. */
  constructor(object: string, criteriaKey?: number) {
    this.watches = [object];
    this.isQuick = criteriaKey !== undefined;
    this.#table = shareTable(object);
    this.#criteriaKey = criteriaKey;
  }

  get(key: number, slot: Slot): Bitmap | undefined {
    return this.#sets.get(key * SLOTS.length + (isGranteeKey(key) ? SLOTS.indexOf(slot) : 0));
  }

  async load(db: Db): Promise<void> {
    const key = this.#criteriaKey;
    const own =
      key === undefined
        ? sql`s.key % ${literal(VIA)} <> ${literal(KINDS.criteria)}`
        : sql`s.key = ${literal(key)}`;
    const select = (slot: SQL, from: SQL, where: SQL): SQL =>
      sql`select s.key * ${literal(SLOTS.length)} + ${slot} as label, ${packed(sql`s.record`)} as bytes
        from ${from} where ${own} and ${LIVE} and ${where} group by label, s.record >> 18`;
    // Few rows open a child's slot, and going through the slots of every row would triple the time.
    const statement = sql`${select(sql`0`, sql`${this.#table} s`, opens('own'))} union all ${select(
      sql`slot.n`,
      sql`${this.#table} s cross join lateral ${SLOTS_OPENED}`,
      sql`s.child = 0 and ${IS_GRANTEE} and slot.n > 0 and slot.opened`,
    )}`;
    await streamPacked(db, statement, key === undefined ? 500 : 1, (records, label) =>
      this.#set(label).addMany(records),
    );
    for (const set of this.#sets.values()) this.bytes += bytesOf(set);
    this.expiresAt = await this.#nextExpiry(db);
  }

  isAffectedBy({ object, keys }: LogEntry): boolean {
    return object === this.watches[0] && keys !== null && keys.some((key) => this.#owns(key));
  }

  /** Several rows can set one bit, so a removed row proves nothing: each (record, key) is read again. */
  async reread(db: Db, _org: Org, entries: readonly LogEntry[], now: Moment): Promise<() => Touched> {
    const pairs = entries.flatMap(({ records, keys }) =>
      (keys ?? []).flatMap((key, index) => (this.#owns(key) ? [{ key, record: records?.[index] ?? 0 }] : [])),
    );
    const expired =
      this.expiresAt !== undefined && this.expiresAt <= now.time
        ? sql`union select record, key from ${this.#table} where expires_at between to_timestamp(${this.expiresAt - 1}::float8 / 1000) and now()`
        : sql``;
    const [rows, expiresAt] = await Promise.all([
      query<{ record: number; key: number; slots: number[] }>(
        db,
        sql`select pair.record, pair.key, array(
              select slot.n from (
                select * from ${this.#table} s where s.key = pair.key and s.record = pair.record and ${LIVE}
                limit ${literal(ROWS_THAT_DIFFER)}) s
              cross join lateral ${SLOTS_OPENED} where slot.opened) as slots
            from (select * from unnest(${opaque(ints(pairs.map(({ record }) => record)))}, ${opaque(ints(pairs.map(({ key }) => key)))}) ${expired}) pair (record, key)`,
        { prepare: true },
      ),
      this.#nextExpiry(db),
    ]);
    return () => {
      for (const { record, key, slots } of rows) {
        for (const slot of SLOTS.keys()) {
          if (!slots.includes(slot)) this.#sets.get(key * SLOTS.length + slot)?.delete(record);
          else if (this.#set(key * SLOTS.length + slot).tryAdd(record)) this.bytes += 4;
        }
      }
      this.expiresAt = expiresAt;
      return { records: rows.map(({ record }) => record), keys: rows.map(({ key }) => key) };
    };
  }

  free(): void {
    for (const set of this.#sets.values()) set.dispose();
    this.#sets.clear();
  }

  #owns(key: number): boolean {
    return this.#criteriaKey === undefined ? !isCriteriaKey(key) : key === this.#criteriaKey;
  }

  #set(label: number): Bitmap {
    return remember(this.#sets, label, () => new Bitmap());
  }

  async #nextExpiry(db: Db): Promise<number | undefined> {
    if (this.#criteriaKey !== undefined) return undefined;
    const { next } = await queryOne<{ next: number | null }>(
      db,
      sql`select (extract(epoch from min(expires_at)) * 1000)::float8 as next from ${this.#table} where expires_at > now()`,
      { prepare: true },
    );
    return next ?? undefined;
  }
}
