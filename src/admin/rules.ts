import { randomUUID } from 'node:crypto';
import { compileCriteria } from '../access/criteria.ts';
import { at } from '../model/errors.ts';
import type { Job } from '../model/job.ts';
import { draftOf, type MetadataDraft } from '../model/metadata.ts';
import type { Org, OrgData } from '../model/org.ts';
import {
  type CriteriaVersion,
  fullName,
  type SharingRule,
  type SharingRuleDefinition,
} from '../model/rule.ts';
import { markEnded, startJob } from '../recalc/jobs.ts';
import { saveMetadata } from '../recalc/org-changed.ts';
import { syncSystemGroups } from '../records/write/derived-rows.ts';
import type { Writer } from '../records/writer.ts';
import { isSameStored, nextCriteriaNumber } from '../store/org-store.ts';
import { lockAsAdmin } from './metadata.ts';

export interface RuleEdit {
  readonly object: string;
  readonly name: string;
  /** Null deletes the rule. */
  readonly definition: SharingRuleDefinition | null;
}

/** A rule as it will be once its job has ended. */
export function latestRule({ metadata }: OrgData, name: string): SharingRule | undefined {
  const pending = metadata.pendingRule.get(name);
  return pending ? (pending.next ?? undefined) : metadata.sharingRule.get(name);
}

/** The version number of criteria that have no rows yet. */
const UNBUILT = 0;

/** A definition as it would be in force. It keeps the version, and so the rows, of `current` if its criteria are the same. */
function compileRule(org: OrgData, definition: SharingRule, current: SharingRule | undefined): SharingRule {
  const rule = { ...definition, version: undefined, problem: undefined };
  const object = org.objects.get(rule.object);
  if (object?.kind !== 'owned')
    return { ...rule, problem: `${rule.object} has no owners, and so no share table` };
  if (!('criteria' in rule)) return rule;
  const compiled = at(`sharing rule ${fullName(rule)}`, () => compileCriteria(org, object, rule.criteria));
  if ('problem' in compiled) return { ...rule, problem: compiled.problem };
  if (!rule.active) return rule;
  const version: CriteriaVersion = {
    number: UNBUILT,
    filter: compiled.filter,
    includeRecordsOwnedByAll: rule.includeRecordsOwnedByAll,
  };
  const isSame =
    current?.kind === rule.kind && isSameStored({ ...current.version, number: UNBUILT }, version);
  return { ...rule, version: isSame ? current.version : version };
}

/** The rules that would differ from their latest form: those that are edited, and those that metadata has changed under. */
export function planRules(org: Org, edits: readonly RuleEdit[]): Map<string, SharingRule | null> {
  const { sharingRule, pendingRule } = org.metadata;
  const definitions = new Map<string, SharingRule | null>([
    ...[...sharingRule.keys(), ...pendingRule.keys()].map(
      (name) => [name, latestRule(org, name) ?? null] as const,
    ),
    ...edits.map((edit) => [fullName(edit), edit.definition] as const),
  ]);
  const changed = new Map<string, SharingRule | null>();
  for (const [name, definition] of definitions) {
    const latest = latestRule(org, name);
    const isAsLatest = isSameStored(definition && compileRule(org, definition, latest), latest);
    const isOverdue =
      definition === null && sharingRule.has(name) && edits.some((edit) => fullName(edit) === name);
    if (!isAsLatest || isOverdue)
      changed.set(name, definition && compileRule(org, definition, sharingRule.get(name)));
  }
  return changed;
}

/** Puts the pending rules in force in a draft, and then what `planRules` gave, as their jobs would in the end. */
export function settleRules(
  { sharingRule, pendingRule }: MetadataDraft,
  planned: ReadonlyMap<string, SharingRule | null>,
): void {
  const pending = [...pendingRule].map(([name, { next }]) => [name, next] as const);
  for (const [name, rule] of [...pending, ...planned]) {
    if (rule) sharingRule.set(name, rule);
    else sharingRule.delete(name);
  }
  pendingRule.clear();
}

/**
 * Changes sharing rules. If any of them has new criteria, they all wait for the job that writes its rows, and
 * come into force in one commit. A rule that is made inactive never waits.
 */
export async function editRules(writer: Writer, edits: readonly RuleEdit[]): Promise<Job | undefined> {
  await lockAsAdmin(writer);
  const { org, tx } = writer;
  const changed = planRules(org, edits);
  if (changed.size === 0) return undefined;
  const unbuilt = [...changed.values()].flatMap((rule) => (rule?.version?.number === UNBUILT ? [rule] : []));
  const [job, next] = [randomUUID(), draftOf(org.metadata)];

  for (const [name, rule] of changed) {
    next.pendingRule.delete(name);
    if (unbuilt.length > 0 && (rule === null ? next.sharingRule.has(name) : rule.active && !rule.problem)) {
      const version =
        rule?.version?.number === UNBUILT
          ? { ...rule.version, number: await nextCriteriaNumber(tx) }
          : rule?.version;
      next.pendingRule.set(name, { job, next: rule && { ...rule, version } });
    } else if (rule) next.sharingRule.set(name, rule);
    else next.sharingRule.delete(name);
  }
  const awaited = new Set([...next.pendingRule.values()].map((pending) => pending.job));
  for (const { job: older } of org.metadata.pendingRule.values())
    if (!awaited.has(older)) await markEnded(tx, older, 'Superseded');

  const description = `Apply ${changed.size === 1 ? `the sharing rule ${[...changed.keys()].join()}` : `${changed.size} sharing rules`}`;
  const objects = [...new Set(unbuilt.map(({ object }) => object))];
  const started =
    objects.length > 0
      ? await startJob(writer, { id: job, kind: 'ApplyRules', description, objects })
      : undefined;
  await saveMetadata(writer, next);
  await syncSystemGroups(writer);
  return started;
}
