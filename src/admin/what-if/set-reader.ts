import { type SQL, sql } from 'drizzle-orm';
import { RoaringArenaAllocator } from 'roaring-wasm';
import type { Grant } from '../../access/grants.ts';
import type { Filter } from '../../model/filter.ts';
import { LEVELS, rank, type Slot } from '../../model/level.ts';
import { memoize, memoize2, remember } from '../../model/memo.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import { ints, list, literal } from '../../store/database.ts';
import { filterSql, systemPlace } from '../../store/predicate.ts';
import { column, LIVE, levelColumn, recordTable, shareTable } from '../../store/tables.ts';
import { Bitmap } from '../../visibility/bitmap.ts';
import { packed, streamPacked } from '../../visibility/source.ts';
import { type Needs, type Snapshot, signatureOf } from '../needs.ts';
import type { RecordSets } from './record-sets.ts';
import type { Suspects } from './suspects.ts';

const ROWS_AT_ONCE = 2000;
const FILTERS_AT_ONCE = 100;

type SetsByKey = ReadonlyMap<number, Bitmap>;

/** Reads sets from one snapshot, apart from the gateway's cache. They all live until it is closed. */
export class SetReader {
  readonly #snapshot: Snapshot;
  readonly #arena = new RoaringArenaAllocator();
  /** Of whole tables, by signature. A filter that has named the suspects need not be run again to judge them. */
  readonly #matches = memoize((_object: SObject) => new Map<string, Bitmap>());
  /** Many users hold a rule's keys, so their sets are united once. */
  readonly #united = memoize2((grant: Grant, byKey: SetsByKey | undefined): Bitmap[] => {
    const sets = setsOf(grant, byKey);
    return sets.length > 1 ? [this.newSet().orInPlace(Bitmap.orMany(sets))] : sets;
  });

  constructor(snapshot: Snapshot) {
    this.#snapshot = snapshot;
  }

  newSet(): Bitmap {
    return new Bitmap(undefined, this.#arena);
  }

  close(): void {
    this.#arena.disposeAll();
  }

  /** Undefined stands for every record. */
  async readSuspects(object: SObject, suspects: Suspects): Promise<Bitmap | undefined> {
    if (suspects.isEveryRecord) return undefined;
    const found = this.newSet();
    if (suspects.keys.size > 0)
      await this.#add(
        found,
        sql`s.record`,
        sql`${shareTable(object.name)} s where s.key = any(${ints(suspects.keys)})`,
      );
    const matches = this.#matches(object);
    await this.#match(object, [...suspects.filters], undefined, matches);
    for (const filter of suspects.filters) found.orInPlace(matches.get(signatureOf(filter)) ?? found);
    for (const [field, parent] of suspects.parents) {
      const parents = await this.readSuspects(this.#stored(parent.object), parent.suspects);
      if (!parents) return undefined;
      if (parents.isEmpty) continue;
      const from = sql`${withParent(object, field, parent.object)} where ${among(sql`r1.seq`, parents)}`;
      await this.#add(found, sql`r0.seq`, from);
    }
    return found;
  }

  /** What `needs` asks about some records, or about all. */
  async read(object: SObject, needs: Needs, only: Bitmap | undefined): Promise<RecordSets> {
    const all = only ?? (await this.#add(this.newSet(), sql`seq`, recordTable(object.name)));
    const matches = new Map(this.#matches(object));
    await this.#match(object, [...needs.filters.values()], only, matches);
    const opened = new Map<Slot, SetsByKey[]>();
    for (const slot of needs.slots) opened.set(slot, await this.#readShares(object, slot, only));
    const parents = new Map<string, RecordSets>();
    for (const [field, parent] of needs.parents) {
      const children = new Map<number, Uint32Array>();
      await this.#stream(
        sql`select r1.seq as label, ${packed(sql`r0.seq`)} as bytes from ${withParent(object, field, parent.object)}
            where ${among(sql`r0.seq`, only)} group by r1.seq`,
        (seqs, label) => children.set(label, seqs),
      );
      const some = only && new Bitmap(Uint32Array.from(children.keys()), this.#arena);
      parents.set(
        field,
        this.#asChildren(await this.read(this.#stored(parent.object), parent.needs, some), children),
      );
    }
    const within = memoize((set: Bitmap): Bitmap => {
      const inside = this.newSet().orInPlace(set);
      inside.andInPlace(all);
      return inside.size === all.size ? all : inside;
    });
    return {
      all: () => all,
      matching: (filter) => {
        const set = matches.get(signatureOf(filter));
        return set && within(set);
      },
      opened: (grant, slot, level) => {
        const byKey = opened.get(slot)?.[rank(level)];
        return grant.kind === 'rule' ? this.#united(grant, byKey) : setsOf(grant, byKey);
      },
      through: (field) => parents.get(field),
    };
  }

  /** Each record has one parent, so sets may be followed to their children first, once, and be combined after. */
  #asChildren(parents: RecordSets, children: ReadonlyMap<number, Uint32Array>): RecordSets {
    const follow = memoize((set: Bitmap): Bitmap => {
      const followed = this.newSet();
      for (const seq of set.toUint32Array()) followed.addMany(children.get(seq));
      return followed;
    });
    const further = memoize((sets: RecordSets) => this.#asChildren(sets, children));
    return {
      all: () => follow(parents.all()),
      matching(filter) {
        const set = parents.matching(filter);
        return set && follow(set);
      },
      opened: (grant, slot, level) => parents.opened(grant, slot, level).map(follow),
      through(field) {
        const sets = parents.through(field);
        return sets && further(sets);
      },
    };
  }

  /** For each rank of level, by key, the records that the key opens at that level or above. */
  async #readShares(object: SObject, slot: Slot, only: Bitmap | undefined): Promise<SetsByKey[]> {
    const sets = LEVELS.map(() => new Map<number, Bitmap>());
    await this.#stream(
      sql`select s.key * ${literal(LEVELS.length)} + ${levelColumn(slot)} as label, ${packed(sql`s.record`)} as bytes
          from ${shareTable(object.name)} s where ${among(sql`s.record`, only)} and ${levelColumn(slot)} > 0 and ${LIVE}
            ${slot === 'own' ? sql`` : sql`and s.child = 0`} group by 1`,
      (seqs, label) => {
        const [key, set] = [Math.floor(label / LEVELS.length), new Bitmap(seqs, this.#arena)];
        for (const byKey of sets.slice(1, (label % LEVELS.length) + 1)) {
          const known = byKey.get(key);
          byKey.set(key, known ? this.#arena.register(Bitmap.or(known, set)) : set);
        }
      },
    );
    return sets;
  }

  /** Adds to `matches` the filters that it lacks. */
  async #match(
    object: SObject,
    filters: readonly Filter[],
    only: Bitmap | undefined,
    matches: Map<string, Bitmap>,
  ) {
    const place = systemPlace(this.#snapshot.org, object);
    const missing = filters.filter((filter) => !matches.has(signatureOf(filter)));
    const sets = missing.map((filter) => remember(matches, signatureOf(filter), () => this.newSet()));
    const isAmong = only ? sql`r0.seq in (select seq from given)` : sql`true`;
    for (let start = 0; start < missing.length; start += FILTERS_AT_ONCE) {
      const selects = missing.slice(start, start + FILTERS_AT_ONCE).map(
        (filter, index) => sql`select ${literal(start + index)} as label, ${packed(sql`r0.seq`)} as bytes
          from ${recordTable(object.name)} r0 where ${isAmong} and ${filterSql(place, filter)} having count(*) > 0`,
      );
      await this.#stream(
        sql`with given (seq) as (select unnest(${ints(only ?? [])})) ${list(selects, ' union all ')}`,
        (seqs, label) => sets[label]?.addMany(seqs),
      );
    }
  }

  async #add(set: Bitmap, seq: SQL, from: SQL): Promise<Bitmap> {
    await this.#stream(
      sql`select 0 as label, ${packed(seq)} as bytes from ${from} having count(*) > 0`,
      (seqs) => set.addMany(seqs),
    );
    return set;
  }

  #stream(statement: SQL, take: (seqs: Uint32Array, label: number) => void): Promise<void> {
    return streamPacked(this.#snapshot.db, statement, ROWS_AT_ONCE, take);
  }

  #stored({ name }: SObject): SObject {
    return objectNamed(this.#snapshot.org.objects, name);
  }
}

function setsOf({ keys }: Grant, byKey: SetsByKey | undefined): Bitmap[] {
  return keys.map((key) => byKey?.get(key)).filter((set) => set !== undefined);
}

function withParent(object: SObject, field: string, parent: SObject): SQL {
  return sql`${recordTable(object.name)} r0 join ${recordTable(parent.name)} r1 on r1."Id" = ${column('r0', field)}`;
}

function among(seq: SQL, only: Bitmap | undefined): SQL {
  return only ? sql`${seq} = any(${ints(only)})` : sql`true`;
}
