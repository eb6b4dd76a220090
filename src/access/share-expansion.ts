import type { Levels } from '../model/level.ts';
import { memoize2, remember } from '../model/memo.ts';
import type { SObject } from '../model/object.ts';
import type { Org, Principal } from '../model/org.ts';
import { CAUSES } from '../model/share.ts';
import {
  childrenThatOpenAccounts,
  type Grant,
  ownerGrants,
  ruleGrant,
  rulesOn,
  territoryGrant,
  throughChild,
} from './grants.ts';
import { groupAbout } from './membership.ts';
import { findTarget } from './targets.ts';

/** One of the rows that users see for a stored row. With no cause, it has the stored row's. */
export interface Expansion {
  readonly principal: Principal;
  readonly cause: number | undefined;
  readonly levels: Levels;
}

/**
 * Who each key stands for, in Salesforce's shape of a share table: an owner's key is that owner and the target
 * of each rule that covers them. Grantee keys are left out, as each names its one grantee.
 */
export const expansionsOf = memoize2(
  (org: Org, object: SObject): ReadonlyMap<number, readonly Expansion[]> => {
    const expansions = new Map<number, Expansion[]>();
    const add = (principal: Principal, grant: Grant | undefined): void => {
      if (!grant || grant.levels.own === 'None') return;
      const expansion = { principal, cause: causeOf(grant), levels: grant.levels };
      for (const key of grant.keys) remember(expansions, key, (): Expansion[] => []).push(expansion);
    };
    for (const [principal, grant] of holders(org, object)) add(principal, grant);
    for (const [child, childObject] of object.name === 'Account' ? childrenThatOpenAccounts(org) : []) {
      for (const [principal, grant] of holders(org, childObject))
        add(principal, grant && throughChild(grant, child));
    }
    return expansions;
  },
);

function* holders(org: Org, object: SObject): Generator<[Principal, Grant | undefined]> {
  const queues = [...org.groups.values()].filter(({ type }) => type === 'Queue');
  for (const owner of [...org.users.values(), ...queues]) yield [owner, ownerGrants(object, [owner])[0]];
  for (const rule of rulesOn(org, object)) {
    const target = findTarget(org, rule.sharedTo);
    if (target) yield [target, ruleGrant(org, rule)];
  }
  for (const territory of org.territories.values()) {
    const group = groupAbout(org, territory.id, 'Territory');
    if (group && territory.active) yield [group, territoryGrant(object, territory)];
  }
}

function causeOf(grant: Grant): number | undefined {
  if (grant.via || grant.kind !== 'rule') return undefined;
  if (grant.rule.kind === 'owner') return CAUSES.Rule;
  return grant.rule.kind === 'territory' ? CAUSES.TerritoryRule : undefined;
}
