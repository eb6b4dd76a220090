import type { InputFieldBuilder } from '@pothos/core';
import type { OrgEdit } from '../../admin/change-org.ts';
import { applyEdit, applySaves, type Outcome } from '../../admin/edits/apply.ts';
import {
  activateTerritoryModel,
  createTerritoryRule,
  deleteTerritoryRule,
  updateTerritoryRule,
} from '../../admin/edits/territories.ts';
import { findNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { nameInModel, type TerritoryRule } from '../../model/rule.ts';
import { sessionOf, type Types } from '../builder.ts';
import type { Context } from '../context.ts';
import type { AdminBuilder } from './guard.ts';
import { JOB_OF_CHANGE, type JobRef } from './jobs.ts';
import { inNameOrder } from './lists.ts';
import type { RuleParts } from './rule-parts.ts';

const MODEL = "The territory model's developer name.";
const NAME = "The rule's name, which is unique within the model.";
const TERRITORY = "The territory's developer name.";
const CRITERIA = 'The accounts that it matches.';

export function addTerritories({ types, queries, mutations }: AdminBuilder, parts: RuleParts, job: JobRef) {
  const placement = types
    .objectRef<TerritoryRule['territories'][number]>('TerritoryRulePlacement')
    .implement({
      description: 'A territory that has an assignment rule.',
      fields: (t) => ({
        name: t.exposeString('name', { description: TERRITORY }),
        inherited: t.exposeBoolean('inherited', {
          description: 'Whether the territories below have the rule too.',
        }),
      }),
    });
  const rule = types.objectRef<TerritoryRule>('TerritoryRule').implement({
    description: "Assigns accounts to territories. An account must match all of a territory's active rules.",
    fields: (t) => ({
      model: t.exposeString('model', { description: MODEL }),
      name: t.exposeString('name', { description: NAME }),
      label: t.exposeString('label', { description: 'The name that people see.' }),
      active: t.exposeBoolean('active', { description: 'Whether it counts.' }),
      criteria: t.expose('criteria', { type: parts.criteria, description: CRITERIA }),
      territories: t.expose('territories', {
        type: [placement],
        description: 'The territories that have it.',
      }),
    }),
  });
  const placementInput = types.inputType('TerritoryRulePlacementInput', {
    description: 'A territory that is to have an assignment rule.',
    fields: (t) => ({
      name: t.string({ required: true, description: TERRITORY }),
      inherited: t.boolean({
        description: 'Whether the territories below have the rule too. False if left out.',
      }),
    }),
  });
  const common = (t: InputFieldBuilder<Types, 'InputObject'>) => ({
    model: t.string({ required: true, description: MODEL }),
    name: t.string({ required: true, description: NAME }),
    label: t.string({ description: 'The name that people see. At first, the same as `name`.' }),
    active: t.boolean({ description: 'At first, true.' }),
    territories: t.field({
      type: [placementInput],
      description: 'The territories that have it. Replaces the old list.',
    }),
  });
  const createInput = types.inputType('CreateTerritoryRuleInput', {
    description: 'A new territory assignment rule.',
    fields: (t) => ({
      ...common(t),
      criteria: t.field({ type: parts.criteriaInput, required: true, description: CRITERIA }),
    }),
  });
  const updateInput = types.inputType('UpdateTerritoryRuleInput', {
    description: 'Names a territory assignment rule, and gives what is to change.',
    fields: (t) => ({
      ...common(t),
      criteria: t.field({ type: parts.criteriaInput, description: CRITERIA }),
    }),
  });
  const payload = types.objectRef<Outcome & { name: string }>('TerritoryRulePayload').implement({
    description: 'What came of a change to a territory assignment rule.',
    fields: (t) => ({
      rule: t.field({
        type: rule,
        nullable: true,
        description: 'The rule as it now is. Null once it is deleted.',
        resolve: ({ org, name }) => findNamed(org.metadata.territoryRule, name),
      }),
      job: t.expose('job', { type: job, ...JOB_OF_CHANGE }),
    }),
  });

  queries((t) => ({
    territoryRules: t.field({
      type: [rule],
      description: 'Territory assignment rules, by model and name.',
      resolve: (_, _args, context) => inNameOrder(sessionOf(context).org.metadata.territoryRule),
    }),
  }));

  mutations((t) => ({
    createTerritoryRule: t.field({
      type: payload,
      description: 'Adds an assignment rule. A job realigns the accounts.',
      args: { input: t.arg({ type: createInput, required: true, description: 'The rule.' }) },
      resolve: (_, { input }, context) => change(context, createTerritoryRule, input),
    }),
    updateTerritoryRule: t.field({
      type: payload,
      description: 'Changes an assignment rule, or switches it on or off. A job realigns the accounts.',
      args: { input: t.arg({ type: updateInput, required: true, description: 'The changes.' }) },
      resolve: (_, { input }, context) => change(context, updateTerritoryRule, input),
    }),
    deleteTerritoryRule: t.field({
      type: payload,
      description: 'Deletes an assignment rule. A job realigns the accounts.',
      args: {
        model: t.arg.string({ required: true, description: MODEL }),
        name: t.arg.string({ required: true, description: NAME }),
      },
      resolve: (_, args, context) => change(context, deleteTerritoryRule, args),
    }),
    activateTerritoryModel: t.boolean({
      description: 'Makes a model the one that grants access, at once. Always true.',
      args: {
        name: t.arg.string({ required: true, description: MODEL }),
        replace: t.arg.boolean({
          description: 'Archives the model that is active. Without it, a second active model is refused.',
        }),
      },
      resolve: async (_, args, context) => {
        await applySaves(sessionOf(context), (org) => activateTerritoryModel(org, args));
        return true;
      },
    }),
  }));
  return { createInput, updateInput };
}

async function change<Input extends Pick<TerritoryRule, 'model' | 'name'>>(
  context: Context,
  edit: (org: Org, input: Input) => OrgEdit,
  input: Input,
) {
  return {
    ...(await applyEdit(sessionOf(context), (org) => edit(org, input))),
    name: nameInModel(input),
  };
}
