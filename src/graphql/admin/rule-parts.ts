import { type Criteria, type CriteriaItem, OPERATIONS, TARGET_TYPES } from '../../model/rule.ts';
import type { AdminBuilder } from './guard.ts';

export type RuleParts = ReturnType<typeof addRuleParts>;

export const TARGET_NAME =
  'A developer name; a Username for `user` and the manager groups; the site for `guestUser`; none for the `all…` types. A territory is `Model.Territory`, or the bare name of one in the active model.';

const FIELD = "A field's API name.";
const OPERATION = 'How the field is compared.';
const VALUE = 'Commas separate alternatives. Empty means blank. Text is compared with case.';
const ITEMS = 'The tests. All must hold, unless there is a `booleanFilter`.';
const LOGIC = 'Joins the items by their numbers, from 1: `1 AND (2 OR NOT 3)`.';

/** Targets and criteria, which several kinds of rule are made of. */
export function addRuleParts({ types }: AdminBuilder) {
  const targetType = types.enumType('SharingTargetType', {
    description: "A way to name a set of users, in the words of Salesforce's metadata.",
    values: TARGET_TYPES,
  });
  const targetInput = types.inputType('SharingTargetInput', {
    description: 'A set of users. It must exist.',
    fields: (t) => ({
      type: t.field({ type: targetType, required: true, description: 'What `name` names.' }),
      name: t.string({ description: TARGET_NAME }),
    }),
  });

  const operation = types.enumType('CriteriaOperation', {
    description: '`notEqual`, `notContain` and `excludes` match none of the values; the others match any.',
    values: OPERATIONS,
  });
  const item = types.objectRef<CriteriaItem>('CriteriaItem').implement({
    description: 'A test of one field.',
    fields: (t) => ({
      field: t.exposeString('field', { description: FIELD }),
      operation: t.expose('operation', { type: operation, description: OPERATION }),
      value: t.exposeString('value', { description: VALUE }),
    }),
  });
  const criteria = types.objectRef<Criteria>('RuleCriteria').implement({
    description: 'Which records a rule covers.',
    fields: (t) => ({
      items: t.expose('items', { type: [item], description: ITEMS }),
      booleanFilter: t.exposeString('booleanFilter', { nullable: true, description: LOGIC }),
    }),
  });
  const itemInput = types.inputType('CriteriaItemInput', {
    description: 'A test of one field.',
    fields: (t) => ({
      field: t.string({ required: true, description: FIELD }),
      operation: t.field({ type: operation, required: true, description: OPERATION }),
      value: t.string({ description: VALUE }),
    }),
  });
  const criteriaInput = types.inputType('RuleCriteriaInput', {
    description: 'Which records a rule covers. It replaces the old criteria whole.',
    fields: (t) => ({
      items: t.field({ type: [itemInput], required: true, description: ITEMS }),
      booleanFilter: t.string({ description: LOGIC }),
    }),
  });
  return { targetType, targetInput, operation, criteria, criteriaInput };
}
