import { LRUCache } from 'lru-cache';
import { type Bitmap, bytesOf } from './bitmap.ts';
import type { Source, Touched } from './source.ts';

/** A source in the cache, and what has lately changed in it. */
export interface Mirror {
  readonly name: string;
  readonly source: Source;
  /** `history` holds every change after this epoch. */
  horizon: number;
  readonly history: (Touched & { readonly epoch: number })[];
  historySize: number;
}

/** The records that satisfy an access expression, and those of them that would not but for a parent. */
export interface Admitted {
  readonly all: Bitmap;
  readonly throughParents: Bitmap;
}

/** The set of a whole access expression, as it was at an epoch. */
export interface View extends Admitted {
  epoch: number;
}

type Entry = { readonly bytes: number } & ({ readonly mirror: Mirror } | { readonly view: View });

/** A view that is further behind than this many changed records is built again. */
const MAX_HISTORY = 20_000;

/** Sources and views, least recently used first out, within a bound in bytes. What goes out is freed. */
export class SetCache {
  /** Counts the changes to sources. */
  epoch = 0;
  readonly mirrors = new Map<string, Mirror>();
  readonly #entries: LRUCache<string, Entry>;
  #watched: readonly string[] | undefined;

  constructor(maxBytes: number) {
    this.#entries = new LRUCache<string, Entry>({
      maxSize: Math.max(1, maxBytes),
      sizeCalculation: ({ bytes }) => bytes + 1,
      noDisposeOnSet: true,
      dispose: (entry) => this.#free(entry),
    });
  }

  get bytes(): number {
    return this.#entries.calculatedSize;
  }

  /** The objects whose log entries the sources need to see. */
  get watched(): readonly string[] {
    this.#watched ??= [...new Set([...this.mirrors.values()].flatMap(({ source }) => source.watches))];
    return this.#watched;
  }

  mirror(name: string): Mirror | undefined {
    const entry = this.#entries.get(name);
    return entry && 'mirror' in entry ? entry.mirror : undefined;
  }

  view(signature: string): View | undefined {
    const entry = this.#entries.get(signature);
    return entry && 'view' in entry ? entry.view : undefined;
  }

  /** False if it is too big to keep. */
  addSource(name: string, source: Source): boolean {
    this.drop(name);
    const mirror: Mirror = { name, source, horizon: ++this.epoch, history: [], historySize: 0 };
    this.mirrors.set(name, mirror);
    this.#watched = undefined;
    return this.#put(name, { mirror, bytes: source.bytes });
  }

  /** Adds a view, or notes its new size. */
  putView(signature: string, view: View): boolean {
    if (this.view(signature) !== view) this.drop(signature);
    return this.#put(signature, { view, bytes: bytesOf(view.all) + bytesOf(view.throughParents) });
  }

  noteChange(mirror: Mirror, touched: Touched): void {
    mirror.history.push({ ...touched, epoch: ++this.epoch });
    mirror.historySize += touched.records.length + 1;
    for (
      let oldest = mirror.history[0];
      oldest && mirror.historySize > MAX_HISTORY;
      oldest = mirror.history[0]
    ) {
      mirror.history.shift();
      mirror.historySize -= oldest.records.length + 1;
      mirror.horizon = oldest.epoch;
    }
    // Storing it again makes it recent, which a source that is only ever written to should not stay.
    const { bytes } = mirror.source;
    if (bytes > 1.1 * (this.#entries.peek(mirror.name)?.bytes ?? bytes))
      this.#put(mirror.name, { mirror, bytes });
  }

  drop(name: string): void {
    this.#entries.delete(name);
  }

  clear(): void {
    this.#entries.clear();
  }

  #put(name: string, entry: Entry): boolean {
    const fits = entry.bytes < this.#entries.maxSize;
    if (fits) this.#entries.set(name, entry);
    else if (!this.#entries.delete(name)) this.#free(entry);
    return fits;
  }

  #free(entry: Entry): void {
    if ('view' in entry) {
      entry.view.all.dispose();
      entry.view.throughParents.dispose();
    } else {
      entry.mirror.source.free();
      this.mirrors.delete(entry.mirror.name);
      this.#watched = undefined;
    }
  }
}
