import { findTarget } from '../../access/targets.ts';
import { fold } from '../../model/fold.ts';
import { memoize } from '../../model/memo.ts';
import { allRules } from '../../model/metadata.ts';
import { isUser, type Org, textOf } from '../../model/org.ts';
import { fullName, targetsOfRule } from '../../model/rule.ts';

/** By Id, the setup records that a rule refers to by name, each with one such rule. They keep their names. */
export const namedByRules = memoize((org: Org): ReadonlyMap<string, string> => {
  const named = new Map<string, string>();
  const add = (id: string, rule: string): void => {
    named.set(id, rule);
    const model = textOf(org.territories.get(id)?.values ?? {}, 'Territory2ModelId');
    if (model) named.set(model, rule);
  };
  for (const rule of allRules(org.metadata)) {
    for (const principal of targetsOfRule(rule).flatMap((target) => findTarget(org, target) ?? [])) {
      add(
        isUser(principal) ? principal.id : (principal.relatedId ?? principal.id),
        `the sharing rule ${fullName(rule)}`,
      );
    }
  }
  const territories = new Map(
    [...org.territories.values()].map(({ id, model, name }) => [fold(`${model}.${name}`), id]),
  );
  for (const [name, rule] of org.metadata.territoryRule) {
    for (const id of rule.territories.flatMap(
      (each) => territories.get(fold(`${rule.model}.${each.name}`)) ?? [],
    )) {
      add(id, `the territory rule ${name}`);
    }
  }
  return named;
});
