import { once } from 'node:events';
import { constants } from 'node:os';

/** Under `npm start`, one Ctrl-C arrives twice: from the terminal, and from npm. */
const ECHO_MS = 1000;

export interface Interrupts {
  /** Aborted by the first signal, with the exit code that a shell expects for it as its reason. */
  readonly first: AbortSignal;
  /** Aborted by a later one, from someone who will not wait. */
  readonly second: AbortSignal;
}

/** From now on, a signal no longer ends the process: it has a database to stop first. */
export function catchInterrupts(): Interrupts {
  const [first, second] = [new AbortController(), new AbortController()];
  let firstAt = Infinity;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      firstAt = Math.min(firstAt, performance.now());
      (performance.now() - firstAt < ECHO_MS ? first : second).abort(128 + constants.signals[name]);
    });
  }
  return { first: first.signal, second: second.signal };
}

export async function aborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}
