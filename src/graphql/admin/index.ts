import type { Builder } from '../builder.ts';
import { addAuditTrail } from './audit-trail.ts';
import { guard } from './guard.ts';
import { addJobs } from './jobs.ts';
import { addObjects } from './objects.ts';
import { addPeople } from './people.ts';
import { addPermissionSets } from './permission-sets.ts';
import { addRecalculation } from './recalculation.ts';
import { addRestrictionRules } from './restriction-rules.ts';
import { addRuleParts } from './rule-parts.ts';
import { addSharingRules } from './sharing-rules.ts';
import { addTerritories } from './territories.ts';

/** Adds the queries, mutations and subscriptions that are for administrators alone. */
export function addAdmin(builder: Builder): void {
  const admin = guard(builder);
  const job = addJobs(admin);
  const parts = addRuleParts(admin);
  addSharingRules(admin, parts, job);
  addObjects(admin, job);
  addPermissionSets(admin);
  addRestrictionRules(admin);
  addTerritories(admin, parts, job);
  addPeople(admin, parts);
  addRecalculation(admin, job);
  addAuditTrail(admin);
}
