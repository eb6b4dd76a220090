import { findTarget } from '../../access/targets.ts';
import { objectNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import type { Project, Sourced } from '../../model/project.ts';
import {
  describeTarget,
  fullName,
  type SharingRuleDefinition,
  type Target,
  targetsOfRule,
} from '../../model/rule.ts';
import type { EngineSettings } from '../../model/settings.ts';
import { latestRule, planRules, type RuleEdit, settleRules } from '../rules.ts';
import { validateRules } from '../validate.ts';
import { type OrgDraft, placeOf } from './org-draft.ts';
import { rulesToPrune } from './prune.ts';

/** The edits to sharing rules. The draft is left with them in force. */
export function planSharingRules(
  draft: OrgDraft,
  project: Project,
  settings: EngineSettings,
  prune: boolean,
): RuleEdit[] {
  const { org } = draft;
  const names = new Set([...org.metadata.sharingRule.keys(), ...org.metadata.pendingRule.keys()]);
  const deployed = [...names].flatMap((name) => latestRule(org, name) ?? []);
  const stated = new Map(project.sharingRules.map((rule) => [fullName(rule.definition), rule]));
  const pruned = new Set(rulesToPrune(draft, 'sharing', deployed.map(fullName), stated.keys(), prune));
  const edits: RuleEdit[] = [
    ...deployed
      .filter((rule) => pruned.has(fullName(rule)))
      .map(({ object, name }) => ({ object, name, definition: null })),
    ...project.sharingRules.map(({ definition }) => ({
      object: definition.object,
      name: definition.name,
      definition,
    })),
  ];
  validateRules(org, edits, settings, (edit) => placeOf(stated.get(fullName(edit)) ?? { file: '.' }));

  draft.edit((metadata) => settleRules(metadata, planRules(org, edits)));
  for (const rule of project.sharingRules) warnIfIdle(draft, rule);
  return edits;
}

function warnIfIdle(draft: OrgDraft, rule: Sourced<SharingRuleDefinition>): void {
  const { org } = draft;
  const { object } = rule.definition;
  const name = fullName(rule.definition);
  const { kind, sharingModel } = objectNamed(org.objects, object);
  if (kind === 'owned' && sharingModel === 'ControlledByParent') {
    draft.warn(rule, `the rule ${name} adds nothing while ${object} is ControlledByParent`);
  }
  for (const target of targetsOfRule(rule.definition).filter((each) => !exists(org, each))) {
    const where = target.type.startsWith('territory') ? 'in the active model' : 'there';
    draft.warn(rule, `the rule ${name} grants nothing while ${describeTarget(target)} is not ${where}`);
  }
}

/** A user's manager groups are made when a rule names them. */
function exists(org: Org, target: Target): boolean {
  return (
    findTarget(org, target.type.startsWith('manager') ? { ...target, type: 'user' } : target) !== undefined
  );
}
