import { isInForce } from '../../access/grants.ts';
import { problemOf } from '../../access/named-ids.ts';
import { findTarget } from '../../access/targets.ts';
import { findJob } from '../../admin/jobs.ts';
import type { ChildLevels } from '../../model/level.ts';
import { findNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { fullName, type PendingRule, type SharingRule, type Target } from '../../model/rule.ts';
import { sessionOf } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';
import type { JobRef } from './jobs.ts';
import { type RuleParts, TARGET_NAME } from './rule-parts.ts';

/** A definition, with the org that its targets are looked up in. */
type RuleView = SharingRule & {
  readonly org: Org;
  readonly inForce: boolean;
  readonly pending?: PendingRule;
};

/** The rule as it stands or, while a new one waits for its job, as it will. */
export function viewRule(org: Org, name: string): RuleView | undefined {
  const current = findNamed(org.metadata.sharingRule, name);
  const pending = findNamed(org.metadata.pendingRule, name);
  const rule = current ?? pending?.next;
  return rule ? { ...rule, org, pending, inForce: rule === current && isInForce(org, rule) } : undefined;
}

const KINDS = {
  owner: { description: 'Covers the records whose owner is in `sharedFrom`.' },
  criteria: { description: 'Covers the records that match `criteria`, whoever owns them.' },
  guest: { description: "Gives a site's guest user Read on the records that match `criteria`." },
  territory: { description: 'Covers the accounts assigned to the territory `sharedFrom`.' },
};

export function addSharingRuleType({ types }: AdminBuilder, parts: RuleParts, job: JobRef) {
  const kind = types.enumType('SharingRuleKind', { description: 'How a rule picks records.', values: KINDS });
  const level = types.enumType('RuleAccessLevel', {
    description: 'What a sharing rule can give.',
    values: ['Read', 'Edit'] as const,
  });
  const childLevel = types.enumType('ChildAccessLevel', {
    description: "What an account's rule can give on the account's children.",
    values: ['None', 'Read', 'Edit'] as const,
  });
  const accountSettings = types.objectRef<ChildLevels>('AccountSharingSettings').implement({
    description: 'What a rule gives on the children of the accounts that it covers.',
    fields: (t) => ({
      contactAccessLevel: t.expose('Contact', { type: childLevel, description: 'On contacts.' }),
      caseAccessLevel: t.expose('Case', { type: childLevel, description: 'On cases.' }),
      opportunityAccessLevel: t.expose('Opportunity', { type: childLevel, description: 'On opportunities.' }),
    }),
  });
  const target = types.objectRef<Target & { org: Org }>('SharingTarget').implement({
    description: 'A set of users.',
    fields: (t) => ({
      type: t.expose('type', { type: parts.targetType, description: 'What `name` names.' }),
      name: t.exposeString('name', { nullable: true, description: TARGET_NAME }),
      userOrGroupId: t.id({
        nullable: true,
        description: 'The User or Group that stands for it. Null if the org has none: then it is empty.',
        resolve: (named) => findTarget(named.org, named)?.id,
      }),
    }),
  });

  const rule = types.objectRef<RuleView>('SharingRule');
  const change = types.objectRef<PendingRule & { org: Org }>('PendingRuleChange').implement({
    description: 'A change that takes effect, all at once, when its job completes.',
    fields: (t) => ({
      job: t.field({
        type: job,
        nullable: true,
        description: 'The job that it waits for.',
        resolve: (pending, _, context) => findJob(sessionOf(context), pending.job),
      }),
      next: t.field({
        type: rule,
        nullable: true,
        description: 'The rule as it will be. Null if it will be deleted.',
        resolve: ({ next, org }) => next && { ...next, org, inForce: false },
      }),
    }),
  });
  rule.implement({
    description: 'A rule that opens some records of an object to a set of users.',
    fields: (t) => ({
      object: t.exposeString('object', { description: "The object's API name." }),
      name: t.exposeString('name', { description: 'Unique within the object.' }),
      fullName: t.string({ description: '`Object.Name`, as the audit trail has it.', resolve: fullName }),
      label: t.exposeString('label', { description: 'The name that people see.' }),
      description: t.exposeString('description', { nullable: true, description: 'What it is for.' }),
      kind: t.expose('kind', { type: kind, description: 'How it picks records.' }),
      active: t.exposeBoolean('active', { description: 'Whether it was asked to be active.' }),
      inForce: t.exposeBoolean('inForce', {
        description:
          'Whether it grants now: it is active, has no problem, and is not waiting for its first job.',
      }),
      problem: t.string({
        nullable: true,
        description: 'Why it grants nothing, such as a field that the org lacks.',
        resolve: (view) => problemOf(view.org, view),
      }),
      accessLevel: t.expose('accessLevel', { type: level, description: 'What it gives.' }),
      accountSettings: t.expose('accountSettings', {
        type: accountSettings,
        nullable: true,
        description: 'For a rule on Account. Null means None for all three.',
      }),
      sharedTo: t.field({
        type: target,
        description: 'Who it gives access to.',
        resolve: ({ sharedTo, org }) => ({ ...sharedTo, org }),
      }),
      sharedFrom: t.field({
        type: target,
        nullable: true,
        description: 'For an owner or territory rule: whose records it covers.',
        resolve: (view) => ('sharedFrom' in view ? { ...view.sharedFrom, org: view.org } : null),
      }),
      criteria: t.field({
        type: parts.criteria,
        nullable: true,
        description: 'For a criteria or guest rule: which records it covers.',
        resolve: (view) => ('criteria' in view ? view.criteria : null),
      }),
      includeRecordsOwnedByAll: t.boolean({
        nullable: true,
        description:
          'For a criteria or guest rule: whether it covers records of high-volume and automated users.',
        resolve: (view) => ('criteria' in view ? view.includeRecordsOwnedByAll : null),
      }),
      pending: t.field({
        type: change,
        nullable: true,
        description: 'The change that is waiting for a job, if there is one.',
        resolve: ({ pending, org }) => pending && { ...pending, org },
      }),
    }),
  });
  return { rule, kind, level, childLevel };
}
