import { compileCriteria } from '../../access/criteria.ts';
import { at } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { objectNamed } from '../../model/object.ts';
import type { Project, Sourced } from '../../model/project.ts';
import { MATCHES_NOTHING, nameInModel, type TerritoryRule } from '../../model/rule.ts';
import { byName, type OrgDraft, placeOf } from './org-draft.ts';
import { rulesToPrune } from './prune.ts';

/** A territory's file lists all its rules. What other territories have is kept. */
export function planTerritoryRules(draft: OrgDraft, project: Project, prune: boolean): void {
  const restated = byName(project.territories, ({ definition }) => nameInModel(definition));
  const stated = new Map(
    project.territoryRules.map((rule) => [nameInModel(rule.definition), evaluable(draft, rule)]),
  );
  draft.edit(({ territoryRule }) => {
    for (const name of rulesToPrune(draft, 'territory', territoryRule.keys(), stated.keys(), prune)) {
      territoryRule.delete(name);
    }
    for (const [name, rule] of new Map([...territoryRule, ...stated])) {
      const kept = (territoryRule.get(name)?.territories ?? []).filter(
        (territory) => !restated.has(fold(nameInModel({ ...territory, model: rule.model }))),
      );
      const territories = [...kept, ...(stated.get(name)?.territories ?? [])];
      territoryRule.set(name, {
        ...rule,
        territories: territories.sort((a, b) => (a.name < b.name ? -1 : 1)),
      });
    }
  });
}

/** Making a rule inactive would drop one of a territory's conditions, so one that cannot be evaluated matches nothing. */
function evaluable(draft: OrgDraft, rule: Sourced<TerritoryRule>): TerritoryRule {
  const { org } = draft;
  const about = `territory rule ${nameInModel(rule.definition)}`;
  const compiled = at(`${placeOf(rule)}: ${about}`, () =>
    compileCriteria(org, objectNamed(org.objects, 'Account'), rule.definition.criteria),
  );
  if ('filter' in compiled) return rule.definition;
  draft.warn(rule, `the ${about} matches no account: ${compiled.problem}`);
  return { ...rule.definition, criteria: MATCHES_NOTHING };
}
