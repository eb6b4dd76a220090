import type { World } from '../reference/world.ts';
import { METADATA_CHANGES } from './metadata-changes.ts';
import { PEOPLE_CHANGES } from './people-changes.ts';
import type { Change } from './perform.ts';
import type { Random } from './random.ts';
import { RECORD_CHANGES } from './record-changes.ts';

const KINDS = { ...RECORD_CHANGES, ...PEOPLE_CHANGES, ...METADATA_CHANGES };
export const CHANGE_KINDS = Object.keys(KINDS);

/**
 * A change of this kind, and the world after it. `perform` makes the same change to a real org. Undefined if
 * the world has nothing to do it to.
 */
export function randomChange(
  random: Random,
  before: World,
  kind = random.pick(CHANGE_KINDS),
): Change | undefined {
  const world = structuredClone(before);
  for (let tries = 0; tries < 10; tries++) {
    const calls = KINDS[kind](random, world);
    if (calls) return { kind, calls, world };
  }
}
