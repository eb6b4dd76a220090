import { type AccountChild, DEFAULT_LEVELS, LEVELS, type Level, rank } from '../model/level.ts';
import { memoize2 } from '../model/memo.ts';
import { objectNamed } from '../model/object.ts';
import { isUser, type Org, type Principal } from '../model/org.ts';
import type { Audience } from '../model/permission-set.ts';
import { usersReached } from './membership.ts';
import { defaultFor } from './sharing.ts';

/**
 * The highest level on an object that adds nothing for these users, because the default gives it. Under
 * ControlledByParent no level of a share counts, and so none adds anything.
 */
export function levelByDefault(org: Org, object: string, audiences: readonly Audience[]): Level {
  const levels = audiences
    .map((audience) => defaultFor(objectNamed(org.objects, object), audience))
    .map((model) => (model === 'ControlledByParent' ? 'All' : DEFAULT_LEVELS[model]));
  return LEVELS.find((level) => levels.includes(level)) ?? 'None';
}

/**
 * The most that an account's share or team member may give on a kind of child: what the default gives the grantee,
 * or what the owner has by their role. More would be access that whoever shares the account has no say over.
 */
export function childCeiling(org: Org, owner: Principal, grantee: Principal, child: AccountChild): Level {
  const byRole = (isUser(owner) && owner.role?.childLevels[child]) || 'None';
  const byDefault = levelByDefault(org, child, audiencesOf(org, grantee));
  return rank(byRole) > rank(byDefault) ? byRole : byDefault;
}

/** An empty group may yet be filled with anyone. */
const audiencesOf = memoize2((org: Org, grantee: Principal): Audience[] => {
  const audiences = new Set(
    (isUser(grantee) ? [grantee] : usersReached(org, grantee)).map((user) => user.audience),
  );
  return audiences.size > 0 ? [...audiences] : ['internal', 'external'];
});
