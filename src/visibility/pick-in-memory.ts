import type { Viewer } from '../access/viewer.ts';
import type { SObject } from '../model/object.ts';
import { isIndexed, type Order } from '../store/order.ts';
import type { BorrowedBitmap } from './bitmap.ts';
import type { VisibilitySets } from './sets.ts';

/** Records that were chosen by the values that `fields` had at `snapshot`. */
export interface Picked {
  readonly seqs: readonly number[];
  readonly snapshot: string;
  readonly fields: readonly string[];
  /** Those whose check needs their parents. */
  readonly throughParents: readonly number[];
}

interface Stretch {
  readonly order: Order;
  /** The `seq` of the record that it starts after. */
  readonly after: number | undefined;
  readonly limit: number;
}

/** A set whose records all sort late takes a pass over it, which is not made again until something changes. */
const latestPicks = new WeakMap<BorrowedBitmap, { asked: string; picked: Omit<Picked, 'snapshot'> }>();

/** The first visible records in an order, with no statement. Undefined if the order or the set is not in memory. */
export async function pickInMemory(
  sets: VisibilitySets,
  viewer: Viewer,
  object: SObject,
  stretch: Stretch,
): Promise<Picked | undefined> {
  const { order, after, limit } = stretch;
  const [key, ...others] = order.keys;
  // The indexes of lookups and Ids cannot say which record comes before a given one.
  if (others.length > 0 || !isIndexed(order) || key?.field.storage === 'id') return undefined;
  // Asked first, so that it loads beside the set's sources, and not after them.
  if (key && !sets.sortOrder(object, key.field)) return undefined;
  return sets.read(viewer, object, (set, about) => {
    const fields = key ? [key.field.name] : [];
    const asked = `${sets.epoch} ${fields} ${key?.nullsLast} ${order.seqDescending} ${after} ${limit}`;
    let latest = latestPicks.get(set);
    if (latest?.asked !== asked) {
      const seqs = key
        ? sets.sortOrder(object, key.field)?.first(set, key, limit, after)
        : firstBySeq(set, stretch);
      if (!seqs) return undefined;
      const throughParents = seqs.filter((seq) => about.throughParents.has(seq));
      latest = { asked, picked: { seqs, fields, throughParents } };
      latestPicks.set(set, latest);
    }
    return { ...latest.picked, snapshot: sets.snapshot };
  });
}

function firstBySeq(set: BorrowedBitmap, { order, after, limit }: Stretch): number[] {
  const end = order.seqDescending ? (after === undefined ? set.size : set.rank(after - 1)) : undefined;
  const start = end === undefined ? set.rank(after ?? 0) : Math.max(0, end - limit);
  const length = (end ?? Math.min(set.size, start + limit)) - start;
  return Array.from({ length }, (_, index) => set.select(start + index));
}
