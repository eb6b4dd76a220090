export interface Difference {
  /** Such as `sharedTo.name`, or `fields.Region__c.label`. */
  readonly path: string;
  readonly before: string | undefined;
  readonly after: string | undefined;
}

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Items that each have a name of their own go by it, so that adding one does not seem to change those after it. */
function partsOf(value: object): [string, unknown][] {
  if (!Array.isArray(value)) return Object.entries(value);
  const items: readonly unknown[] = value;
  const names = items.flatMap((item) => (isNested(item) && 'name' in item ? String(item.name) : []));
  const areNamed = new Set(names).size === items.length;
  return items.map((item, index) => [(areNamed && names[index]) || String(index + 1), item]);
}

function leavesOf(value: unknown, path: readonly string[] = []): [string, string][] {
  if (value === null) return [];
  if (!isNested(value)) return [[path.join('.'), String(value)]];
  if (Array.isArray(value) && !value.some(isNested)) return [[path.join('.'), value.join(', ') || 'none']];
  return partsOf(value).flatMap(([key, part]) => leavesOf(part, [...path, key]));
}

/** What differs between two JSON values. Null is the same as absent. */
export function differences(before: unknown, after: unknown): Difference[] {
  const [old, next] = [new Map(leavesOf(before)), new Map(leavesOf(after))];
  return [...new Set([...old.keys(), ...next.keys()])]
    .map((path) => ({ path, before: old.get(path), after: next.get(path) }))
    .filter((difference) => difference.before !== difference.after);
}
