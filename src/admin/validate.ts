import { compileCriteria } from '../access/criteria.ts';
import { invalid } from '../access/operands.ts';
import { compileRestriction, describeRestriction } from '../access/restriction.ts';
import { at, quote } from '../model/errors.ts';
import { COMPONENT_KINDS, type Metadata } from '../model/metadata.ts';
import { findNamed, type Objects, objectNamed, type SObject } from '../model/object.ts';
import type { OrgData } from '../model/org.ts';
import type { RestrictionRule, TerritoryRule } from '../model/rule.ts';
import { checkDistinct, checkName, checkStorable } from './validate-names.ts';
import { validateObjects } from './validate-objects.ts';

export { validateRules } from './validate-rules.ts';

/**
 * Refuses a configuration that cannot be stored, served or evaluated. What merely grants nothing is accepted,
 * because real projects are full of it.
 */
export function validateMetadata(metadata: Metadata, objects: Objects, before: OrgData): void {
  for (const kind of COMPONENT_KINDS) {
    for (const [name, component] of metadata[kind])
      at(`${kind} ${quote(name)}`, () => checkStorable(component));
  }
  validateObjects(metadata, objects);
  validatePermissionSets(metadata);
  validateRestrictionRules(metadata, objects);
  validateTerritoryRules({ ...before, metadata, objects }, before);
}

function validatePermissionSets(metadata: Metadata): void {
  for (const [noun, components] of [
    ['permission set', metadata.permissionSet],
    ['muting permission set', metadata.mutingPermissionSet],
    ['permission set group', metadata.permissionSetGroup],
  ] as const) {
    for (const name of components.keys()) checkName('component', name, noun);
    checkDistinct(components.keys(), noun);
  }
  for (const name of metadata.profile.keys()) checkName('profile', name);
  checkDistinct(metadata.profile.keys(), 'profile');

  // An absent permission set gives nothing, but an absent muting set would leave too much.
  for (const group of metadata.permissionSetGroup.values()) {
    const absent = group.mutingPermissionSets.find((name) => !metadata.mutingPermissionSet.has(name));
    if (absent === undefined) continue;
    throw invalid(
      `permission set group ${group.name} needs the muting permission set ${quote(absent)}: without it, the group would give more than it should`,
    );
  }
}

function validateRestrictionRules({ restrictionRule }: Metadata, objects: Objects): void {
  checkDistinct(restrictionRule.keys(), 'restriction rule');
  for (const rule of restrictionRule.values()) {
    checkName('component', rule.name, 'restriction rule');
    compileRestriction(objects, rule);
    if (!objects.has(rule.object)) {
      throw invalid(
        `restriction rule ${rule.name}: write its object as ${objectNamed(objects, rule.object).name}`,
      );
    }
    at(describeRestriction(rule), () => checkClassification(objectNamed(objects, rule.object), rule));
  }
}

function checkClassification(object: SObject, { enforcementType, classification }: RestrictionRule): void {
  if (enforcementType !== 'FieldRestrict') {
    if (classification) throw invalid('only a FieldRestrict rule has a classification');
    return;
  }
  if (!classification?.names.length) throw invalid('it needs a classification that names its fields');
  const sets = new Map(Object.entries(object.fieldSets));
  const absent = classification.names.find(
    (name) => classification.type === 'FieldSet' && !findNamed(sets, name),
  );
  if (absent !== undefined) throw invalid(`${object.name} has no field set ${quote(absent)}`);
}

/** A rule that was stored with a problem does not hold up other edits. */
function validateTerritoryRules(org: OrgData, before: OrgData): void {
  const problemIn = (data: OrgData, rule: TerritoryRule | undefined): string | undefined => {
    // No Id is looked up, so an assignment rule names a record type by label or name.
    const compiled =
      rule?.active &&
      compileCriteria({ ...data, rows: new Map() }, objectNamed(data.objects, 'Account'), rule.criteria);
    return compiled && 'problem' in compiled ? compiled.problem : undefined;
  };
  checkDistinct(org.metadata.territoryRule.keys(), 'territory rule');
  for (const [fullName, rule] of org.metadata.territoryRule) {
    checkName('component', rule.name, 'territory rule');
    at(`territory rule ${fullName}`, () => {
      const problem = problemIn(org, rule);
      if (problem && problem !== problemIn(before, before.metadata.territoryRule.get(fullName)))
        throw invalid(problem);
    });
  }
}
