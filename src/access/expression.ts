import { type Filter, not } from '../model/filter.ts';
import { isAtLeast, type Level, type Slot } from '../model/level.ts';
import { memoize } from '../model/memo.ts';
import type { SObject } from '../model/object.ts';
import type { ObjectPermission } from '../model/permission-set.ts';
import type { RestrictionRule } from '../model/rule.ts';
import type { Grant } from './grants.ts';

/** What a constant or a filter in an access expression stands for. */
export type Basis =
  | { readonly kind: 'default' }
  | { readonly kind: 'objectPermission'; readonly permission: ObjectPermission }
  | { readonly kind: 'userPermission'; readonly permission: string }
  /** `fallback` says what the rule does, and why, if it cannot be evaluated as it was meant. */
  | { readonly kind: 'restriction'; readonly rule: RestrictionRule; readonly fallback?: string }
  /** Holds for a record that is not private. */
  | { readonly kind: 'privacy' }
  /** The fixed rules of setup and share objects. */
  | { readonly kind: 'builtIn' };

/** The record has a live share row, with one of the keys, where both row and grant give `level` in `slot`. */
export interface KeyTest {
  readonly kind: 'keys';
  readonly slot: Slot;
  readonly level: Level;
  readonly grants: readonly Grant[];
}

/**
 * Which records of one object a viewer reaches. The SQL predicate, the visibility set, the check of a fetched
 * row and the explanation are four readings of this one value.
 */
export type Access =
  | { readonly kind: 'constant'; readonly holds: boolean; readonly basis?: Basis }
  | KeyTest
  | { readonly kind: 'parent'; readonly field: string; readonly object: SObject; readonly access: Access }
  /** Evaluated without regard to what the viewer may read. */
  | { readonly kind: 'filter'; readonly filter: Filter; readonly basis?: Basis }
  | { readonly kind: 'and' | 'or'; readonly of: readonly Access[] };

export const EVERYTHING: Access = { kind: 'constant', holds: true };
export const NOTHING: Access = { kind: 'constant', holds: false };

export function allOf(...of: Access[]): Access {
  return { kind: 'and', of };
}

export function anyOf(...of: Access[]): Access {
  return { kind: 'or', of };
}

export function isConstant(access: Access, holds: boolean): boolean {
  return access.kind === 'constant' && access.holds === holds;
}

/** The grants whose keys pass a test. */
export function passing({ grants, slot, level }: KeyTest): Grant[] {
  return grants.filter(({ keys, levels }) => keys.length > 0 && isAtLeast(levels[slot], level));
}

export const keysOf = memoize((test: KeyTest): ReadonlySet<number> => {
  const keys = new Set<number>();
  for (const grant of passing(test)) for (const key of grant.keys) keys.add(key);
  return keys;
});

/** An equal expression that is either a constant or has none in it. */
export function simplify(access: Access): Access {
  switch (access.kind) {
    case 'keys':
      return passing(access).length === 0 ? NOTHING : access;
    case 'parent': {
      const inner = simplify(access.access);
      if (inner.kind !== 'constant') return { ...access, access: inner };
      return inner.holds ? { kind: 'filter', filter: not({ kind: 'blank', field: access.field }) } : NOTHING;
    }
    case 'and':
    case 'or': {
      const decides = access.kind === 'or';
      const of: Access[] = [];
      for (const part of access.of) {
        const simple = simplify(part);
        if (isConstant(simple, decides)) return simple;
        if (simple.kind !== 'constant') of.push(simple);
      }
      return of.length > 1 ? { kind: access.kind, of } : (of[0] ?? (decides ? NOTHING : EVERYTHING));
    }
    default:
      return access;
  }
}
