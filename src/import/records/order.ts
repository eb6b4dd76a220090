import { groupBy } from '../../model/memo.ts';
import type { Field, SObject } from '../../model/object.ts';
import type { Lookup } from './columns.ts';

interface Loadable {
  readonly object: SObject;
  readonly lookups: readonly Lookup[];
}

/** Whether a record can be saved without this lookup, and be given it afterwards. */
function canWait({ required, writable }: Field): boolean {
  return !required && writable !== 'insert';
}

function targetsOf({ field, columns }: Lookup): string[] {
  return columns.flatMap(({ by }) => by?.map(({ object }) => object.name) ?? field.referenceTo);
}

/**
 * Puts parents before their children. `later` has the lookups that point to the table's own object, or around a
 * cycle of files, and so are set when all the records are there.
 */
export function inDependencyOrder<T extends Loadable>(tables: readonly T[]): (T & { later: Set<Lookup> })[] {
  const ranked = tables.toSorted((a, b) => rank(a.object) - rank(b.object));
  const waiting = groupBy(ranked, ({ object }) => object.name);
  const needs = (name: string, counts = (_: Field): boolean => true): string[] =>
    (waiting.get(name) ?? [])
      .flatMap(({ lookups }) => lookups.filter(({ field }) => counts(field)).flatMap(targetsOf))
      .filter((target) => target !== name && waiting.has(target));
  const reach = (name: string): Set<string> => {
    const reached = new Set([name]);
    for (const from of reached) for (const target of needs(from)) reached.add(target);
    return reached;
  };
  const canOpenCycle = (name: string): boolean =>
    needs(name, (field) => !canWait(field)).length === 0 &&
    [...reach(name)].every((other) => reach(other).has(name));

  const ordered: (T & { later: Set<Lookup> })[] = [];
  while (waiting.size > 0) {
    const names = [...waiting.keys()];
    const next = names.find((name) => needs(name).length === 0) ?? names.find(canOpenCycle) ?? names[0] ?? '';
    for (const table of waiting.get(next) ?? []) {
      const later = table.lookups.filter(
        (lookup) => canWait(lookup.field) && targetsOf(lookup).some((target) => waiting.has(target)),
      );
      ordered.push({ ...table, later: new Set(later) });
    }
    waiting.delete(next);
  }
  return ordered;
}

/** The org comes first, for what no lookup shows: a queue can own only the objects that it lists. */
function rank({ kind, name }: SObject): number {
  if (kind === 'mirror') return 0;
  if (kind === 'setup') return 1;
  return name === 'Account' ? 2 : 3;
}
