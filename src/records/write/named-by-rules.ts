import { findTarget } from '../../access/targets.ts';
import { memoize } from '../../model/memo.ts';
import { isUser, type Org, textOf } from '../../model/org.ts';
import { fullName, type SharingRule, type Target } from '../../model/rule.ts';

/** The rules in force and those that are waiting for a job. */
export function allRules({ metadata }: Org): SharingRule[] {
  return [
    ...metadata.sharingRule.values(),
    ...[...metadata.pendingRule.values()].flatMap(({ next }) => next ?? []),
  ];
}

export function targetsOfRule(rule: SharingRule): Target[] {
  return 'sharedFrom' in rule ? [rule.sharedTo, rule.sharedFrom] : [rule.sharedTo];
}

/** By Id, the setup records that a rule refers to by name, each with one such rule. They keep their names. */
export const namedByRules = memoize((org: Org): ReadonlyMap<string, string> => {
  const named = new Map<string, string>();
  const add = (id: string, rule: string): void => {
    named.set(id, rule);
    const model = textOf(org.territories.get(id)?.values ?? {}, 'Territory2ModelId');
    if (model) named.set(model, rule);
  };
  for (const rule of allRules(org)) {
    for (const principal of targetsOfRule(rule).flatMap((target) => findTarget(org, target) ?? [])) {
      add(
        isUser(principal) ? principal.id : (principal.relatedId ?? principal.id),
        `the sharing rule ${fullName(rule)}`,
      );
    }
  }
  const territories = new Map(
    [...org.territories.values()].map(({ id, model, name }) => [`${model}.${name}`.toLowerCase(), id]),
  );
  for (const [name, rule] of org.metadata.territoryRule) {
    for (const id of rule.territories.flatMap(
      (each) => territories.get(`${rule.model}.${each.name}`.toLowerCase()) ?? [],
    )) {
      add(id, `the territory rule ${name}`);
    }
  }
  return named;
});
