import { setImmediate as nextTurn } from 'node:timers/promises';
import { accessTo } from '../access/access-to.ts';
import type { Viewer } from '../access/viewer.ts';
import { remember } from '../model/memo.ts';
import type { Field, SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import type { BorrowedBitmap } from './bitmap.ts';
import type { Mirror, SetCache, View } from './cache.ts';
import { Evaluation } from './evaluate.ts';
import type { Freshness } from './freshness.ts';
import { Loader } from './loader.ts';
import { planSet, type SetPlan } from './plan.ts';
import { SortOrder } from './sort-order.ts';
import type { Source } from './source.ts';

/** What a set is true of: the database at `snapshot`, for as long as none of `objects` changes and no share expires. */
export interface Validity {
  readonly snapshot: string;
  readonly objects: readonly string[];
  readonly expiresAt: number | undefined;
}

export interface AboutSet {
  /** The members that only a parent admits. */
  readonly throughParents: BorrowedBitmap;
  validity(): Validity;
}

/** How long a build may keep the event loop. */
const SLICE_MS = 4;
/** Each source costs a statement in a catch-up that concerns it, and `$User` filters make one for each user. */
const MAX_FILTER_SOURCES = 200;

/** The visibility set of each access expression in use, patched when it is next asked for. */
export class VisibilitySets {
  readonly #cache: SetCache;
  readonly #freshness: Freshness;
  readonly #loader: Loader;
  readonly #building = new Map<string, Promise<void>>();
  #isOn: boolean;
  #counts = { hits: 0, misses: 0, builds: 0 };

  constructor(cache: SetCache, freshness: Freshness, isOn: boolean, onError: (error: unknown) => void) {
    this.#cache = cache;
    this.#freshness = freshness;
    this.#isOn = isOn;
    this.#loader = new Loader(freshness, onError);
  }

  /**
   * Calls `use` with the records that a viewer may read. With no set to be had yet, it starts what that takes and
   * resolves to undefined. `use` is synchronous, and that is what keeps a set from being freed while it is read.
   * Sources keep no levels, so there is no set for any other ability, and no way to ask for one.
   */
  async read<T>(
    viewer: Viewer,
    object: SObject,
    use: (set: BorrowedBitmap, about: AboutSet) => T,
  ): Promise<T | undefined> {
    if (!this.#isOn || object.kind === 'share') return undefined;
    const [{ org }, plan] = [viewer, planSet(accessTo(viewer, object), object)];
    let [mirrors, view] = this.#current(org, plan);
    if (!mirrors && (await this.#loader.waitIfQuick())) [mirrors, view] = this.#current(org, plan);
    if (mirrors && !view) {
      const sources = mirrors;
      await remember(this.#building, plan.signature, () =>
        this.#build(plan, sources).finally(() => this.#building.delete(plan.signature)),
      );
      [mirrors, view] = this.#current(org, plan);
    }
    this.#counts[view ? 'hits' : 'misses']++;
    if (!mirrors || !view) return undefined;
    const [{ all, throughParents }, sources] = [view, mirrors];
    return use(all, { throughParents, validity: () => this.#validity(sources) });
  }

  /** The order of an indexed field, as of the same moment as the sets. Like a set, it is not to be kept. */
  sortOrder(object: SObject, field: Field): SortOrder | undefined {
    if (!this.#isOn || object.kind === 'share') return undefined;
    const name = `order ${object.name} ${field.name} ${field.storage}`;
    const source = this.#cache.mirror(name)?.source;
    if (source instanceof SortOrder) return source;
    this.#load(name, () => new SortOrder(object.name, field));
    this.#counts.misses++;
    return undefined;
  }

  /** Changes whenever a set or an order may have. */
  get epoch(): number {
    return this.#cache.epoch;
  }

  /** The moment of the database that the sets are true of. */
  get snapshot(): string {
    return this.#freshness.moment.snapshot;
  }

  stats(): { hits: number; misses: number; builds: number; loads: number; loading: number; bytes: number } {
    const { loads, loading } = this.#loader;
    return { ...this.#counts, loads, loading, bytes: this.#cache.bytes };
  }

  /** Keeps the loading of sources from starting beside a read. */
  giveWayTo<T>(read: Promise<T>): Promise<T> {
    return this.#loader.giveWayTo(read);
  }

  /** Resolves when the sources that have been asked for are loaded. */
  settled(): Promise<void> {
    return this.#loader.settled();
  }

  async close(): Promise<void> {
    this.#isOn = false;
    await this.#loader.stop();
    this.#cache.clear();
  }

  #current(org: Org, plan: SetPlan): [Map<string, Mirror>?, View?] {
    // The sources have moved on with the org, and a rule of the older one may have been swept from them.
    if (org.version !== this.#freshness.org.version) return [];
    const mirrors = new Map<string, Mirror>();
    let horizon = 0;
    for (const [name, make] of plan.sources) {
      const mirror = this.#cache.mirror(name);
      if (mirror) mirrors.set(name, mirror);
      else this.#load(name, make);
      horizon = Math.max(horizon, mirror?.horizon ?? 0);
    }
    if (mirrors.size < plan.sources.size) return [];
    const view = this.#cache.view(plan.signature);
    const isUsable =
      view && view.epoch >= horizon && (view.epoch === this.#cache.epoch || this.#patch(plan, mirrors, view));
    return isUsable ? [mirrors, view] : [mirrors];
  }

  /** False if the view no longer fits the cache. */
  #patch(plan: SetPlan, mirrors: Map<string, Mirror>, view: View): boolean {
    const evaluation = new Evaluation(plan, mirrors);
    try {
      const hasChanged = evaluation.patch(view, view.epoch);
      view.epoch = this.#cache.epoch;
      return !hasChanged || this.#cache.putView(plan.signature, view);
    } finally {
      evaluation.end();
    }
  }

  /** Sources may be patched between slices. The view has the epoch at which it began, so it is patched for that too. */
  async #build(plan: SetPlan, mirrors: Map<string, Mirror>): Promise<void> {
    const { epoch } = this.#cache;
    const evaluation = new Evaluation(plan, mirrors);
    try {
      const steps = evaluation.admitted();
      let step = steps.next();
      for (let began = performance.now(); !step.done; step = steps.next()) {
        if (performance.now() - began < SLICE_MS) continue;
        await nextTurn();
        began = performance.now();
      }
      // A source that was dropped meanwhile comes back with a later horizon, so such a view is never used.
      const [all, throughParents] = [step.value.all.clone(), step.value.throughParents.clone()];
      all.optimize();
      this.#cache.putView(plan.signature, { all, throughParents, epoch });
      this.#counts.builds++;
    } finally {
      evaluation.end();
    }
  }

  #load(name: string, make: () => Source): void {
    const isFilter = (source: string): boolean => source.startsWith('filter');
    if (!isFilter(name) || [...this.#cache.mirrors.keys()].filter(isFilter).length < MAX_FILTER_SOURCES)
      this.#loader.want(name, make);
  }

  #validity(mirrors: Map<string, Mirror>): Validity {
    const sources = [...mirrors.values()].map(({ source }) => source);
    const expiries = sources.flatMap(({ expiresAt }) => expiresAt ?? []);
    return {
      snapshot: this.snapshot,
      objects: [...new Set(sources.flatMap(({ watches }) => watches))],
      expiresAt: expiries.length > 0 ? Math.min(...expiries) : undefined,
    };
  }
}
