import type { Explanation } from '../../admin/explain/explain.ts';
import { MISS_KINDS, type Miss } from '../../admin/explain/misses.ts';
import type { Path } from '../../admin/explain/paths.ts';
import { type CriterionResult, STEP_KINDS, type Step } from '../../admin/explain/step.ts';
import type { AdminBuilder } from './guard.ts';
import type { RuleParts } from './rule-parts.ts';
import type { UserSummaryRef } from './user-summary.ts';

export const CAUSE =
  'A `RowCause`, or one of `Default`, `ViewAll`, `ModifyAll`, `ImplicitChild`, `ControlledByParent`, `BuiltIn` and `Undisclosed`.';

export function addExplanationTypes({ types, level }: AdminBuilder, parts: RuleParts, user: UserSummaryRef) {
  const criterion = types.objectRef<CriterionResult>('CriterionResult').implement({
    description: "How a record fares against one item of a rule's criteria.",
    fields: (t) => ({
      field: t.exposeString('field', { description: "The field's API name." }),
      operation: t.expose('operation', { type: parts.operation, description: 'How it is compared.' }),
      value: t.exposeString('value', { description: 'What the rule compares it with.' }),
      actual: t.exposeString('actual', { nullable: true, description: 'What the record has.' }),
      matched: t.exposeBoolean('matched', { description: 'Whether the item holds.' }),
    }),
  });
  const stepKind = types.enumType('AccessStepKind', { description: 'What a step is.', values: STEP_KINDS });
  const step = types.objectRef<Step>('AccessStep').implement({
    description: 'One link of the chain from a user to a record, or one thing that cuts it.',
    fields: (t) => ({
      kind: t.expose('kind', { type: stepKind, description: 'What it is.' }),
      name: t.exposeString('name', { description: 'A short label, such as `Legal` or `Case.Escalated`.' }),
      id: t.exposeID('id', { nullable: true, description: 'The record that it stands for, if any.' }),
      object: t.exposeString('object', { nullable: true, description: "That record's object." }),
      text: t.exposeString('text', { description: 'The step as a sentence.' }),
      criteria: t.field({
        type: [criterion],
        description: 'Each item of a criteria rule. Empty for any other step.',
        resolve: ({ criteria = [] }) => criteria,
      }),
    }),
  });
  const path = types.objectRef<Path>('AccessPath').implement({
    description: 'One way from a user to a record.',
    fields: (t) => ({
      cause: t.exposeString('cause', { description: CAUSE }),
      level: t.expose('level', { type: level, description: 'What it gives in the end.' }),
      grantedLevel: t.expose('grantedLevel', { type: level, description: 'What it gives before `limits`.' }),
      sentence: t.exposeString('sentence', { description: 'The steps and the limits, in words.' }),
      steps: t.expose('steps', { type: [step], description: 'In order, from the user to the record.' }),
      limits: t.expose('limits', {
        type: [step],
        description: 'What cuts it: a missing permission, a restriction rule, or a private record.',
      }),
    }),
  });
  const missKind = types.enumType('AccessMissKind', { description: 'What fell short.', values: MISS_KINDS });
  const miss = types.objectRef<Miss>('AccessMiss').implement({
    description: 'Something that would share the record with the user, if one thing were different.',
    fields: (t) => ({
      kind: t.expose('kind', { type: missKind, description: 'What fell short.' }),
      name: t.exposeString('name', { description: 'The rule, the group, the owner or the parent.' }),
      sentence: t.exposeString('sentence', { description: 'The miss in words.' }),
      criteria: t.field({
        type: [criterion],
        description: 'Each item of the rule, for a miss of kind `Criteria`.',
        resolve: ({ criteria = [] }) => criteria,
      }),
    }),
  });
  const explanation = types.objectRef<Explanation>('Explanation').implement({
    description: 'Why a user can or cannot see a record.',
    fields: (t) => ({
      recordId: t.exposeID('recordId', { description: 'The Id that was asked about.' }),
      object: t.exposeString('object', {
        nullable: true,
        description: 'Null if the record is missing, or is hidden from the caller.',
      }),
      recordName: t.exposeString('recordName', { nullable: true, description: 'Null when `object` is.' }),
      user: t.expose('user', { type: user, nullable: true, description: 'Null for a caller with no token.' }),
      level: t.expose('level', { type: level, description: 'The `MaxAccessLevel` of `recordAccess`.' }),
      summary: t.exposeString('summary', { description: 'The answer and its main reason, in words.' }),
      paths: t.expose('paths', { type: [path], description: 'Best first, with those that are cut.' }),
      misses: t.expose('misses', {
        type: [miss],
        description: 'Up to ten, nearest first. Only for administrators, and only if `level` is None.',
      }),
    }),
  });
  return { explanation, path };
}
