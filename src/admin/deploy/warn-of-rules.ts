import type { Project } from '../../model/project.ts';
import { fullName, isStandIn, nameInModel } from '../../model/rule.ts';
import { troublesOf } from '../rule-troubles.ts';
import type { OrgDraft } from './org-draft.ts';

/** Of a project's rules, as they stand in the org that the deploy leaves. */
export function warnOfRules(draft: OrgDraft, project: Project): void {
  const { sharingRule, restrictionRule, territoryRule } = draft.org.metadata;
  const deployed = [
    ...project.sharingRules.map((origin) => ({ origin, rule: sharingRule.get(fullName(origin.definition)) })),
    ...project.restrictionRules.map((origin) => ({
      origin,
      rule: restrictionRule.get(origin.definition.name),
    })),
    ...project.territoryRules.map((origin) => ({
      origin,
      rule: territoryRule.get(nameInModel(origin.definition)),
    })),
  ];
  for (const { origin, rule } of deployed) {
    // A stand-in was warned of when it was made, with the reason.
    if (!rule?.active || ('model' in rule && isStandIn(rule.criteria))) continue;
    const { noun, fallback, doubts } = troublesOf(draft.org, rule);
    for (const text of fallback ? [fallback] : doubts) draft.warn(origin, `the ${noun} ${text}`);
  }
}
