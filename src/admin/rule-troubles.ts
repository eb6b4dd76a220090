import { doubtsAboutCriteria } from '../access/doubts.ts';
import { problemOf } from '../access/named-ids.ts';
import { describeRestriction } from '../access/restriction.ts';
import { doubtsAboutRestriction, fallbackOf, standingOf } from '../access/restriction-rules.ts';
import { compileTerritoryRule } from '../access/territory-plan.ts';
import { objectNamed } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import {
  fullName,
  nameInModel,
  type RestrictionRule,
  type SharingRule,
  type TerritoryRule,
} from '../model/rule.ts';

/** What a deploy warns of and `health` reports about a rule. Each text follows `noun`. */
export interface Troubles {
  readonly noun: string;
  /** What the rule does, since it cannot be evaluated as it was meant, and why. */
  readonly fallback: string | undefined;
  /** None if there is a fallback. */
  readonly doubts: readonly string[];
}

export function troublesOf(org: Org, rule: SharingRule | RestrictionRule | TerritoryRule): Troubles {
  if ('userCriteria' in rule) {
    const standing = standingOf(org, rule);
    return describe(describeRestriction(rule), fallbackOf(standing), () =>
      doubtsAboutRestriction(org, standing),
    );
  }
  const doubtsOn = (object: string): string[] =>
    'criteria' in rule ? doubtsAboutCriteria(objectNamed(org.objects, object), rule.criteria) : [];
  if ('model' in rule) {
    const compiled = compileTerritoryRule(org, rule);
    const fallback = 'problem' in compiled ? `matches no account: ${compiled.problem}` : undefined;
    return describe(`territory rule ${nameInModel(rule)}`, fallback, () => doubtsOn('Account'));
  }
  const problem = problemOf(org, rule);
  return describe(`rule ${fullName(rule)}`, problem && `is kept inactive: ${problem}`, () =>
    doubtsOn(rule.object),
  );
}

function describe(noun: string, fallback: string | undefined, doubts: () => readonly string[]): Troubles {
  return {
    noun,
    fallback,
    doubts: fallback ? [] : doubts().map((doubt) => `is applied as written, but ${doubt}`),
  };
}
