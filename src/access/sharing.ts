import { type Filter, isIn, not } from '../model/filter.ts';
import {
  asAccountChild,
  DEFAULT_LEVELS,
  isAtLeast,
  type Level,
  type SharingModel,
  type Slot,
} from '../model/level.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import type { Audience } from '../model/permission-set.ts';
import { type Access, allOf, anyOf, type KeyTest } from './expression.ts';
import { type Grant, grantsOf, implicitGrantsOf } from './grants.ts';
import { ownerKey } from './key.ts';
import type { Viewer } from './viewer.ts';

/** The records that only their owner sees, whatever the default and the rules say. */
export const PRIVATE_RECORDS: ReadonlyMap<string, Filter> = new Map([
  ['Contact', { kind: 'blank', field: 'AccountId' }],
  ['Opportunity', isIn('IsPrivate', [true])],
  ['Event', isIn('IsPrivate', [true])],
]);

export function defaultFor(object: SObject, audience: Audience): SharingModel {
  if (audience === 'guest') return 'Private';
  return audience === 'internal' ? object.sharingModel : object.externalSharingModel;
}

/**
 * The records of an owned object that the default and the grants open at `level`, before permissions and
 * restrictions. `finalAccess` gives the level on an account, for a contact that it controls.
 */
export function sharedAt(
  viewer: Viewer,
  object: SObject,
  level: Level,
  finalAccess: (object: SObject) => Access,
): Access {
  const { org, user } = viewer;
  const account = objectNamed(org.objects, 'Account');
  const model = defaultFor(object, user.audience);
  const keys = (grants: readonly Grant[], slot: Slot = 'own'): KeyTest => ({
    kind: 'keys',
    slot,
    level,
    grants,
  });
  const onAccount = (access: Access): Access => ({
    kind: 'parent',
    field: 'AccountId',
    object: account,
    access,
  });
  const grants = grantsOf(viewer, object);
  const ownership = grants.filter(({ kind }) => kind === 'owner');
  const child = user.audience === 'guest' ? undefined : asAccountChild(object.name);

  const open =
    child === 'Contact' && model === 'ControlledByParent'
      ? anyOf(keys(ownership), onAccount(finalAccess(account)))
      : anyOf(
          { kind: 'constant', holds: isAtLeast(DEFAULT_LEVELS[model], level), basis: { kind: 'default' } },
          keys(object === account && level === 'Read' ? [...grants, ...implicitGrantsOf(viewer)] : grants),
          ...(child ? [onAccount(keys(grantsOf(viewer, account), child))] : []),
        );

  return unlessPrivate(viewer, object, level, open);
}

/** `open`, but of the private records only the viewer's own. A private opportunity is its owner's superiors' too. */
export function unlessPrivate(viewer: Viewer, object: SObject, level: Level, open: Access): Access {
  const isPrivate = PRIVATE_RECORDS.get(object.name);
  if (!isPrivate) return open;
  const ownership = grantsOf(viewer, object).filter(({ kind }) => kind === 'owner');
  const self = ownerKey(viewer.user);
  const owners =
    object.name === 'Opportunity'
      ? ownership
      : ownership.map((grant) => ({ ...grant, keys: grant.keys.filter((key) => key === self) }));
  return anyOf(allOf({ kind: 'filter', filter: not(isPrivate), basis: { kind: 'privacy' } }, open), {
    kind: 'keys',
    slot: 'own',
    level,
    grants: owners,
  });
}
