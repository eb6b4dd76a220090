import { createHash } from 'node:crypto';

/**
 * The seeds of a property test, each of which is in its test's name. `SEED=7` repeats one, and `RUNS=200` tries
 * that many, from `SEED` or from 1. The slow suite goes on where the main one stops, for twice as many.
 */
export function seeds(usualRuns: number): number[] {
  const { SEED, RUNS, SUITE } = process.env;
  const [first, runs] = SUITE === 'slow' && !RUNS ? [usualRuns + 1, 2 * usualRuns] : [1, usualRuns];
  const length = Number(RUNS ?? (SEED ? 1 : runs));
  return Array.from({ length }, (_, index) => Number(SEED ?? first) + index);
}

/** Choices that depend on the seed alone. */
export class Random {
  readonly #seed: number | string;
  #draws = 0;

  constructor(seed: number | string) {
    this.#seed = seed;
  }

  /** From 0 up to, but not including, `limit`. */
  below(limit: number): number {
    const bits = createHash('sha1')
      .update(`${this.#seed} ${this.#draws++}`)
      .digest()
      .readUInt32BE();
    return Math.floor((bits / 2 ** 32) * limit);
  }

  chance(probability: number): boolean {
    return this.below(1000) < probability * 1000;
  }

  /** Undefined if there is nothing to pick. */
  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** One of the items with this probability, and otherwise null. */
  maybe<T>(probability: number, items: readonly T[]): T | null {
    return (this.chance(probability) && this.pick(items)) || null;
  }

  /** Each of the items with this probability. */
  some<T>(probability: number, items: readonly T[]): T[] {
    return items.filter(() => this.chance(probability));
  }

  shuffled<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.map(() => left.splice(this.below(left.length), 1)[0]);
  }

  /** From `least` to `most` things. */
  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }

  /** A name that this generator gives only once. */
  name(prefix: string): string {
    return `${prefix}${this.#draws++}`;
  }
}
