import { levelByDefault } from '../../access/child-ceiling.ts';
import { quote } from '../../model/errors.ts';
import { type Level, type Levels, NO_CHILD_ACCESS, parseLevel, rank, type Slot } from '../../model/level.ts';
import type { SObject } from '../../model/object.ts';
import { isUser, type Org, type Principal } from '../../model/org.ts';
import type { Audience } from '../../model/permission-set.ts';
import { shareShapeOf } from '../../model/share.ts';
import { type Change, refuse, refuseBlanks, valueAfter } from './batch.ts';

/** The levels that a share is to have, unless one of them is not a level that a share can have. */
export function levelsOf(change: Change, shared: SObject): Levels | undefined {
  const levels: Record<Slot, Level> = { own: 'None', ...NO_CHILD_ACCESS };
  for (const [slot, field] of shareShapeOf(shared.name).levelFields) {
    const given = valueAfter(change, field);
    const level = given === null && slot !== 'own' ? 'None' : parseLevel(given);
    if (given === null && !level) refuseBlanks(change, [field]);
    else if (!level)
      refuse(
        change,
        'INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST',
        `${field} must be Read or Edit, not ${quote(String(given))}`,
        field,
      );
    else if (level === 'All')
      refuse(change, 'INVALID_ACCESS_LEVEL', `${field} cannot be All, which only an owner has`, field);
    else levels[slot] = level;
  }
  return change.errors.length === 0 ? levels : undefined;
}

/** A share must give something that the default does not. For a group, the tighter default counts. */
export function checkAboveDefault(
  org: Org,
  change: Change,
  shared: SObject,
  grantee: Principal,
  levels: Levels,
): void {
  const audiences: Audience[] = isUser(grantee) ? [grantee.audience] : ['internal', 'external'];
  const floorOf = (slot: Slot): number =>
    rank(levelByDefault(org, slot === 'own' ? shared.name : slot, audiences));
  const { levelFields } = shareShapeOf(shared.name);
  const fields = levelFields.map(([, field]) => field);
  const isAbove = levelFields.some(([slot]) => rank(levels[slot]) > floorOf(slot));
  if (!isAbove && shared.name === 'Account') {
    refuse(change, 'INVALID_ACCESS_LEVEL', 'No level of this share is above its org-wide default', ...fields);
  } else if (!isAbove || rank(levels.own) < Math.max(rank('Read'), floorOf('own'))) {
    const message = `${fields[0]} ${levels.own} is not above the org-wide default of ${shared.name}, so it would give nothing`;
    refuse(change, 'FIELD_INTEGRITY_EXCEPTION', message, ...fields.slice(0, 1));
  }
}
