import { type Access, passing } from '../../access/expression.ts';
import type { Grant } from '../../access/grants.ts';
import type { Filter } from '../../model/filter.ts';
import type { Level, Slot } from '../../model/level.ts';
import { Bitmap } from '../../visibility/bitmap.ts';

/** The terms of access expressions on some records, each as the set of those that satisfy it. Undefined is empty. */
export interface RecordSets {
  all(): Bitmap;
  matching(filter: Filter): Bitmap | undefined;
  /** Sets that together are those that a grant's keys open at the level or above. */
  opened(grant: Grant, slot: Slot, level: Level): Bitmap[];
  /** The sets of the parents behind a lookup, each as the children of its members. */
  through(field: string): RecordSets | undefined;
}

/**
 * The set reading of an expression. It runs for thousands of users, so it copies no set that it can return as it
 * is. The result must not be changed.
 */
export function evaluate(sets: RecordSets, access: Access): Bitmap | undefined {
  switch (access.kind) {
    case 'constant':
      return access.holds ? sets.all() : undefined;
    case 'filter':
      return sets.matching(access.filter);
    case 'keys':
      return unite(passing(access).flatMap((grant) => sets.opened(grant, access.slot, access.level)));
    case 'parent': {
      const parents = sets.through(access.field);
      return parents && evaluate(parents, access.access);
    }
    case 'or': {
      const parts: Bitmap[] = [];
      // A filter costs nothing here, and a new rule's often holds for all the suspects.
      const isFilter = (part: Access): number => Number(part.kind === 'filter');
      for (const part of [...access.of].sort((a, b) => isFilter(b) - isFilter(a))) {
        const set = evaluate(sets, part);
        if (set === sets.all()) return set;
        if (set) parts.push(set);
      }
      return unite(parts);
    }
    case 'and':
      return access.of
        .map((part) => evaluate(sets, part))
        .reduce((a, b) => (a === sets.all() ? b : b === sets.all() ? a : a && b && Bitmap.and(a, b)));
  }
}

/** `orMany` goes through a full bit array, which costs more than it saves for a few small sets. */
const MANY = 64;

export function unite(sets: readonly Bitmap[]): Bitmap | undefined {
  const [first, second, ...others] = sets;
  if (!first || !second) return first;
  if (sets.length >= MANY) return Bitmap.orMany(sets);
  return others.reduce((union, set) => union.orInPlace(set), Bitmap.or(first, second));
}
