import type { InputFieldBuilder } from '@pothos/core';
import type { OrgEdit } from '../../admin/change-org.ts';
import { applyEdit, type Outcome } from '../../admin/edits/apply.ts';
import {
  createSharingRule,
  deleteSharingRule,
  type RuleName,
  updateSharingRule,
} from '../../admin/edits/sharing-rules.ts';
import { objectNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { fullName } from '../../model/rule.ts';
import { sessionOf, type Types } from '../builder.ts';
import type { Context } from '../context.ts';
import type { AdminBuilder } from './guard.ts';
import { JOB_OF_CHANGE, type JobRef } from './jobs.ts';
import type { RuleParts } from './rule-parts.ts';
import { addSharingRuleType, viewRule } from './sharing-rule-type.ts';

const OBJECT = { required: true, description: "The object's API name." } as const;
const NAME = { required: true, description: "The rule's name, which is unique within the object." } as const;

export function addSharingRules(admin: AdminBuilder, parts: RuleParts, job: JobRef) {
  const { types, queries, mutations } = admin;
  const { rule, kind, level, childLevel } = addSharingRuleType(admin, parts, job);

  const accountSettings = types.inputType('AccountSharingSettingsInput', {
    description:
      "What an account's rule gives on its children. One that is left out stays; at first it is None.",
    fields: (t) => ({
      contactAccessLevel: t.field({ type: childLevel, description: 'On contacts.' }),
      caseAccessLevel: t.field({ type: childLevel, description: 'On cases.' }),
      opportunityAccessLevel: t.field({ type: childLevel, description: 'On opportunities.' }),
    }),
  });
  const common = (t: InputFieldBuilder<Types, 'InputObject'>) => ({
    object: t.string(OBJECT),
    name: t.string(NAME),
    label: t.string({ description: 'The name that people see. At first, the same as `name`.' }),
    description: t.string({ description: 'What it is for. Null clears it.' }),
    active: t.boolean({ description: 'At first, true.' }),
    sharedFrom: t.field({ type: parts.targetInput, description: 'For an owner or territory rule.' }),
    criteria: t.field({ type: parts.criteriaInput, description: 'For a criteria or guest rule.' }),
    includeRecordsOwnedByAll: t.boolean({
      description: 'Whether criteria also cover records of high-volume and automated users. At first, false.',
    }),
    accountSettings: t.field({ type: accountSettings, description: 'For a rule on Account.' }),
  });
  const createInput = types.inputType('CreateSharingRuleInput', {
    description: 'A new sharing rule. Give either `sharedFrom` or `criteria`.',
    fields: (t) => ({
      ...common(t),
      kind: t.field({
        type: kind,
        description: 'Needed only for `territory`; the others follow from the rest.',
      }),
      accessLevel: t.field({ type: level, required: true, description: 'What it gives.' }),
      sharedTo: t.field({ type: parts.targetInput, required: true, description: 'Who it gives access to.' }),
    }),
  });
  const updateInput = types.inputType('UpdateSharingRuleInput', {
    description: 'Names a sharing rule, and gives what is to change.',
    fields: (t) => ({
      ...common(t),
      kind: t.field({ type: kind, description: 'Makes it a rule of another kind.' }),
      accessLevel: t.field({ type: level, description: 'What it gives.' }),
      sharedTo: t.field({ type: parts.targetInput, description: 'Who it gives access to.' }),
    }),
  });
  const payload = types.objectRef<Outcome & { name: string }>('SharingRulePayload').implement({
    description: 'What came of a change to a sharing rule.',
    fields: (t) => ({
      rule: t.field({
        type: rule,
        nullable: true,
        description: 'The rule as it stands. Null once it is deleted.',
        resolve: ({ org, name }) => viewRule(org, name),
      }),
      job: t.expose('job', { type: job, ...JOB_OF_CHANGE }),
    }),
  });

  queries((t) => ({
    sharingRules: t.field({
      type: [rule],
      description: 'Sharing rules by object and name, with the inactive ones and those that wait for a job.',
      args: { object: t.arg.string({ description: 'Only the rules of this object.' }) },
      resolve: (_, { object }, context) => listRules(sessionOf(context).org, object),
    }),
  }));

  mutations((t) => {
    const args = () => ({ object: t.arg.string(OBJECT), name: t.arg.string(NAME) });
    return {
      createSharingRule: t.field({
        type: payload,
        description: 'Adds a rule. One with criteria is in force when its job completes; any other, at once.',
        args: { input: t.arg({ type: createInput, required: true, description: 'The rule.' }) },
        resolve: (_, { input }, context) => change(context, createSharingRule, input),
      }),
      updateSharingRule: t.field({
        type: payload,
        description:
          'Changes a rule, on top of any pending change. If the criteria differ from those in force, the old rule stays, whole, until the job completes.',
        args: { input: t.arg({ type: updateInput, required: true, description: 'The changes.' }) },
        resolve: (_, { input }, context) => change(context, updateSharingRule, input),
      }),
      activateSharingRule: t.field({
        type: payload,
        description: 'Switches a rule on. One with criteria is in force when its job completes.',
        args: args(),
        resolve: (_, name, context) => change(context, updateSharingRule, { ...name, active: true }),
      }),
      deactivateSharingRule: t.field({
        type: payload,
        description: 'Switches a rule off at once, even while a change to it is pending.',
        args: args(),
        resolve: (_, name, context) => change(context, updateSharingRule, { ...name, active: false }),
      }),
      deleteSharingRule: t.field({
        type: payload,
        description: 'Deletes a rule. What it gave ends at once.',
        args: args(),
        resolve: (_, name, context) => change(context, deleteSharingRule, name),
      }),
    };
  });
  return { createInput, updateInput };
}

async function change<Input extends RuleName>(
  context: Context,
  edit: (org: Org, input: Input) => OrgEdit,
  input: Input,
) {
  return { ...(await applyEdit(sessionOf(context), (org) => edit(org, input))), name: fullName(input) };
}

function listRules(org: Org, object: string | null | undefined) {
  const only = typeof object === 'string' ? objectNamed(org.objects, object).name : undefined;
  const names = new Set([...org.metadata.sharingRule.keys(), ...org.metadata.pendingRule.keys()]);
  const rules = [...names].sort().flatMap((name) => viewRule(org, name) ?? []);
  return rules.filter((rule) => only === undefined || rule.object === only);
}
