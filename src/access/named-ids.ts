import type { Filter } from '../model/filter.ts';
import { parseId, prefixOf } from '../model/id.ts';
import { memoize, memoize2 } from '../model/memo.ts';
import { allRules, type Metadata } from '../model/metadata.ts';
import { ORG_OBJECTS, type OrgData } from '../model/org.ts';
import {
  type Criteria,
  fullName,
  nameInModel,
  type RestrictionRule,
  type SharingRule,
  type SharingRuleDefinition,
  type TerritoryRule,
} from '../model/rule.ts';

/*
 * Rules come from orgs where a profile, a user or an account had another Id. One that nothing here has is equal to
 * nothing, so it would exempt no record from a grant, and bind nobody to a restriction.
 */

/** An Id that nothing here has, and what that means for the rule that names it. */
export interface UnknownId {
  readonly id: string;
  readonly problem: string;
}

const setupIds = memoize(({ rows }: OrgData) => new Set([...rows.values()].flat().map(({ id }) => id)));

/** Business records are not in the org, so those that rules name are noted in its metadata when they are found. */
export function isKnownId(org: OrgData, id: string): boolean {
  return setupIds(org).has(id) || org.metadata.namedRecord.has(id);
}

/** Whether an Id is of a user, a role or another of the records that the org holds. */
export function isOfOrgObject({ objects }: Pick<OrgData, 'objects'>, id: string): boolean {
  return ORG_OBJECTS.some((name) => objects.get(name)?.prefix === prefixOf(id));
}

export type AnyRule = SharingRuleDefinition | RestrictionRule | TerritoryRule;

/** Whatever looks like an Id in the part of a rule that says which users or records it is about. */
export function idsIn(rule: AnyRule): string[] {
  const items: Criteria['items'] = 'criteria' in rule ? rule.criteria.items : [];
  const texts =
    'userCriteria' in rule ? [rule.userCriteria, rule.recordFilter] : items.map(({ value }) => value);
  return texts.flatMap((text) => text.split(/\W+/)).flatMap((word) => parseId(word) ?? []);
}

/** The same for all of an org's rules, each Id with a rule that names it. */
export const namedIds = memoize((metadata: Metadata): ReadonlyMap<string, string> => {
  const named = (rule: AnyRule, name: string): [string, string][] => idsIn(rule).map((id) => [id, name]);
  return new Map([
    ...allRules(metadata).flatMap((rule) => named(rule, `the sharing rule ${fullName(rule)}`)),
    ...[...metadata.restrictionRule.values()].flatMap((rule) =>
      named(rule, `the restriction rule ${rule.name}`),
    ),
    ...[...metadata.territoryRule.values()].flatMap((rule) =>
      named(rule, `the territory rule ${nameInModel(rule)}`),
    ),
  ]);
});

export function isAwaitedByRule(org: OrgData, id: string): boolean {
  return namedIds(org.metadata).has(id) && !isKnownId(org, id);
}

/** Why a sharing rule grants nothing although it may be active. An unknown Id is no problem once it is loaded. */
export const problemOf = memoize2(
  (org: OrgData, { object, version, problem }: SharingRule): string | undefined =>
    problem ?? (version && unknownExemption(org, object, version.filter)?.problem),
);

/** An unknown Id by which a filter means to keep records out. */
export function unknownExemption(org: OrgData, object: string, filter: Filter): UnknownId | undefined {
  const fields = org.objects.get(object)?.fields;
  for (const { field, values } of exemptions(filter, false)) {
    const id = values
      .map(String)
      .find((each) => fields?.get(field)?.storage === 'id' && !isKnownId(org, each));
    if (id)
      return { id, problem: `it leaves out records whose ${field} is ${id}, and nothing here has that Id` };
  }
  return undefined;
}

function exemptions(filter: Filter, isNegated: boolean): (Filter & { kind: 'in' })[] {
  if (filter.kind === 'not') return exemptions(filter.of, !isNegated);
  if (filter.kind === 'and' || filter.kind === 'or')
    return filter.of.flatMap((part) => exemptions(part, isNegated));
  return filter.kind === 'in' && isNegated ? [filter] : [];
}
