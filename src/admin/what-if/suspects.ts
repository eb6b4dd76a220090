import {
  type Access,
  EVERYTHING,
  isConstant,
  type KeyTest,
  keysOf,
  NOTHING,
  passing,
} from '../../access/expression.ts';
import type { Filter } from '../../model/filter.ts';
import { remember } from '../../model/memo.ts';
import type { SObject } from '../../model/object.ts';
import { signatureOf } from '../needs.ts';

/**
 * Records on which two expressions may disagree: those that have one of the keys, match one of the filters, or
 * have a suspect parent. It may hold too many, never too few. A preview reads no others.
 */
export interface Suspects {
  isEveryRecord: boolean;
  readonly keys: Set<number>;
  readonly filters: Set<Filter>;
  readonly parents: Map<string, { readonly object: SObject; readonly suspects: Suspects }>;
}

export function noSuspects(): Suspects {
  return { isEveryRecord: false, keys: new Set(), filters: new Set(), parents: new Map() };
}

/** Walks two expressions side by side, adds to `suspects` where they differ, and says whether they do. */
export function addSuspects(suspects: Suspects, a: Access, b: Access): boolean {
  for (const [kind, neutral] of [
    ['or', NOTHING],
    ['and', EVERYTHING],
  ] as const) {
    if (a.kind !== kind && b.kind !== kind) continue;
    const [left, right] = [a.kind === kind ? a.of : [a], b.kind === kind ? b.of : [b]];
    return Array.from({ length: Math.max(left.length, right.length) }, (_, index) =>
      addSuspects(suspects, left[index] ?? neutral, right[index] ?? neutral),
    ).includes(true);
  }
  if (a.kind === 'constant' && isConstant(b, a.holds)) return false;
  if (a.kind === 'filter' && b.kind === 'filter' && signatureOf(a.filter) === signatureOf(b.filter))
    return false;
  if (a.kind === 'parent' && b.kind === 'parent' && a.field === b.field) {
    const parent = remember(suspects.parents, a.field, () => ({ object: a.object, suspects: noSuspects() }));
    return addSuspects(parent.suspects, a.access, b.access);
  }
  if (a.kind === 'keys' && b.kind === 'keys' && a.slot === b.slot && a.level === b.level) {
    if (hasSameKeys(a, b)) return false;
    const moved = [...onlyIn(keysOf(a), keysOf(b)), ...onlyIn(keysOf(b), keysOf(a))];
    for (const key of moved) suspects.keys.add(key);
    return moved.length > 0;
  }
  if (isConstant(a, false) && b.kind === 'filter') suspects.filters.add(b.filter);
  else suspects.isEveryRecord = true;
  return true;
}

/** Grant by grant and in order, which is the usual case and needs no sets. */
function hasSameKeys(a: KeyTest, b: KeyTest): boolean {
  const [ours, theirs] = [passing(a), passing(b)];
  const isSame = (keys: readonly number[], others: readonly number[] = []): boolean =>
    keys.length === others.length && keys.every((key, index) => key === others[index]);
  return ours.length === theirs.length && ours.every(({ keys }, index) => isSame(keys, theirs[index]?.keys));
}

function onlyIn(keys: ReadonlySet<number>, others: ReadonlySet<number>): number[] {
  return [...keys].filter((key) => !others.has(key));
}
