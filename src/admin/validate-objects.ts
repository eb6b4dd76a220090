import { invalid } from '../access/operands.ts';
import { BUILT_IN_OBJECTS, buildObjects } from '../model/build-objects.ts';
import { at, quote, withArticle } from '../model/errors.ts';
import { SHARING_MODELS, type SharingModel } from '../model/level.ts';
import type { Metadata } from '../model/metadata.ts';
import type { Field, Objects, SObject } from '../model/object.ts';
import { MAX_REASONS, shareShapeOf } from '../model/share.ts';
import { RESERVED_NAMES } from './reserved-names.ts';
import { checkDistinct, checkName } from './validate-names.ts';

/** PostgreSQL allows 1,600 columns in a table, and a read selects a few of its own beside them. */
const MAX_FIELDS = 1500;
const MAX_MASTERS = 2;
/** The Id prefixes from `a00` to `azz`. */
const MAX_DECLARED_OBJECTS = 62 * 62;

const UNEDITED = buildObjects(new Map());

export function validateObjects(metadata: Metadata, objects: Objects): void {
  const names = [...new Set([...BUILT_IN_OBJECTS.keys(), ...metadata.object.keys()])];
  if (metadata.object.size > MAX_DECLARED_OBJECTS) {
    throw invalid(`an org can have ${MAX_DECLARED_OBJECTS} objects, not ${metadata.object.size}`);
  }
  for (const name of names) {
    checkName('object', name);
    if (RESERVED_NAMES.has(name)) throw invalid(`an object cannot be called ${name}: the API uses that name`);
  }
  checkDistinct(names, 'object');
  checkDistinct([...names.map((name) => shareShapeOf(name).name), ...names], 'object');

  const followed = new Set<SObject>();
  for (const object of objects.values()) {
    if (object.kind === 'share') continue;
    at(object.name, () => {
      checkMembers(object);
      checkDefaults(object);
    });
    for (const field of object.fields.values()) {
      at(`${object.name}.${field.name}`, () => checkField(objects, object, field));
    }
    checkMasterChains(objects, object, followed, []);
  }
}

function checkMembers({ fields, masters, recordTypes, sharingReasons }: SObject): void {
  if (fields.size > MAX_FIELDS)
    throw invalid(`it has ${fields.size} fields, and a table holds ${MAX_FIELDS}`);
  for (const name of fields.keys()) checkName('field', name);
  checkDistinct(fields.keys(), 'field');

  for (const { name } of recordTypes) checkName('component', name, 'record type');
  checkDistinct(namesOf(recordTypes), 'record type');

  for (const { name } of sharingReasons) checkName('custom', name, 'sharing reason');
  checkDistinct(namesOf(sharingReasons), 'sharing reason');
  if (sharingReasons.length > MAX_REASONS) {
    throw invalid(`an object can have ${MAX_REASONS} sharing reasons, not ${sharingReasons.length}`);
  }
  if (masters.length > MAX_MASTERS) {
    throw invalid(
      `an object can have ${MAX_MASTERS} masters; make one of ${namesOf(masters).join(', ')} a lookup`,
    );
  }
}

function namesOf(members: readonly { readonly name: string }[]): string[] {
  return members.map(({ name }) => name);
}

function checkDefaults(object: SObject): void {
  const { sharingModel, externalSharingModel } = object;
  if (!object.grantAccessUsingHierarchies && !object.custom) {
    throw invalid('Grant Access Using Hierarchies can be switched off only for a custom object');
  }
  if (object.kind !== 'owned') return;
  if (object.name !== 'Contact' && [sharingModel, externalSharingModel].includes('ControlledByParent')) {
    throw invalid('only Contact, and an object with a master-detail field, can be ControlledByParent');
  }
  if (canBeMoreOpen(externalSharingModel, sharingModel)) {
    throw invalid(
      `the external default (${externalSharingModel}) cannot be more open than the internal one (${sharingModel})`,
    );
  }
}

/** ControlledByParent gives anything from nothing to All, so only Private is sure to be no more open than it. */
function canBeMoreOpen(model: SharingModel, than: SharingModel): boolean {
  if (model === than || model === 'Private') return false;
  if (model === 'ControlledByParent' || than === 'ControlledByParent') return true;
  return SHARING_MODELS.indexOf(model) > SHARING_MODELS.indexOf(than);
}

function checkField(objects: Objects, object: SObject, field: Field): void {
  const original = UNEDITED.get(object.name)?.fields.get(field.name);
  if (original && original.storage !== field.storage) {
    throw invalid(`it is a built-in ${original.type} field, and cannot become ${withArticle(field.type)}`);
  }
  if (field.unique && field.type === 'LongTextArea') throw invalid('a LongTextArea cannot be unique');
  if (field.childRelationshipName !== undefined) checkName('relationship', field.childRelationshipName);

  const isLookup = field.type === 'Lookup' || field.type === 'MasterDetail';
  if (isLookup !== field.referenceTo.length > 0) {
    throw invalid(`${withArticle(field.type)} field ${isLookup ? 'needs' : 'cannot have'} referenceTo`);
  }
  for (const name of field.referenceTo) {
    const target = objects.get(name);
    if (!target) throw invalid(`it points to ${quote(name)}, and there is no such object`);
    if (target.kind === 'share') throw invalid(`it cannot point to the share object ${name}`);
    if (field.type === 'MasterDetail' && target.kind !== 'owned' && target.kind !== 'detail') {
      throw invalid(`the setup object ${name} cannot be a master; use a lookup`);
    }
  }
  if (field.type !== 'MasterDetail') return;
  if (field.referenceTo.length > 1) throw invalid('a master-detail field points to one object');
  if (BUILT_IN_OBJECTS.has(object.name) && original?.type !== 'MasterDetail') {
    throw invalid(`the built-in object ${object.name} cannot be given a master; use a lookup`);
  }
}

function checkMasterChains(objects: Objects, object: SObject, followed: Set<SObject>, path: SObject[]): void {
  if (path.includes(object)) {
    const cycle = namesOf([...path.slice(path.indexOf(object)), object]).join(' > ');
    throw invalid(`master-detail fields form a cycle (${cycle}); make one of them a lookup`);
  }
  if (followed.has(object)) return;
  for (const name of object.masters.flatMap(({ referenceTo }) => referenceTo)) {
    const master = objects.get(name);
    if (master) checkMasterChains(objects, master, followed, [...path, object]);
  }
  followed.add(object);
}
