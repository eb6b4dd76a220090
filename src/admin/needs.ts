import type { Access } from '../access/expression.ts';
import type { Filter } from '../model/filter.ts';
import type { Slot } from '../model/level.ts';
import { memoize, remember } from '../model/memo.ts';
import type { SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import type { Db } from '../store/database.ts';

/** One moment of the database, and the org as it was then. */
export interface Snapshot {
  readonly db: Db;
  readonly org: Org;
  /** Aborted when whoever asked has gone. */
  readonly signal?: AbortSignal;
}

/** What must be read about records before some access expressions can be judged in memory. */
export interface Needs {
  readonly slots: Set<Slot>;
  /** By signature. */
  readonly filters: Map<string, Filter>;
  /** By lookup field. */
  readonly parents: Map<string, { readonly object: SObject; readonly needs: Needs }>;
}

/** Equal for filters that say the same in the same words. */
export const signatureOf = memoize((filter: Filter): string => JSON.stringify(filter));

/** The signatures of all that a filter demands at once. */
export function conditionsOf(filter: Filter): string[] {
  return (filter.kind === 'and' ? filter.of : [filter]).map(signatureOf);
}

export function needsOf(expressions: Iterable<Access>): Needs {
  const needs: Needs = { slots: new Set(), filters: new Map(), parents: new Map() };
  for (const access of expressions) add(needs, access);
  return needs;
}

function add(needs: Needs, access: Access): void {
  if (access.kind === 'keys') needs.slots.add(access.slot);
  else if (access.kind === 'filter') needs.filters.set(signatureOf(access.filter), access.filter);
  else if (access.kind === 'parent') {
    const parent = remember(needs.parents, access.field, () => ({
      object: access.object,
      needs: needsOf([]),
    }));
    add(parent.needs, access.access);
  } else if (access.kind !== 'constant') for (const part of access.of) add(needs, part);
}
