import { overLimit } from './refusals.ts';
import type { Settings } from './settings.ts';

/** Counts each caller's requests in this process, a second at a time, and refuses those past the limit. */
export function createRateLimit(
  settings: Settings,
  setting: 'userRequestsPerSecond' | 'guestRequestsPerSecond',
): (caller: string) => void {
  const limit = settings[setting];
  const counts = new Map<string, number>();
  let windowEnd = 0;
  return (caller) => {
    const now = performance.now();
    if (now >= windowEnd) {
      counts.clear();
      windowEnd = now + 1000;
    }
    const count = (counts.get(caller) ?? 0) + 1;
    counts.set(caller, count);
    if (count > limit) throw overLimit(setting, `More than ${limit} requests a second`, 429);
  };
}
