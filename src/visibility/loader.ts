import { setTimeout as sleep } from 'node:timers/promises';
import type { Freshness } from './freshness.ts';
import type { Source } from './source.ts';

/** How long SQL answers instead of a source that failed to load, or was too big to keep. */
const RETRY_MS = 30_000;
/** How long loading and reads wait for each other. */
const PATIENCE_MS = 1000;

async function withPatience(work: Promise<unknown>): Promise<void> {
  await Promise.race([work, sleep(PATIENCE_MS, undefined, { ref: false })]);
}

/** Loads sources in the background. One at a time, so that it takes one connection from the requests. */
export class Loader {
  /** How many it has been through, kept or not. */
  loads = 0;
  readonly #freshness: Freshness;
  readonly #onError: (error: unknown) => void;
  readonly #wanted = new Map<string, Source>();
  readonly #refusedUntil = new Map<string, number>();
  readonly #reads = new Set<Promise<unknown>>();
  #running = Promise.resolve();
  #startAtOnce = (): void => {};
  #isStopped = false;

  constructor(freshness: Freshness, onError: (error: unknown) => void) {
    this.#freshness = freshness;
    this.#onError = onError;
  }

  /** How many are waiting or being loaded. */
  get loading(): number {
    return this.#wanted.size;
  }

  want(name: string, make: () => Source): void {
    if (this.#wanted.has(name) || Date.now() < (this.#refusedUntil.get(name) ?? 0)) return;
    this.#wanted.set(name, make());
    if (this.#wanted.size === 1) this.#running = this.#run();
  }

  /** Waits for the wanted sources if they are all quick, and says whether it did. */
  async waitIfQuick(): Promise<boolean> {
    if (this.loading === 0 || ![...this.#wanted.values()].every(({ isQuick }) => isQuick)) return false;
    this.#startAtOnce();
    await withPatience(this.#running);
    return true;
  }

  /** Lets a read that is under way end before any loading starts, as that would slow it down. */
  async giveWayTo<T>(read: Promise<T>): Promise<T> {
    this.#reads.add(read);
    try {
      return await read;
    } finally {
      this.#reads.delete(read);
    }
  }

  /** Resolves when the sources that have been asked for are loaded. */
  settled(): Promise<void> {
    return this.#running;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#startAtOnce();
    await this.#running;
    for (const source of this.#wanted.values()) source.free();
    this.#wanted.clear();
  }

  async #run(): Promise<void> {
    await new Promise<void>((start) => {
      this.#startAtOnce = start;
      // The read that wants a source is itself not known until it first waits.
      setImmediate(() => withPatience(Promise.allSettled(this.#reads)).then(start));
    });
    for (const [name, source] of this.#wanted) {
      if (this.#isStopped) break;
      const isKept = await this.#freshness.adopt(name, source).catch(this.#onError);
      this.loads++;
      if (isKept) this.#refusedUntil.delete(name);
      else this.#refusedUntil.set(name, Date.now() + RETRY_MS);
      this.#wanted.delete(name);
    }
  }
}
