import { fieldsRead } from '../../model/filter.ts';
import { groupBy } from '../../model/memo.ts';
import type { SObject } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { fullName, type SharingRule } from '../../model/rule.ts';
import type { EngineSettings } from '../../model/settings.ts';
import { hasIndex } from '../../store/sync-indexes.ts';
import { troublesOf } from '../rule-troubles.ts';
import type { Finding, Thresholds } from './finding.ts';

export interface RuleCount {
  readonly object: string;
  readonly rules: number;
  readonly maxRules: number;
  readonly criteriaRules: number;
  readonly maxCriteriaRules: number;
}

export function countRules(
  object: string,
  rules: readonly SharingRule[],
  settings: EngineSettings,
): RuleCount {
  return {
    object,
    rules: rules.length,
    maxRules: settings.maxRulesPerObject,
    criteriaRules: rules.filter((rule) => 'criteria' in rule).length,
    maxCriteriaRules: settings.maxCriteriaRulesPerObject,
  };
}

export function findRuleLimits(counts: RuleCount, { ruleLimitShare }: Thresholds): Finding[] {
  const { object } = counts;
  const limits = [
    ['sharing rules', counts.rules, counts.maxRules, 'ROWCAUSE_MAX_RULES_PER_OBJECT'],
    [
      'criteria and guest rules',
      counts.criteriaRules,
      counts.maxCriteriaRules,
      'ROWCAUSE_MAX_CRITERIA_RULES_PER_OBJECT',
    ],
  ] as const;
  return limits
    .filter(([, used, most]) => used > most * ruleLimitShare)
    .map(([noun, used, most, setting]) => ({
      kind: 'RuleLimit',
      severity: used >= most ? 'Warning' : 'Notice',
      object,
      subject: object,
      message: `${object} has ${used} of at most ${most} ${noun}.`,
      advice: `Delete those that are not needed, merge others by sharing with one group, or raise ${setting}.`,
    }));
}

/** A finding about one rule. `fact` follows its name. */
export function ruleFinding(
  rule: SharingRule,
  kind: Finding['kind'],
  severity: Finding['severity'],
  fact: string,
  advice: string,
): Finding {
  const subject = fullName(rule);
  return { kind, severity, object: rule.object, subject, message: `The rule ${subject} ${fact}.`, advice };
}

/** The rules of every kind that are switched off, cannot be evaluated as meant, or look like a slip. */
export function findTroubledRules(org: Org): Finding[] {
  const { sharingRule, restrictionRule, territoryRule } = org.metadata;
  return [...sharingRule, ...restrictionRule, ...territoryRule].flatMap(([subject, rule]): Finding[] => {
    const about = { subject, object: 'object' in rule ? rule.object : 'Account' };
    const { noun, fallback, doubts } = troublesOf(org, rule);
    if (!rule.active) {
      const advice = "Activate it, or delete it: it still counts against the object's limit.";
      const message = `The ${noun} ${fallback ?? 'is switched off'}.`;
      return 'sharedTo' in rule
        ? [{ ...about, kind: 'InactiveRule', severity: 'Notice', message, advice }]
        : [];
    }
    const warn = (kind: Finding['kind'], fact: string, advice: string): Finding => ({
      ...about,
      kind,
      severity: 'Warning',
      message: `The ${noun} ${fact}.`,
      advice,
    });
    if (!fallback) {
      const advice =
        'See that this is meant, or change the rule. It may give more, or hide less, than its author thought.';
      return doubts.map((doubt) => warn('DoubtfulRule', doubt, advice));
    }
    return 'userCriteria' in rule && rule.enforcementType !== 'Scoping'
      ? [warn('UnevaluableRestriction', fallback, 'Load or deploy what it lacks, or change its formulas.')]
      : [
          warn(
            'InactiveRule',
            fallback,
            'Add what it lacks, or change its criteria. Until then, nobody gets what it should give.',
          ),
        ];
  });
}

export function findUnindexedCriteria(object: SObject, rules: readonly SharingRule[]): Finding[] {
  const reads = rules.flatMap(({ name, version }) =>
    [...new Set(version ? fieldsRead(version.filter) : [])].map((field) => ({ name, field })),
  );
  return [...groupBy(reads, ({ field }) => field)].flatMap(([name, readers]): Finding[] => {
    const field = object.fields.get(name);
    // An index is no help with two values, or with a search inside a text.
    if (
      !field ||
      hasIndex(field) ||
      ['Id', 'Checkbox', 'LongTextArea', 'MultiselectPicklist'].includes(field.type)
    )
      return [];
    const others = readers.length > 1 ? ` and ${readers.length - 1} more` : '';
    return [
      {
        kind: 'UnindexedCriteria',
        severity: 'Notice',
        object: object.name,
        subject: `${object.name}.${name}`,
        message: `${object.name}.${name} has no index, and is read by the rule ${readers[0]?.name}${others}.`,
        advice: 'If previews of rules, or lists that filter by it, are slow, index it with setFieldIndexed.',
      },
    ];
  });
}
