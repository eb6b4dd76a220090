import { ACCOUNT_CHILDREN, type AccountChild, type Levels, NO_CHILD_ACCESS } from '../model/level.ts';
import { groupBy, memoize, memoize2 } from '../model/memo.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import { descendantsOf, isUser, type Org, type Principal, type Territory } from '../model/org.ts';
import type { SharingRule } from '../model/rule.ts';
import { criteriaKey, granteeKey, KINDS, ownerKey, territoryKey, viaOffset } from './key.ts';
import { hierarchyReach, membersOf, ownReach, type Reach, territoriesOf } from './membership.ts';
import { problemOf } from './named-ids.ts';
import { findTarget } from './targets.ts';
import type { Viewer } from './viewer.ts';

/** Keys that someone holds for one reason, and the levels that they hold them at. */
export type Grant = {
  readonly keys: readonly number[];
  readonly levels: Levels;
  /** Set when the keys are held on a child, and open its account. */
  readonly via?: AccountChild;
} & (
  | { readonly kind: 'owner' | 'share' | 'territory' }
  | { readonly kind: 'rule'; readonly rule: SharingRule }
);

const UNLIMITED: Levels = { own: 'All', Contact: 'All', Case: 'All', Opportunity: 'All' };
const READ_ONLY: Levels = { own: 'Read', ...NO_CHILD_ACCESS };

const alone = memoize(({ org, user }: Viewer) => ownReach(org, user));
const withHierarchy = memoize(({ org, user }: Viewer) => hierarchyReach(org, user));

export function reachOf(viewer: Viewer, object: SObject): Reach {
  return object.grantAccessUsingHierarchies ? withHierarchy(viewer) : alone(viewer);
}

/** Whether what is given to a user or a group on an object comes to the viewer. */
export function reaches(viewer: Viewer, object: SObject, principal: Principal): boolean {
  const { users, groups } = reachOf(viewer, object);
  return isUser(principal) ? principal.active && users.includes(principal) : groups.has(principal);
}

/** Every key that a viewer holds on an object's own share rows. */
export const grantsOf = memoize2((viewer: Viewer, object: SObject): readonly Grant[] => {
  const { org, user } = viewer;
  const reach = reachOf(viewer, object);
  const grantees = new Set<Principal>([...reach.users.filter(({ active }) => active), ...reach.groups]);
  const byRule = rulesWithTargets(org, object)
    .filter(
      ({ rule, target }) => grantees.has(target) && (rule.kind === 'guest') === (user.audience === 'guest'),
    )
    .map(({ rule }) => ruleGrant(org, rule));
  if (user.audience === 'guest') return byRule;
  const queues = [...reach.groups].filter(({ type }) => type === 'Queue');
  return [
    ...ownerGrants(object, [...reach.users, ...queues]),
    { kind: 'share', keys: [...grantees].map(granteeKey), levels: UNLIMITED },
    ...byRule,
    ...territoriesReached(org, reach).flatMap((territory) => territoryGrant(object, territory) ?? []),
  ];
});

/** The keys that open an account through its children. */
export function implicitGrantsOf(viewer: Viewer): Grant[] {
  if (viewer.user.audience === 'guest') return [];
  return childrenThatOpenAccounts(viewer.org).flatMap(([child, object]) =>
    grantsOf(viewer, object).flatMap((grant) => throughChild(grant, child) ?? []),
  );
}

export function childrenThatOpenAccounts(org: Org): (readonly [AccountChild, SObject])[] {
  return ACCOUNT_CHILDREN.map((child) => [child, objectNamed(org.objects, child)] as const).filter(
    ([, object]) => object.sharingModel !== 'ControlledByParent',
  );
}

/** What a grant on a child gives on that child's account. A rule's is shared by all whom the rule reaches. */
export const throughChild = memoize2((grant: Grant, child: AccountChild): Grant | undefined => {
  if (grant.kind === 'territory') return undefined;
  const offset = viaOffset(child);
  const keys = grant.keys.map((key) => key + offset);
  const hasPrivate = grant.kind === 'owner' && child === 'Opportunity';
  return {
    ...grant,
    keys: hasPrivate ? [...keys, ...keys.map((key) => key + KINDS.privateOwner)] : keys,
    levels: READ_ONLY,
    via: child,
  };
});

/** What owning a record gives. An account's children are opened as far as its owner's role says. */
export function ownerGrants(object: SObject, owners: readonly Principal[]): Grant[] {
  const byRole = groupBy(owners, (owner) =>
    object.name === 'Account' && isUser(owner) ? owner.role : undefined,
  );
  return [...byRole].map(([role, alike]) => ({
    kind: 'owner',
    keys: alike.map(ownerKey),
    levels: { own: 'All', ...(role?.childLevels ?? NO_CHILD_ACCESS) },
  }));
}

export function territoryGrant(object: SObject, territory: Territory): Grant | undefined {
  const grant = { kind: 'territory', keys: [territoryKey(territory)] } as const;
  if (object.name === 'Account') return { ...grant, levels: territory.levels };
  if (object.name !== 'Opportunity') return undefined;
  return { ...grant, levels: { own: territory.levels.Opportunity, ...NO_CHILD_ACCESS } };
}

function territoriesReached(org: Org, { users }: Reach): Territory[] {
  const assigned = new Set(users.flatMap((user) => (user.active ? territoriesOf(org, user) : [])));
  return [...new Set([...assigned].flatMap((territory) => [territory, ...descendantsOf(territory)]))];
}

/** The rules that are in force on an object. */
export function rulesOn(org: Org, object: SObject): readonly SharingRule[] {
  return activeRules(org).get(object.name) ?? [];
}

const rulesWithTargets = memoize2((org: Org, object: SObject) =>
  rulesOn(org, object).flatMap((rule) => {
    const target = findTarget(org, rule.sharedTo);
    return target ? [{ rule, target }] : [];
  }),
);

export function isInForce(org: Org, rule: SharingRule): boolean {
  return rule.active && !problemOf(org, rule);
}

const activeRules = memoize((org: Org) =>
  groupBy(
    [...org.metadata.sharingRule.values()].filter((rule) => isInForce(org, rule)),
    (rule) => rule.object,
  ),
);

/** What a rule gives its target. */
export const ruleGrant = memoize2(
  (org: Org, rule: SharingRule): Grant => ({
    kind: 'rule',
    rule,
    keys: keysCovered(org, rule),
    levels: { own: rule.accessLevel, ...(rule.accountSettings ?? NO_CHILD_ACCESS) },
  }),
);

function keysCovered(org: Org, rule: SharingRule): number[] {
  if (!('sharedFrom' in rule)) return rule.version ? [criteriaKey(rule.version.number)] : [];
  const source = findTarget(org, rule.sharedFrom);
  if (!source) return [];
  if (rule.kind === 'owner') {
    return !isUser(source) && source.type === 'Queue'
      ? [ownerKey(source)]
      : membersOf(org, source).map(ownerKey);
  }
  const territory = isUser(source) ? undefined : org.territories.get(source.relatedId ?? '');
  if (!territory?.active) return [];
  return [territory, ...(source.type === 'Territory' ? [] : descendantsOf(territory))].map(territoryKey);
}
