import { compileCriteria } from '../../access/criteria.ts';
import { doubtsAboutCriteria } from '../../access/doubts.ts';
import { isOfOrgObject, type UnknownId, unknownExemption } from '../../access/named-ids.ts';
import { findTarget } from '../../access/targets.ts';
import { quote } from '../../model/errors.ts';
import type { SObject } from '../../model/object.ts';
import type { Org, Principal } from '../../model/org.ts';
import type { Criteria, Operation, Target, TargetType } from '../../model/rule.ts';
import { type Optional, refused } from './input.ts';

// `deploy` keeps a rule that names what the org lacks. Typed by an administrator, that is a mistake to refuse.

export type TargetInput = { readonly type: TargetType } & Optional<{ name: string }>;

export type CriteriaInput = {
  readonly items: readonly ({ readonly field: string; readonly operation: Operation } & Optional<{
    value: string;
  }>)[];
} & Optional<{ booleanFilter: string }>;

const NAMED_THING: Readonly<Partial<Record<TargetType, string>>> = {
  user: 'user',
  group: 'public group',
  queue: 'queue',
  territory: 'territory',
  territoryAndSubordinates: 'territory',
  managers: 'user',
  managerSubordinates: 'user',
  guestUser: 'guest user',
};

export function knownTarget(org: Org, { type, name }: TargetInput): Target {
  const target = name ? { type, name } : { type };
  // A user outside every chain of managers gets their manager groups only once a rule names them.
  const isAboutUser = type.startsWith('manager') && findTarget(org, { ...target, type: 'user' });
  if (!isAboutUser) principalOf(org, target);
  return target;
}

export function principalOf(org: Org, { type, name }: TargetInput): Principal {
  const needsName = !type.startsWith('all');
  if (needsName !== Boolean(name)) throw refused(`${type} ${needsName ? 'needs a' : 'takes no'} name`);
  const principal = findTarget(org, { type, name: name ?? undefined });
  if (principal) return principal;
  const thing = NAMED_THING[type] ?? 'role';
  const advice = thing === 'territory' ? '; outside the active model, write Model.Territory' : '';
  throw refused(`there is no ${thing} ${quote(name ?? type)}${advice}`);
}

/** What was doubtful in the criteria `before` is not held against an edit. */
export function knownCriteria(org: Org, object: SObject, input: CriteriaInput, before?: Criteria): Criteria {
  const criteria = {
    items: input.items.map(({ field, operation, value }) => ({ field, operation, value: value ?? '' })),
    ...(input.booleanFilter && { booleanFilter: input.booleanFilter }),
  };
  const compiled = compileCriteria(org, object, criteria);
  if ('problem' in compiled) throw refused(compiled.problem);
  refuseMissingSetup(org, unknownExemption(org, object.name, compiled.filter));
  refuseNewDoubts(doubtsAboutCriteria(object, criteria), before ? doubtsAboutCriteria(object, before) : []);
  return criteria;
}

export function refuseNewDoubts(doubts: readonly string[], before: readonly string[]): void {
  const doubt = doubts.find((each) => !before.includes(each));
  if (doubt) throw refused(doubt);
}

/** The org knows all its setup records. A business record is looked for only as the rule is saved. */
export function refuseMissingSetup(org: Org, unknown: UnknownId | undefined): void {
  if (unknown && isOfOrgObject(org, unknown.id)) throw refused(unknown.problem);
}
