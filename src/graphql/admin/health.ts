import { FINDING_KINDS, type Finding, SEVERITIES } from '../../admin/health/finding.ts';
import { type HealthReport, healthReport } from '../../admin/health/report.ts';
import type { RuleCount } from '../../admin/health/rules.ts';
import type { CauseCount, Growth, ShareTableSize } from '../../admin/health/share-tables.ts';
import { sessionOf } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';

const OBJECT = { description: "The object's API name." };

export function addHealth({ types, queries }: AdminBuilder): void {
  const kind = types.enumType('HealthFindingKind', { description: 'What was found.', values: FINDING_KINDS });
  const severity = types.enumType('HealthSeverity', {
    description: '`Critical`: people may lack access that they should have.',
    values: SEVERITIES,
  });
  const finding = types.objectRef<Finding>('HealthFinding').implement({
    description: 'Something about sharing that needs attention.',
    fields: (t) => ({
      kind: t.expose('kind', { type: kind, description: 'What was found.' }),
      severity: t.expose('severity', { type: severity, description: 'How much it matters.' }),
      object: t.exposeString('object', {
        nullable: true,
        description: 'The object that it is about, if one.',
      }),
      subject: t.exposeString('subject', { description: 'The user, record, rule, field, group or job.' }),
      message: t.exposeString('message', { description: 'The finding in words.' }),
      advice: t.exposeString('advice', { description: 'What to do.' }),
    }),
  });
  const cause = types.objectRef<CauseCount>('ShareCauseCount').implement({
    description: 'The stored share rows of one cause.',
    fields: (t) => ({
      cause: t.exposeString('cause', { description: 'A `RowCause`.' }),
      rows: t.exposeFloat('rows', { description: 'How many.' }),
    }),
  });
  const growth = types.objectRef<Growth>('ShareGrowth').implement({
    description: 'How much of a share table has come with new records.',
    fields: (t) => ({
      since: t.expose('since', { type: 'DateTime', description: 'Thirty days ago.' }),
      rows: t.exposeFloat('rows', { description: 'The rows of the records that were created since then.' }),
    }),
  });
  const table = types.objectRef<ShareTableSize>('ShareTableSize').implement({
    description: "What an object's share table stores. An owner-based rule stores nothing.",
    fields: (t) => ({
      object: t.exposeString('object', OBJECT),
      records: t.exposeFloat('records', { description: 'The records that it shares.' }),
      rows: t.exposeFloat('rows', { description: 'Of all causes.' }),
      bytes: t.exposeFloat('bytes', { description: 'On disk, with its indexes.' }),
      causes: t.expose('causes', { type: [cause], description: 'Largest first.' }),
      growth: t.expose('growth', { type: growth, description: 'How much of it is new.' }),
    }),
  });
  const ruleCount = types.objectRef<RuleCount>('RuleCount').implement({
    description: "An object's sharing rules, active or not, against the limits.",
    fields: (t) => ({
      object: t.exposeString('object', OBJECT),
      rules: t.exposeInt('rules', { description: 'Of all kinds.' }),
      maxRules: t.exposeInt('maxRules', { description: 'The limit on those.' }),
      criteriaRules: t.exposeInt('criteriaRules', { description: 'Criteria and guest rules.' }),
      maxCriteriaRules: t.exposeInt('maxCriteriaRules', { description: 'The limit on those.' }),
    }),
  });
  const report = types.objectRef<HealthReport>('HealthReport').implement({
    description: "The state of the org's sharing.",
    fields: (t) => ({
      findings: t.expose('findings', { type: [finding], description: 'Worst first.' }),
      shareTables: t.expose('shareTables', {
        type: [table],
        description: 'Those that have rows, largest first.',
      }),
      ruleCounts: t.expose('ruleCounts', {
        type: [ruleCount],
        description: 'Of the objects that have rules.',
      }),
    }),
  });

  queries((t) => ({
    healthReport: t.field({
      type: report,
      description: 'What about sharing needs attention, and what to do. It reads every share table.',
      resolve: (_, _args, context) => healthReport(sessionOf(context)),
    }),
  }));
}
