import type { Filter } from '../model/filter.ts';
import { parseId } from '../model/id.ts';
import { memoize } from '../model/memo.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import type { RestrictionRule } from '../model/rule.ts';
import { classifiedFields } from './classification.ts';
import { doubtsAboutValues } from './doubts.ts';
import { isKnownId, type UnknownId } from './named-ids.ts';
import { type CompiledRestriction, compileRestriction } from './restriction.ts';
import type { Viewer } from './viewer.ts';

/** A restriction, scoping or field restriction rule, as it stands in one org. */
export interface StandingRule {
  readonly rule: RestrictionRule;
  readonly compiled: CompiledRestriction;
  /** Why it cannot be told whom the rule means. One that limits access then binds everyone. */
  readonly unevaluable: string | undefined;
  readonly unknownId: UnknownId | undefined;
  readonly doubts: readonly string[];
}

export function standingOf(org: Org, rule: RestrictionRule): StandingRule {
  const compiled = compileRestriction(org.objects, rule);
  const [{ userTest, recordTests }, { classification }] = [compiled, rule];
  const tests = userTest ? [userTest, ...recordTests] : recordTests;
  const doubts = tests.flatMap(({ field, literals }) => doubtsAboutValues(field, literals));
  if (classification && classifiedFields(objectNamed(org.objects, rule.object), classification).length === 0)
    doubts.push(
      `no field of ${rule.object} is in ${classification.names.join(' or ')}, so it conceals nothing`,
    );
  const unknownId = unknownIdIn(org, compiled);
  const untyped = userTest?.field.untyped
    ? `the type of User.${userTest.field.name} is not known`
    : undefined;
  return { rule, compiled, doubts, unknownId, unevaluable: untyped ?? unknownId?.problem };
}

function unknownIdIn(org: Org, { userTest }: CompiledRestriction): UnknownId | undefined {
  if (userTest?.field.storage !== 'id') return undefined;
  const id = userTest.literals
    .flatMap((literal) => parseId(literal) ?? [])
    .find((each) => !isKnownId(org, each));
  const target = userTest.field.referenceTo.join(' or ') || 'User';
  return id ? { id, problem: `no ${target} has the Id ${id}` } : undefined;
}

export const activeRestrictions = memoize((org: Org): readonly StandingRule[] =>
  [...org.metadata.restrictionRule.values()]
    .filter(({ active }) => active)
    .map((rule) => standingOf(org, rule)),
);

/** The active rules of one type on an object that apply to a viewer, and what each leaves them. */
export function rulesFor(
  { org, user, permissions }: Viewer,
  object: SObject,
  type: RestrictionRule['enforcementType'],
): { rule: RestrictionRule; filter: Filter; unevaluable?: string }[] {
  return activeRestrictions(org)
    .filter(({ rule }) => rule.object === object.name && rule.enforcementType === type)
    .flatMap(({ rule, compiled, unevaluable }) => {
      const isMeant = compiled.appliesTo(user.values, permissions.custom);
      if (!isMeant && (!unevaluable || type === 'Scoping')) return [];
      return { rule, filter: compiled.filterFor(user.values), ...(!isMeant && { unevaluable }) };
    });
}
