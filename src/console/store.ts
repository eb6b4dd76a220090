import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that lives outside the components. */
export interface Store<Value> {
  get(): Value;
  set(value: Value): void;
  /** Returns the way to stop. */
  watch(listener: (value: Value) => void): () => void;
}

export function createStore<Value>(initial: Value): Store<Value> {
  const listeners = new Set<(value: Value) => void>();
  let current = initial;
  return {
    get: () => current,
    set(value) {
      current = value;
      for (const listener of listeners) listener(value);
    },
    watch(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

export function useStore<Value>(store: Store<Value>): Value {
  const [value, setValue] = useState(store.get);
  useLayoutEffect(() => store.watch(setValue), [store]);
  return value;
}
