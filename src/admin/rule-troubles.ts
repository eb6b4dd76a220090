import { doubtsAboutCriteria } from '../access/doubts.ts';
import { problemOf } from '../access/named-ids.ts';
import { describeRestriction } from '../access/restriction.ts';
import { standingOf } from '../access/restriction-rules.ts';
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
  readonly doubts: readonly string[];
}

export function troublesOf(org: Org, rule: SharingRule | RestrictionRule | TerritoryRule): Troubles {
  if ('userCriteria' in rule) {
    const { unevaluable, doubts } = standingOf(org, rule);
    const effect = rule.enforcementType === 'Scoping' ? 'applies to nobody' : 'binds everyone';
    return describe(describeRestriction(rule), effect, unevaluable, doubts);
  }
  const doubtsOn = (object: string): string[] =>
    'criteria' in rule ? doubtsAboutCriteria(objectNamed(org.objects, object), rule.criteria) : [];
  if ('model' in rule) {
    const compiled = compileTerritoryRule(org, rule);
    const problem = 'problem' in compiled ? compiled.problem : undefined;
    return describe(
      `territory rule ${nameInModel(rule)}`,
      'matches no account',
      problem,
      doubtsOn('Account'),
    );
  }
  return describe(`rule ${fullName(rule)}`, 'is kept inactive', problemOf(org, rule), doubtsOn(rule.object));
}

function describe(
  noun: string,
  effect: string,
  problem: string | undefined,
  doubts: readonly string[],
): Troubles {
  return {
    noun,
    fallback: problem && `${effect}: ${problem}`,
    doubts: problem ? [] : doubts.map((doubt) => `is applied as written, but ${doubt}`),
  };
}
