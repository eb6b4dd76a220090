import { createHash, type Hash } from 'node:crypto';
import { type Access, keysOf } from '../access/expression.ts';
import { isCriteriaKey } from '../access/key.ts';
import { EVERY_RECORD, NO_RECORD } from '../model/filter.ts';
import type { Slot } from '../model/level.ts';
import { memoize2 } from '../model/memo.ts';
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
  /** What is left of `term` if no parent admits anything. It shares the parts that are the same. */
  readonly direct: SetTerm;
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
  const signature = `view ${sign(createHash('sha256'), term).digest('base64')}`;
  return { term, direct: withoutParents(term), sources, signature };
});

function withoutParents(term: SetTerm): SetTerm {
  if (term.kind === 'parent') return { kind: 'or', of: [] };
  if ('source' in term) return term;
  const of = term.of.map(withoutParents);
  return of.every((part, index) => part === term.of[index]) ? term : { ...term, of };
}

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
      if (access.level !== 'Read') throw new Error(`No source can tell ${access.level} from Read`);
      const held = keysOf(access);
      const part = (keys: Int32Array, criteria?: number): SetTerm => {
        const make = (): Source => new KeySets(object.name, criteria);
        const source = need(`keys ${object.name} ${criteria ?? ''}`, make);
        return { kind: 'keys', source, slot: access.slot, keys, held };
      };
      const sorted = new Int32Array([...held]).sort();
      const others = sorted.filter((key) => !isCriteriaKey(key));
      const of = [...sorted.filter(isCriteriaKey)].map((key) => part(Int32Array.of(key), key));
      return { kind: 'or', of: others.length > 0 ? [part(others), ...of] : of };
    }
  }
}

function sign(hash: Hash, term: SetTerm): Hash {
  hash.update(`(${term.kind} ${'source' in term ? term.source : ''}`);
  if (term.kind === 'keys') hash.update(`${term.slot} ${term.keys.length}`).update(term.keys);
  if ('of' in term) for (const part of [term.of].flat()) sign(hash, part);
  return hash.update(')');
}
