import type { InputFieldBuilder } from '@pothos/core';
import { fallbackOf, standingOf } from '../../access/restriction-rules.ts';
import type { OrgEdit } from '../../admin/change-org.ts';
import { applyEdit } from '../../admin/edits/apply.ts';
import { existing } from '../../admin/edits/input.ts';
import {
  createRestrictionRule,
  deleteRestrictionRule,
  updateRestrictionRule,
} from '../../admin/edits/restriction-rules.ts';
import { objectNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import type { Classification, RestrictionRule } from '../../model/rule.ts';
import { sessionOf, type Types } from '../builder.ts';
import type { Context } from '../context.ts';
import type { AdminBuilder } from './guard.ts';
import { inNameOrder } from './lists.ts';

type RuleView = RestrictionRule & { readonly org: Org };

const NAME = 'Unique in the org.';
const OBJECT = "The object's API name.";
const USER_CRITERIA = "Who it applies to: `$User.Department = 'Sales'` or `$Permission.Name = true`.";
const CLASSIFICATION = 'The fields that a `FieldRestrict` rule hides.';
const RECORD_FILTER = 'The records that stay: one equality, such as `Owner:User.ManagerId = $User.Id`.';

export function addRestrictionRules({ types, queries, mutations }: AdminBuilder) {
  const enforcement = types.enumType('RestrictionEnforcement', {
    description: 'What becomes of the records that a rule does not keep.',
    values: {
      Restrict: { description: 'They are hidden.' },
      Scoping: {
        description: 'They are left out of top-level lists, unless the query names another `scope`.',
      },
      FieldRestrict: { description: 'The fields that its `classification` names are blank on them.' },
    },
  });
  const classificationType = types.enumType('FieldClassificationType', {
    description: 'How a field restriction rule names its fields.',
    values: {
      ComplianceCategory: { description: 'By their compliance groups, such as `PII`.' },
      FieldSet: { description: 'By the field sets that have them.' },
    },
  });
  const classification = types.objectRef<Classification>('FieldClassification').implement({
    description: CLASSIFICATION,
    fields: (t) => ({
      type: t.expose('type', { type: classificationType, description: 'What the names are of.' }),
      names: t.exposeStringList('names', { description: 'A field is hidden if it is in any of them.' }),
    }),
  });
  const classificationInput = types.inputType('FieldClassificationInput', {
    description: CLASSIFICATION,
    fields: (t) => ({
      type: t.field({ type: classificationType, required: true, description: 'What the names are of.' }),
      names: t.stringList({ required: true, description: 'A field is hidden if it is in any of them.' }),
    }),
  });
  const rule = types.objectRef<RuleView>('RestrictionRule').implement({
    description: 'A restriction, scoping or field restriction rule. If several apply to a user, all hold.',
    fields: (t) => ({
      name: t.exposeString('name', { description: NAME }),
      label: t.exposeString('label', { description: 'The name that people see.' }),
      description: t.exposeString('description', { nullable: true, description: 'What it is for.' }),
      object: t.exposeString('object', { description: OBJECT }),
      active: t.exposeBoolean('active', { description: 'Whether it holds.' }),
      enforcementType: t.expose('enforcementType', {
        type: enforcement,
        description: 'Which kind of rule it is.',
      }),
      classification: t.expose('classification', {
        type: classification,
        nullable: true,
        description: CLASSIFICATION,
      }),
      userCriteria: t.exposeString('userCriteria', { description: USER_CRITERIA }),
      recordFilter: t.exposeString('recordFilter', { description: RECORD_FILTER }),
      problem: t.string({
        nullable: true,
        description:
          'What it does since it cannot be evaluated as it was meant, and why: `binds everyone: no Profile has the Id …`.',
        resolve: (view) => fallbackOf(standingOf(view.org, view)),
      }),
    }),
  });
  const common = (t: InputFieldBuilder<Types, 'InputObject'>) => ({
    name: t.string({ required: true, description: NAME }),
    label: t.string({ description: 'The name that people see. At first, the same as `name`.' }),
    description: t.string({ description: 'What it is for. Null clears it.' }),
    active: t.boolean({ description: 'At first, true.' }),
    enforcementType: t.field({ type: enforcement, description: 'At first, `Restrict`.' }),
    classification: t.field({ type: classificationInput, description: CLASSIFICATION }),
  });
  const createInput = types.inputType('CreateRestrictionRuleInput', {
    description: 'A new restriction or scoping rule.',
    fields: (t) => ({
      ...common(t),
      object: t.string({ required: true, description: OBJECT }),
      userCriteria: t.string({ required: true, description: USER_CRITERIA }),
      recordFilter: t.string({ required: true, description: RECORD_FILTER }),
    }),
  });
  const updateInput = types.inputType('UpdateRestrictionRuleInput', {
    description: 'Names a restriction or scoping rule, and gives what is to change.',
    fields: (t) => ({
      ...common(t),
      userCriteria: t.string({ description: USER_CRITERIA }),
      recordFilter: t.string({ description: RECORD_FILTER }),
    }),
  });

  queries((t) => ({
    restrictionRules: t.field({
      type: [rule],
      description: 'Restriction and scoping rules, by name.',
      args: { object: t.arg.string({ description: 'Only the rules of this object.' }) },
      resolve: (_, { object }, context) => {
        const { org } = sessionOf(context);
        const only = typeof object === 'string' ? objectNamed(org.objects, object).name : undefined;
        return inNameOrder(org.metadata.restrictionRule)
          .filter((each) => only === undefined || each.object === only)
          .map((each) => ({ ...each, org }));
      },
    }),
  }));

  mutations((t) => ({
    createRestrictionRule: t.field({
      type: rule,
      description: 'Adds a restriction or scoping rule. It holds at once.',
      args: { input: t.arg({ type: createInput, required: true, description: 'The rule.' }) },
      resolve: (_, { input }, context) => save(context, createRestrictionRule, input),
    }),
    updateRestrictionRule: t.field({
      type: rule,
      description: 'Changes a restriction or scoping rule, or switches it on or off. It holds at once.',
      args: { input: t.arg({ type: updateInput, required: true, description: 'The changes.' }) },
      resolve: (_, { input }, context) => save(context, updateRestrictionRule, input),
    }),
    deleteRestrictionRule: t.boolean({
      description: 'Deletes a restriction or scoping rule. Always true.',
      args: { name: t.arg.string({ required: true, description: "The rule's name." }) },
      resolve: async (_, args, context) => {
        await applyEdit(sessionOf(context), (org) => deleteRestrictionRule(org, args));
        return true;
      },
    }),
  }));
  return { createInput, updateInput };
}

async function save<Input extends { readonly name: string }>(
  context: Context,
  edit: (org: Org, input: Input) => OrgEdit,
  input: Input,
): Promise<RuleView> {
  const { org } = await applyEdit(sessionOf(context), (current) => edit(current, input));
  return { ...existing(org.metadata.restrictionRule, input.name, 'restriction rule'), org };
}
