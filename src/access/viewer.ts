import { LRUCache } from 'lru-cache';
import { memoize, remember } from '../model/memo.ts';
import type { Org, User } from '../model/org.ts';
import { isAdministrator, type Permissions, permissionsOf } from './permissions.ts';

/** One user in one version of the org. All that they may reach is a pure function of it. */
export interface Viewer {
  readonly org: Org;
  readonly user: User;
  readonly isAdmin: boolean;
  readonly permissions: Permissions;
}

/** What is worked out for a viewer is remembered with it, so this also bounds that memory. */
const ACTIVE_VIEWERS = 4000;

const viewers = memoize((_org: Org) => new LRUCache<number, Viewer>({ max: ACTIVE_VIEWERS }));

/** `user` may come from another version of the org. One who is no longer in it has no access. */
export function viewerOf(org: Org, user: User): Viewer {
  return remember(viewers(org), user.seq, () => newViewer(org, user));
}

/** The same but not remembered, for work that goes through every user once. */
export function newViewer(org: Org, user: User): Viewer {
  const current = org.users.get(user.id) ??
    [...org.users.values()].find(({ seq }) => seq === user.seq) ?? { ...user, active: false };
  return {
    org,
    user: current,
    isAdmin: isAdministrator(current),
    permissions: permissionsOf(org, current),
  };
}
