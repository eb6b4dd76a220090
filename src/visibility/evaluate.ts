import { Bitmap, toBits } from './bitmap.ts';
import type { Mirror } from './cache.ts';
import { FilterSet } from './filter-set.ts';
import { KeySets } from './key-sets.ts';
import { ParentColumn } from './parent-column.ts';
import type { SetTerm } from './plan.ts';
import type { Source } from './source.ts';

const KEYS_A_STEP = 256;
const RECORDS_A_STEP = 1 << 17;

/** The set reading of an access expression. Every bitmap that it returns is freed by `end`. */
export class Evaluation {
  readonly #mirrors: ReadonlyMap<string, Mirror>;
  readonly #scratch: Bitmap[] = [];

  constructor(mirrors: ReadonlyMap<string, Mirror>) {
    this.#mirrors = mirrors;
  }

  /** The records that satisfy a term, or those of them that are `within` a few. It yields between steps. */
  *records(term: SetTerm, within?: Bitmap): Generator<void, Bitmap> {
    const result = this.#bitmap();
    switch (term.kind) {
      case 'filter':
        result.orInPlace(this.#source(term, FilterSet).matches ?? result);
        break;
      case 'keys':
        for (let start = 0; start < term.keys.length; start += KEYS_A_STEP) {
          const source = this.#source(term, KeySets);
          const sets = [...term.keys.subarray(start, start + KEYS_A_STEP)].flatMap((key) => {
            const set = source.get(key, term.slot);
            return set && (!within || set.intersects(within)) ? [set] : [];
          });
          const union = Bitmap.orMany(sets);
          result.orInPlace(union);
          union.dispose();
          yield;
        }
        break;
      case 'parent': {
        const column = this.#source(term, ParentColumn);
        const parentOf = (child: number): number => column.parents[child] ?? 0;
        const children = within?.toArray();
        const parents = yield* this.records(term.of, children && this.#bitmap(children.map(parentOf)));
        if (children) return result.addMany(children.filter((child) => parents.has(parentOf(child))));
        const bits = toBits(parents);
        for (let from = 0; !parents.isEmpty && from < column.parents.length; from += RECORDS_A_STEP) {
          result.addMany(column.childrenOf(bits, from, from + RECORDS_A_STEP));
          yield;
        }
        break;
      }
      default:
        for (const [index, part] of term.of.entries()) {
          const records = yield* this.records(part, within);
          if (index > 0 && term.kind === 'and') result.andInPlace(records);
          else result.orInPlace(records);
        }
    }
    if (within) result.andInPlace(within);
    return result;
  }

  /** Those of a few records that satisfy a term, found in one go. */
  recordsAmong(term: SetTerm, few: Bitmap): Bitmap {
    const steps = this.records(term, few);
    let step = steps.next();
    while (!step.done) step = steps.next();
    return step.value;
  }

  /** Those of a few records whose parent satisfies any part of a term. */
  throughParents(term: SetTerm, seqs: readonly number[]): number[] {
    if (term.kind === 'parent') return this.recordsAmong(term, this.#bitmap(seqs)).toArray();
    return 'source' in term ? [] : term.of.flatMap((part) => this.throughParents(part, seqs));
  }

  /** The records for which a term may have changed its answer since an epoch. */
  touchedSince(term: SetTerm, epoch: number): Bitmap {
    const touched = this.#bitmap();
    if (!('source' in term)) {
      for (const part of term.of) touched.orInPlace(this.touchedSince(part, epoch));
      return touched;
    }
    const history = this.#mirrors.get(term.source)?.history ?? [];
    for (const { records, keys } of history.slice(
      history.findLastIndex((change) => change.epoch <= epoch) + 1,
    )) {
      touched.addMany(
        term.kind === 'keys' ? records.filter((_, index) => term.held.has(keys?.[index] ?? -1)) : records,
      );
    }
    if (term.kind === 'parent') {
      const parents = this.touchedSince(term.of, epoch);
      if (!parents.isEmpty) touched.addMany(this.#source(term, ParentColumn).childrenOf(toBits(parents)));
    }
    return touched;
  }

  end(): void {
    for (const bitmap of this.#scratch.splice(0)) bitmap.dispose();
  }

  #bitmap(values?: readonly number[]): Bitmap {
    const bitmap = new Bitmap(values);
    this.#scratch.push(bitmap);
    return bitmap;
  }

  #source<Kind extends Source>(
    term: { source: string },
    kind: abstract new (...args: never[]) => Kind,
  ): Kind {
    const source = this.#mirrors.get(term.source)?.source;
    if (source instanceof kind) return source;
    throw new Error(`The source ${term.source} is missing`);
  }
}
