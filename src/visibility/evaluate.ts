import { Bitmap, toBits } from './bitmap.ts';
import type { Admitted, Mirror } from './cache.ts';
import { FilterSet } from './filter-set.ts';
import { KeySets } from './key-sets.ts';
import { ParentColumn } from './parent-column.ts';
import type { SetPlan, SetTerm } from './plan.ts';
import type { Source } from './source.ts';

const KEYS_A_STEP = 256;
const RECORDS_A_STEP = 1 << 17;

/** Work that may be paused between steps. */
type Steps<Result> = Generator<void, Result>;

/** The set reading of one access expression. Every bitmap that it returns is freed by `end`. */
export class Evaluation {
  readonly #plan: SetPlan;
  readonly #mirrors: ReadonlyMap<string, Mirror>;
  readonly #found = new Map<SetTerm, Bitmap>();
  readonly #scratch: Bitmap[] = [];

  constructor(plan: SetPlan, mirrors: ReadonlyMap<string, Mirror>) {
    this.#plan = plan;
    this.#mirrors = mirrors;
  }

  /** The records that satisfy the expression, or those of them that are `within` a few. To be called once. */
  *admitted(within?: Bitmap): Steps<Admitted> {
    const all = yield* this.#records(this.#plan.term, within);
    const throughParents = this.#bitmap();
    throughParents.orInPlace(all);
    throughParents.andNotInPlace(yield* this.#records(this.#plan.direct, within));
    return { all, throughParents };
  }

  /** Decides again, in one go, for the records whose answer may have changed since an epoch. False if there are none. */
  patch(view: Admitted, epoch: number): boolean {
    const seqs = this.#touchedSince(this.#plan.term, epoch);
    if (seqs.length === 0) return false;
    const touched = this.#bitmap(seqs);
    const steps = this.admitted(touched);
    let step = steps.next();
    while (!step.done) step = steps.next();
    for (const part of ['all', 'throughParents'] as const) {
      view[part].andNotInPlace(touched);
      view[part].orInPlace(step.value[part]);
    }
    return true;
  }

  end(): void {
    for (const bitmap of this.#scratch.splice(0)) bitmap.dispose();
  }

  *#records(term: SetTerm, within: Bitmap | undefined): Steps<Bitmap> {
    const known = this.#found.get(term);
    if (known) return known;
    const result = this.#bitmap();
    this.#found.set(term, result);
    switch (term.kind) {
      case 'filter':
        this.#addSets(result, [this.#source(term, FilterSet).matches], within);
        break;
      case 'keys':
        for (let start = 0; start < term.keys.length; start += KEYS_A_STEP) {
          const source = this.#source(term, KeySets);
          const keys = [...term.keys.subarray(start, start + KEYS_A_STEP)];
          const sets = keys.map((key) => source.get(key, term.slot));
          this.#addSets(result, sets, within);
          yield;
        }
        break;
      case 'parent': {
        const column = this.#source(term, ParentColumn);
        const parentOf = (child: number): number => column.parents[child] ?? 0;
        const children = within?.toArray();
        const parents = yield* this.#records(term.of, children && this.#bitmap(children.map(parentOf)));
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
          const records = yield* this.#records(part, within);
          if (index > 0 && term.kind === 'and') result.andInPlace(records);
          else result.orInPlace(records);
        }
    }
    return result;
  }

  #addSets(result: Bitmap, sets: readonly (Bitmap | undefined)[], within: Bitmap | undefined): void {
    const wanted = sets.filter((set) => set !== undefined).filter((set) => !within || set.intersects(within));
    if (wanted.length === 0) return;
    const union = Bitmap.orMany(wanted);
    if (within) union.andInPlace(within);
    result.orInPlace(union);
    union.dispose();
  }

  #touchedSince(term: SetTerm, epoch: number): number[] {
    if (!('source' in term)) return term.of.flatMap((part) => this.#touchedSince(part, epoch));
    const history = this.#mirrors.get(term.source)?.history ?? [];
    const touched: number[] = [];
    for (const { records, keys } of history.slice(history.findLastIndex((each) => each.epoch <= epoch) + 1)) {
      for (const [index, record] of records.entries())
        if (term.kind !== 'keys' || term.held.has(keys?.[index] ?? -1)) touched.push(record);
    }
    const parents = term.kind === 'parent' ? this.#touchedSince(term.of, epoch) : [];
    if (parents.length === 0) return touched;
    return touched.concat(this.#source(term, ParentColumn).childrenOf(toBits(this.#bitmap(parents))));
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
