/** Remembers a pure function of an immutable value for as long as that value lives. */
export function memoize<Input extends object, Output>(
  compute: (input: Input) => Output,
): (input: Input) => Output {
  const known = new WeakMap<Input, { output: Output }>();
  return (input) => remember(known, input, () => ({ output: compute(input) })).output;
}

/** The same for a function of two values, where the second is told apart by identity. */
export function memoize2<First extends object, Second, Output>(
  compute: (first: First, second: Second) => Output,
): (first: First, second: Second) => Output {
  const known = memoize((_first: First) => new Map<Second, Output>());
  return (first, second) => remember(known(first), second, () => compute(first, second));
}

/** The entry for `key`, which is made if it is missing. */
export function remember<Key, Item>(
  map: { get(key: Key): NoInfer<Item> | undefined; set(key: Key, item: NoInfer<Item>): unknown },
  key: Key,
  make: () => Item,
): Item {
  const known = map.get(key);
  if (known !== undefined) return known;
  const item = make();
  map.set(key, item);
  return item;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) remember(groups, keyOf(item), (): Item[] => []).push(item);
  return groups;
}
