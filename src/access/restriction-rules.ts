import { type Filter, NO_RECORD } from '../model/filter.ts';
import { parseId } from '../model/id.ts';
import { memoize } from '../model/memo.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import type { RestrictionRule } from '../model/rule.ts';
import { doubtsAboutClassification } from './classification.ts';
import { doubtsAboutValues } from './doubts.ts';
import { isKnownId, type UnknownId } from './named-ids.ts';
import { type CompiledRestriction, compileRestriction, type Test } from './restriction.ts';
import type { Viewer } from './viewer.ts';

/** A restriction, scoping or field restriction rule, as it stands in one org. */
export interface StandingRule {
  readonly rule: RestrictionRule;
  readonly compiled: CompiledRestriction;
  /** Why it cannot be told whom the rule means. One that limits access then binds everyone. */
  readonly unevaluable: string | undefined;
  /** Why it cannot be told which records it leaves out. One that limits access then keeps none. */
  readonly unfilterable: string | undefined;
  readonly unknownId: UnknownId | undefined;
}

export function standingOf(org: Org, rule: RestrictionRule): StandingRule {
  const compiled = compileRestriction(org.objects, rule);
  const { userTest, recordTests } = compiled;
  const ofUsers = unknownIdIn(org, userTest ? [userTest] : []);
  const ofRecords = unknownIdIn(
    org,
    recordTests.filter(({ negated }) => negated),
  );
  const untyped = userTest?.field.untyped
    ? `the type of User.${userTest.field.name} is not known`
    : undefined;
  return {
    rule,
    compiled,
    unknownId: ofUsers ?? ofRecords,
    unevaluable: untyped ?? ofUsers?.problem,
    unfilterable: ofRecords?.problem,
  };
}

export function doubtsAboutRestriction(org: Org, { rule, compiled }: StandingRule): string[] {
  const tests = compiled.userTest ? [compiled.userTest, ...compiled.recordTests] : compiled.recordTests;
  const { object, classification } = rule;
  return [
    ...tests.flatMap(({ field, literals }) => doubtsAboutValues(field, literals)),
    ...(classification ? doubtsAboutClassification(objectNamed(org.objects, object), classification) : []),
  ];
}

function unknownIdIn(org: Org, tests: readonly Test[]): UnknownId | undefined {
  for (const { field, literals } of tests.filter((test) => test.field.storage === 'id')) {
    const id = literals.flatMap((literal) => parseId(literal) ?? []).find((each) => !isKnownId(org, each));
    if (id) return { id, problem: `no ${field.referenceTo.join(' or ') || 'record'} has the Id ${id}` };
  }
  return undefined;
}

const activeRestrictions = memoize((org: Org): readonly StandingRule[] =>
  [...org.metadata.restrictionRule.values()]
    .filter(({ active }) => active)
    .map((rule) => standingOf(org, rule)),
);

/** What a rule does where it cannot be evaluated as it was meant, and why. */
export function fallbackOf({ rule, unevaluable, unfilterable }: StandingRule): string | undefined {
  const why = unevaluable ?? unfilterable;
  const effects = [...(unevaluable ? ['binds everyone'] : []), ...(unfilterable ? ['keeps no record'] : [])];
  if (rule.enforcementType === 'Scoping') return unevaluable && `applies to nobody: ${unevaluable}`;
  return why && `${effects.join(' and ')}: ${why}`;
}

/** The active rules of one type on an object that apply to a viewer, and what each leaves them. */
export function rulesFor(
  { org, user, permissions }: Viewer,
  object: SObject,
  type: RestrictionRule['enforcementType'],
): { rule: RestrictionRule; filter: Filter; fallback?: string }[] {
  const limits = type !== 'Scoping';
  return activeRestrictions(org)
    .filter(({ rule }) => rule.object === object.name && rule.enforcementType === type)
    .flatMap((standing) => {
      const { rule, compiled, unevaluable, unfilterable } = standing;
      if (!(limits && unevaluable) && !compiled.appliesTo(user.values, permissions.custom)) return [];
      const filter = limits && unfilterable ? NO_RECORD : compiled.filterFor(user.values);
      return { rule, filter, fallback: fallbackOf(standing) };
    });
}
