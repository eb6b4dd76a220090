import { findNamed, type ObjectDefinition } from '../../model/object.ts';
import type { Sourced } from '../../model/project.ts';
import { CLASSIFICATION_TYPES, type Classification, type RestrictionRule } from '../../model/rule.ts';
import type { Catalogue } from './catalogue.ts';
import {
  choiceIn,
  type Element,
  flagIn,
  invalidAt,
  missing,
  requiredText,
  sourced,
  textIn,
  textsIn,
} from './element.ts';
import { Names, withoutNamespace } from './names.ts';
import { listed } from './read-classification.ts';
import { warnOfLookalikes } from './read-criteria.ts';
import { componentsOf, documentsOf, type Source } from './source.ts';

/** Restriction, scoping and field restriction rules. One that does not say otherwise is active, and restricts. */
export function readRestrictions(
  source: Source,
  catalogue: Catalogue,
  objects: readonly Sourced<ObjectDefinition>[],
): Sourced<RestrictionRule>[] {
  refuseNamesakes(source);
  const rules = componentsOf(source, 'rule', 'restriction rule', source.known.restrictionRule.keys());
  return rules.map(({ name, element }) => {
    const condition = (tag: string): string =>
      requiredText(element, tag).replace(/'[^']*'|"[^"]*"|([^'"]+)/g, (piece, unquoted?: string) =>
        unquoted ? withoutNamespace(unquoted, source.namespace) : piece,
      );
    for (const tag of ['userCriteria', 'recordFilter']) warnOfLookalikes(source, element, tag);
    const object = catalogue.objects.spell(requiredText(element, 'targetEntity'));
    const common = {
      name,
      label: textIn(element, 'masterLabel') ?? name,
      description: textIn(element, 'description'),
      object,
      active: flagIn(element, 'active') ?? true,
      userCriteria: condition('userCriteria'),
      recordFilter: condition('recordFilter'),
    };
    if (!hidesFields(element)) {
      const enforcementType = choiceIn(element, 'enforcementType', ['Restrict', 'Scoping']) ?? 'Restrict';
      return sourced(element, { ...common, enforcementType });
    }
    const described = objects.find(({ definition }) => definition.name === object)?.definition;
    const versions = [source.known.object.get(object), described].flatMap((version) => version ?? []);
    return sourced(element, {
      ...common,
      enforcementType: choiceIn(element, 'enforcementType', ['FieldRestrict']) ?? 'FieldRestrict',
      classification: readClassification(source, element, common, versions),
    });
  });
}

function hidesFields({ tag }: Element): boolean {
  return tag === 'FieldRestrictionRule';
}

/** Salesforce keeps the two kinds apart. Here they share their names, so one would replace the other. */
function refuseNamesakes(source: Source): void {
  const names = new Names(source.namespace);
  const kinds = new Map<string, boolean>();
  for (const { name, element } of documentsOf(source, 'rule')) {
    const key = names.define(name);
    const deployed = findNamed(source.known.restrictionRule, key);
    const earlier = kinds.get(key) ?? (deployed && deployed.enforcementType === 'FieldRestrict');
    if (earlier === !hidesFields(element)) {
      throw invalidAt(
        element,
        `a restriction rule and a field restriction rule are both called ${key}; rename one`,
      );
    }
    kinds.set(key, hidesFields(element));
  }
}

/** `versions` are the rule's object as it is deployed, and as the project describes it. */
function readClassification(
  { namespace, warnings }: Source,
  element: Element,
  { name, object, active }: Pick<RestrictionRule, 'name' | 'object' | 'active'>,
  versions: readonly ObjectDefinition[],
): Classification {
  const type = choiceIn(element, 'classificationType', CLASSIFICATION_TYPES) ?? 'ComplianceCategory';
  const written = textsIn(element, 'classification').flatMap(listed);
  if (written.length === 0) missing(element, 'classification');

  const present = new Names(
    namespace,
    versions.flatMap(({ fields, fieldSets = {} }) =>
      type === 'FieldSet' ? Object.keys(fieldSets) : fields.flatMap((field) => field.complianceGroups ?? []),
    ),
  );
  const absent = active ? written.filter((each) => !present.find(each)) : [];
  if (absent.length > 0 && type === 'FieldSet') {
    throw invalidAt(
      element,
      `${object} has no field set ${absent[0]} to say which fields to hide; add its file`,
    );
  }
  // A rule may name a group that no field is in yet, but more often the fields' files were not retrieved.
  // One that hides nothing at all is told of when the deploy is planned.
  for (const group of absent.length < written.length ? absent : []) {
    warnings.add(
      element,
      `the rule ${name} hides nothing for ${group}: no field of ${object} is in that group`,
    );
  }
  return { type, names: written.map((each) => present.spell(each)) };
}
