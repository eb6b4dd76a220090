import { RowcauseError } from '../../model/errors.ts';
import type { MetadataDraft } from '../../model/metadata.ts';
import type { Org } from '../../model/org.ts';
import type { Project, Warning } from '../../model/project.ts';
import type { EngineSettings } from '../../model/settings.ts';
import type { RuleEdit } from '../rules.ts';
import { OrgDraft, replaceWith, type Step } from './org-draft.ts';
import { planComponents } from './plan-components.ts';
import { planGroups, planQueues } from './plan-groups.ts';
import { planGuests, warnOfGuestAccess } from './plan-guests.ts';
import { planSharingRules } from './plan-sharing-rules.ts';
import { planRoles, planTerritories } from './plan-trees.ts';
import { warnOfRules } from './warn-of-rules.ts';

export interface PlanOptions {
  /** Refuses a project that has any warning. */
  readonly strict?: boolean;
  /** Removes the sharing, restriction and territory rules that the project does not have. */
  readonly prune?: boolean;
}

/** All that a deploy would do, in the order in which it does it. */
export interface DeployPlan {
  /** Leaves the sharing rules as they are. */
  readonly metadata: (draft: MetadataDraft) => void;
  readonly steps: readonly Step[];
  readonly rules: readonly RuleEdit[];
  /** The org once the deploy's jobs have ended. The `seq` of a new row is made up, and new criteria have no number. */
  readonly outcome: Org;
  readonly warnings: readonly Warning[];
}

/** Works a deploy out in memory, and refuses whatever can be refused without looking at business records. */
export function planDeploy(
  org: Org,
  project: Project,
  settings: EngineSettings,
  { strict = false, prune = false }: PlanOptions = {},
): DeployPlan {
  const draft = new OrgDraft(org);
  planComponents(draft, project, prune);
  planRoles(draft, project);
  planTerritories(draft, project);
  planGroups(draft, project);
  planGuests(draft, project);
  planQueues(draft, project);
  const metadata = replaceWith(draft.org.metadata);
  const rules = planSharingRules(draft, project, settings, prune);
  warnOfRules(draft, project);
  warnOfGuestAccess(draft, project);

  const warnings = [...project.warnings, ...draft.warnings];
  if (strict && warnings.length > 0) {
    const lines = warnings.map(({ file, message }) => `\n  ${file}: ${message}`);
    throw new RowcauseError('INVALID_METADATA', `with --strict, warnings are errors:${lines.join('')}`);
  }
  return { metadata, steps: draft.steps, rules, outcome: draft.org, warnings };
}
