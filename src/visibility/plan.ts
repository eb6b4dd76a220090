import { createHash, type Hash } from 'node:crypto';
import { type Access, keysOf } from '../access/expression.ts';
import { isCriteriaKey } from '../access/key.ts';
import { EVERY_RECORD, NO_RECORD } from '../model/filter.ts';
import type { Slot } from '../model/level.ts';
import { groupBy, memoize2 } from '../model/memo.ts';
import type { SObject } from '../model/object.ts';
import { FilterSet } from './filter-set.ts';
import { KeySets } from './key-sets.ts';
import { ParentColumn } from './parent-column.ts';
import type { Source } from './source.ts';

/** An access expression at level Read, with each leaf tied to the source that answers it. */
export type SetTerm =
  | {
      readonly kind: 'keys';
      readonly source: string;
      readonly slot: Slot;
      readonly keys: Int32Array;
      readonly held: ReadonlySet<number>;
    }
  | { readonly kind: 'filter'; readonly source: string }
  | { readonly kind: 'parent'; readonly source: string; readonly of: SetTerm }
  | { readonly kind: 'and' | 'or'; readonly of: readonly SetTerm[] };

export interface SetPlan {
  readonly term: SetTerm;
  /** How to make each source that it needs, by name. */
  readonly sources: ReadonlyMap<string, () => Source>;
  /** Equal for equal sets, so that they are shared between users, and outlive changes to the org. */
  readonly signature: string;
}

export const planSet = memoize2((access: Access, object: SObject): SetPlan => {
  const sources = new Map<string, () => Source>();
  const term = termOf(object, access, (name, make) => {
    sources.set(name, make);
    return name;
  });
  return { term, sources, signature: `view ${sign(createHash('sha256'), term).digest('base64')}` };
});

function termOf(
  object: SObject,
  access: Access,
  need: (name: string, make: () => Source) => string,
): SetTerm {
  switch (access.kind) {
    case 'and':
    case 'or':
      return { kind: access.kind, of: access.of.map((part) => termOf(object, part, need)) };
    case 'constant':
      return termOf(object, { kind: 'filter', filter: access.holds ? EVERY_RECORD : NO_RECORD }, need);
    case 'filter': {
      const name = `filter ${object.name} ${JSON.stringify(access.filter)}`;
      return { kind: 'filter', source: need(name, () => new FilterSet(object, access.filter)) };
    }
    case 'parent': {
      const [field, parent] = [access.field, access.object];
      const source = need(
        `parent ${object.name} ${field} ${parent.name}`,
        () => new ParentColumn(object.name, field, parent.name),
      );
      return { kind: 'parent', source, of: termOf(parent, access.access, need) };
    }
    case 'keys': {
      const held = keysOf(access);
      const bySource = groupBy(Int32Array.from(held).sort(), (key) => (isCriteriaKey(key) ? key : undefined));
      const of = [...bySource].map(([criteria, keys]): SetTerm => {
        const source = need(
          `keys ${object.name} ${criteria ?? ''}`,
          () => new KeySets(object.name, criteria),
        );
        return { kind: 'keys', source, slot: access.slot, keys: Int32Array.from(keys), held };
      });
      return { kind: 'or', of };
    }
  }
}

function sign(hash: Hash, term: SetTerm): Hash {
  hash.update(`(${term.kind} ${'source' in term ? term.source : ''}`);
  if (term.kind === 'keys') hash.update(`${term.slot} ${term.keys.length}`).update(term.keys);
  if ('of' in term) for (const part of [term.of].flat()) sign(hash, part);
  return hash.update(')');
}
