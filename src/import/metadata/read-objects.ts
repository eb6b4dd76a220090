import { BUILT_IN_OBJECTS } from '../../model/build-objects.ts';
import { quote } from '../../model/errors.ts';
import { SHARING_MODELS, type SharingModel } from '../../model/level.ts';
import type { FieldDefinition, ObjectDefinition } from '../../model/object.ts';
import type { Sourced } from '../../model/project.ts';
import { type Catalogue, existingFields, isSetupObject } from './catalogue.ts';
import { childOf, choiceIn, type Element, flagIn, requiredText, sourced, textIn } from './element.ts';
import { gatherObjects, type ObjectParts } from './gather-objects.ts';
import { capitalized, checkedName, Names } from './names.ts';
import { readFieldSets, withComplianceGroups } from './read-classification.ts';
import { readField } from './read-field.ts';
import { type Component, latest, type Source } from './source.ts';

/** Defaults that only some standard objects have, and the nearest one that is no more open. */
const SPECIAL_MODELS: ReadonlyMap<string, SharingModel> = new Map([
  ['ReadSelect', 'Read'],
  ['ControlledByCampaign', 'ControlledByParent'],
  ['ControlledByLeadOrContact', 'ControlledByParent'],
]);

/** What the files say about each object, and no more: what they leave out stays as it is deployed. */
export function readObjects(source: Source, catalogue: Catalogue): Sourced<ObjectDefinition>[] {
  return gatherObjects(source, catalogue).flatMap((parts) => {
    const place = parts.files.at(-1)?.element ?? parts.place;
    if (parts.name !== 'User' && isSetupObject(parts.name)) {
      source.warnings.add(place, `skipped ${parts.name}: a project cannot change a setup object`);
      return [];
    }
    const object = (parts.name === 'User' ? readUser : readObject)(source, catalogue, parts);
    return sourced(place, {
      ...object,
      fields: withComplianceGroups(source, catalogue, parts, object.fields),
      fieldSets: readFieldSets(source, catalogue, parts),
    });
  });
}

function readObject(source: Source, catalogue: Catalogue, parts: ObjectParts): ObjectDefinition {
  const { name } = parts;
  const known = source.known.object.get(name);
  const fields = readFields(source, catalogue, parts);
  const fieldTypes = new Map(
    [...existingFields(source.known, name), ...fields].map((field) => [field.name, field.type]),
  );
  const hasMaster = [...fieldTypes.values()].includes('MasterDetail');
  const members = (kind: 'recordType' | 'sharingReason', existing: readonly { name: string }[] = []) => {
    const names = new Names(
      source.namespace,
      existing.map((member) => member.name),
    );
    return latest(
      source,
      parts[kind].map((part) => ({ ...part, name: names.define(part.name) })),
    );
  };
  const hierarchies = 'grantAccessUsingHierarchies';
  return {
    name,
    label: parts.files.flatMap(({ element }) => textIn(element, 'label') ?? []).at(-1),
    ...readDefaults(source, parts, hasMaster),
    grantAccessUsingHierarchies: flagIn(stating(source, parts, hierarchies), hierarchies),
    inDevelopment: isInDevelopment(source, parts),
    fields,
    recordTypes: members('recordType', known?.recordTypes).map(({ name, element }) => ({
      name: checkedName(element, 'component', name, 'record type'),
      label: textIn(element, 'label') ?? name,
      active: flagIn(element, 'active') ?? true,
    })),
    sharingReasons: members('sharingReason', known?.sharingReasons).map(({ name, element }) => ({
      name: checkedName(element, 'custom', name, 'sharing reason'),
      label: textIn(element, 'label') ?? name,
    })),
  };
}

/** Undefined if no file says. A status that is not known is not Deployed. */
function isInDevelopment(source: Source, parts: ObjectParts): boolean | undefined {
  const file = stating(source, parts, 'deploymentStatus');
  if (!file) return undefined;
  const status = requiredText(file, 'deploymentStatus');
  if (!/^(?:Deployed|InDevelopment)$/i.test(status)) {
    source.warnings.add(
      file,
      `${parts.name} has the unknown status ${quote(status)}, so it is for administrators alone`,
    );
  }
  return status.toLowerCase() !== 'deployed';
}

/** A project can add fields to User, and nothing else. */
function readUser(source: Source, catalogue: Catalogue, parts: ObjectParts): ObjectDefinition {
  const file = stating(source, parts, 'sharingModel');
  if (file && textIn(file, 'sharingModel')?.toLowerCase() === 'private') {
    source.warnings.add(file, 'skipped the Private default of User: internal users can always read users');
  }
  const fields = readFields(source, catalogue, parts).map((field) => {
    if (!field.required) return field;
    source.warnings.add(
      parts.place,
      `User.${field.name} is optional: a user needs only Username and LastName`,
    );
    return { ...field, required: false };
  });
  return { name: parts.name, fields };
}

/** The file whose word on a setting counts, as if each setting were a component. */
function stating(source: Source, { name, files }: ObjectParts, tag: string): Element | undefined {
  const statements = files.flatMap((file) => {
    const element = childOf(file.element, tag);
    return element && textIn(file.element, tag)
      ? { name: `the ${tag} of ${name}`, element, package: file.package, file: file.element }
      : [];
  });
  return latest(source, statements)[0]?.file;
}

function readDefaults(
  source: Source,
  parts: ObjectParts,
  hasMaster: boolean,
): Pick<ObjectDefinition, 'sharingModel' | 'externalSharingModel'> {
  const { name } = parts;
  const place = parts.files.at(-1)?.element ?? parts.place;
  const sharingModel = readSharingModel(source, parts, 'sharingModel');
  const externalSharingModel = readSharingModel(source, parts, 'externalSharingModel');
  const internal = sharingModel ?? source.known.object.get(name)?.sharingModel;
  const followsParent = hasMaster || (name === 'Contact' && internal === 'ControlledByParent');
  // Whatever default the file of a detail has, Salesforce goes by its masters.
  const isDetail = !BUILT_IN_OBJECTS.has(name) && parts.field.some(isMaster);
  if (!followsParent && (sharingModel === 'ControlledByParent' || isDetail)) {
    source.warnings.add(place, `${name} is ControlledByParent but has no known master, so it is Private`);
    return { sharingModel: 'Private', externalSharingModel: 'Private' };
  }
  if (!followsParent && externalSharingModel === 'ControlledByParent') {
    source.warnings.add(
      place,
      `${name} is ControlledByParent for external users alone, so for them it is Private`,
    );
    return { sharingModel, externalSharingModel: 'Private' };
  }
  return { sharingModel, externalSharingModel };
}

function readSharingModel(source: Source, parts: ObjectParts, tag: string): SharingModel | undefined {
  const file = stating(source, parts, tag);
  const written = choiceIn(file, tag, [...SHARING_MODELS, ...SPECIAL_MODELS.keys()]);
  const special = SPECIAL_MODELS.get(written ?? '');
  if (file && special)
    source.warnings.add(file, `the ${tag} of ${parts.name} is ${written}, which is read as ${special}`);
  return special ?? SHARING_MODELS.find((model) => model === written);
}

function readFields(source: Source, catalogue: Catalogue, parts: ObjectParts): FieldDefinition[] {
  const names = catalogue.fieldsOf(parts.name);
  const named = parts.field.map((field) => ({
    ...field,
    name: names.define(capitalized(names.spell(field.name))),
  }));
  // A file with no type only tunes a field that another file defines.
  const typed = new Set(named.filter(({ element }) => textIn(element, 'type')).map(({ name }) => name));
  const declared = latest(
    source,
    named.filter(({ name, element }) => textIn(element, 'type') || !typed.has(name)),
  );
  const fields = declared.flatMap((field) => readField(source, catalogue, parts.name, field));
  for (const { name } of fields) names.define(name);
  return withSoundMasters(source, parts.name, declared, fields);
}

function isMaster({ element }: Component): boolean {
  return textIn(element, 'type')?.toLowerCase() === 'masterdetail';
}

/** A detail must follow all its masters. Following only those that are known would open it too widely. */
function withSoundMasters(
  { warnings }: Source,
  object: string,
  declared: readonly Component[],
  fields: readonly FieldDefinition[],
): FieldDefinition[] {
  const masters = declared.filter(isMaster);
  const unsound = masters.find(({ name }) => {
    const field = fields.find((each) => each.name === name);
    return (
      field && (BUILT_IN_OBJECTS.has(object) || !field.referenceTo || field.referenceTo.some(isSetupObject))
    );
  });
  return fields.map((field) => {
    if (!unsound || field.type !== 'MasterDetail') return field;
    const message = `${object} cannot follow its master through ${unsound.name}, so ${field.name} is a lookup`;
    warnings.add(unsound.element, message);
    return { ...field, type: 'Lookup' };
  });
}
