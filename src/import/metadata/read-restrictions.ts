import type { Sourced } from '../../model/project.ts';
import type { RestrictionRule } from '../../model/rule.ts';
import type { Catalogue } from './catalogue.ts';
import { choiceIn, flagIn, requiredText, sourced, textIn } from './element.ts';
import { withoutNamespace } from './names.ts';
import { componentsOf, type Source } from './source.ts';

/** Restriction and scoping rules. One that does not say otherwise is an active restriction. */
export function readRestrictions(source: Source, catalogue: Catalogue): Sourced<RestrictionRule>[] {
  const rules = componentsOf(source, 'rule', 'restriction rule', source.known.restrictionRule.keys());
  return rules.map(({ name, element }) => {
    const condition = (tag: string): string =>
      requiredText(element, tag).replace(/'[^']*'|"[^"]*"|([^'"]+)/g, (piece, unquoted?: string) =>
        unquoted ? withoutNamespace(unquoted, source.namespace) : piece,
      );
    return sourced(element, {
      name,
      label: textIn(element, 'masterLabel') ?? name,
      description: textIn(element, 'description'),
      object: catalogue.objects.spell(requiredText(element, 'targetEntity')),
      active: flagIn(element, 'active') ?? true,
      enforcementType: choiceIn(element, 'enforcementType', ['Restrict', 'Scoping']) ?? 'Restrict',
      userCriteria: condition('userCriteria'),
      recordFilter: condition('recordFilter'),
    });
  });
}
