import { setImmediate } from 'node:timers/promises';
import { RowcauseError } from '../model/errors.ts';
import type { Org, User } from '../model/org.ts';
import type { Audience } from '../model/permission-set.ts';
import { labelOf } from './words.ts';

export interface UserSummary {
  readonly id: string;
  readonly username: string;
  readonly name: string;
  readonly role: string | null;
  readonly audience: Audience;
}

export function summaryOf(user: User): UserSummary {
  const { id, username, role, audience } = user;
  return { id, username, name: labelOf(user), role: role ? labelOf(role) : null, audience };
}

export function activeUsers(org: Org): User[] {
  return [...org.users.values()].filter(({ active }) => active);
}

const TURN_MS = 10;

/** `flatMap` for work on every user, which takes long enough that other requests must have their turns. */
export async function inTurns<Item, Result>(
  signal: AbortSignal | undefined,
  items: Iterable<Item>,
  work: (item: Item) => readonly Result[],
): Promise<Result[]> {
  const results: Result[] = [];
  let turnEnds = performance.now() + TURN_MS;
  for (const item of items) {
    results.push(...work(item));
    if (performance.now() < turnEnds) continue;
    await setImmediate();
    if (signal?.aborted) throw new RowcauseError('UNAVAILABLE', 'The client has gone');
    turnEnds = performance.now() + TURN_MS;
  }
  return results;
}
