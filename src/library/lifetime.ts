import { setTimeout as sleep } from 'node:timers/promises';
import { HttpRefusal } from '../server/refusals.ts';

/** Then what is still running is cut off, as in the standalone server. */
const DRAIN_MS = 8000;

/** What an instance has opened, and the work under way that closing must wait for. */
export class Lifetime {
  readonly #running = new Set<Promise<unknown>>();
  readonly #ending = new AbortController();
  readonly #closers: (() => Promise<void>)[] = [];
  #ended: Promise<void> | undefined;

  /** Aborted when closing begins. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  /** Runs a request or a call, unless closing has begun. */
  readonly run = async <T>(work: () => Promise<T>): Promise<T> => {
    if (this.signal.aborted) throw new HttpRefusal(503, 'UNAVAILABLE', 'Rowcause has been closed');
    const running = work();
    this.#running.add(running);
    try {
      return await running;
    } finally {
      this.#running.delete(running);
    }
  };

  /** These run in the opposite order to that in which they were given. */
  onEnd(close: () => Promise<void>): void {
    this.#closers.unshift(close);
  }

  end(): Promise<void> {
    this.#ended ??= this.#drainAndClose();
    return this.#ended;
  }

  async #drainAndClose(): Promise<void> {
    this.#ending.abort();
    await Promise.race([Promise.allSettled(this.#running), sleep(DRAIN_MS, undefined, { ref: false })]);
    let closing = Promise.resolve();
    for (const close of this.#closers) closing = closing.finally(close);
    await closing;
  }
}
