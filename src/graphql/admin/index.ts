import type { Builder } from '../builder.ts';
import { addAuditTrail } from './audit-trail.ts';
import { addExplain } from './explain.ts';
import { guard } from './guard.ts';
import { addHealth } from './health.ts';
import { addJobs } from './jobs.ts';
import { addObjects } from './objects.ts';
import { addPeople } from './people.ts';
import { addPermissionSets } from './permission-sets.ts';
import { addRecalculation } from './recalculation.ts';
import { addRestrictionRules } from './restriction-rules.ts';
import { addRuleParts } from './rule-parts.ts';
import { addSharingRules } from './sharing-rules.ts';
import { addTerritories } from './territories.ts';
import { addUserSummary } from './user-summary.ts';
import { addWhatIf } from './what-if.ts';

/** Adds the queries, mutations and subscriptions that are for administrators alone, and `explain`. */
export function addAdmin(builder: Builder): void {
  const admin = guard(builder);
  const job = addJobs(admin);
  const parts = addRuleParts(admin);
  const inputs = {
    parts,
    sharingRule: addSharingRules(admin, parts, job),
    objects: addObjects(admin, job),
    permissions: addPermissionSets(admin),
    restrictionRule: addRestrictionRules(admin),
    territoryRule: addTerritories(admin, parts, job),
  };
  addPeople(admin, parts);
  addRecalculation(admin, job);
  addAuditTrail(admin);
  addHealth(admin);
  const user = addUserSummary(admin);
  addExplain(builder, admin, parts, user);
  addWhatIf(admin, inputs, user);
}
