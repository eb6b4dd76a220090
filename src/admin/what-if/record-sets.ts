import { type Access, keysOf } from '../../access/expression.ts';
import type { Filter } from '../../model/filter.ts';
import { LEVELS, rank, type Slot } from '../../model/level.ts';
import { Bitmap } from '../../visibility/bitmap.ts';

/** The terms of access expressions on some records, each as the set of those that satisfy it. */
export interface RecordSets {
  all(): Bitmap;
  matching(filter: Filter): Bitmap | undefined;
  /** Those with a share row that has the key, at exactly this rank of level. */
  opened(slot: Slot, key: number, level: number): Bitmap | undefined;
  /** The sets of the parents behind a lookup, each as the children of its members. */
  through(field: string): RecordSets | undefined;
}

/** The set reading of an expression. The result may be one of `sets`, and may hold records from outside them. */
export function evaluate(sets: RecordSets, access: Access): Bitmap {
  switch (access.kind) {
    case 'constant':
      return access.holds ? sets.all() : new Bitmap();
    case 'filter':
      return sets.matching(access.filter) ?? new Bitmap();
    case 'keys': {
      const opened: Bitmap[] = [];
      for (const key of keysOf(access)) {
        for (let level = rank(access.level); level < LEVELS.length; level++) {
          const set = sets.opened(access.slot, key, level);
          if (set) opened.push(set);
        }
      }
      return Bitmap.orMany(opened);
    }
    case 'parent': {
      const parents = sets.through(access.field);
      return parents ? evaluate(parents, access.access) : new Bitmap();
    }
    case 'or':
      return Bitmap.orMany(access.of.map((part) => evaluate(sets, part)));
    case 'and':
      return access.of.map((part) => evaluate(sets, part)).reduce((a, b) => Bitmap.and(a, b));
  }
}
