import { compileCriteria } from '../../access/criteria.ts';
import { draftOf } from '../../model/metadata.ts';
import { type Objects, objectNamed } from '../../model/object.ts';
import { fullName, type SharingRule } from '../../model/rule.ts';
import { retypedFields } from '../../recalc/criteria.ts';
import { saveMetadata } from '../../recalc/org-changed.ts';
import type { Transaction } from '../../recalc/transaction.ts';
import type { Correction } from '../../store/corrections.ts';

/** Takes out of force the sharing rules, pending ones too, whose rows came from criteria that were misread. */
export async function upgradeRules(t: Transaction, before: Objects, actor: string): Promise<Correction[]> {
  const { org } = t;
  const corrections = new Map<string, Correction>();
  const upgraded = (rule: SharingRule): SharingRule => {
    if (!rule.version || !('criteria' in rule)) return rule;
    const [object, subject] = [objectNamed(org.objects, rule.object), fullName(rule)];
    const [retyped] = retypedFields(object.name, rule.version.filter, before, org.objects);
    const correct = (why: string, advice: string): void =>
      void corrections.set(subject, {
        object: object.name,
        subject,
        message: `The rule ${subject} no longer grants anything: ${why}.`,
        advice,
      });
    if (retyped) {
      correct(`it read ${retyped} as text`, 'Check its criteria, and activate it again.');
      return { ...rule, version: undefined, active: false };
    }
    const compiled = compileCriteria(org, object, rule.criteria);
    if ('filter' in compiled) return rule;
    correct(compiled.problem, 'Change its criteria, or deploy what it lacks.');
    return { ...rule, version: undefined, problem: compiled.problem };
  };
  const draft = draftOf(org.metadata);
  for (const [name, rule] of draft.sharingRule) draft.sharingRule.set(name, upgraded(rule));
  for (const [name, { job, next }] of draft.pendingRule)
    draft.pendingRule.set(name, { job, next: next && upgraded(next) });
  await saveMetadata(t, draft, actor);
  return [...corrections.values()];
}
