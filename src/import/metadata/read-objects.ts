import { BUILT_IN_OBJECTS } from '../../model/build-objects.ts';
import { SHARING_MODELS, type SharingModel } from '../../model/level.ts';
import type { FieldDefinition, ObjectDefinition } from '../../model/object.ts';
import type { Sourced } from '../../model/project.ts';
import { type Catalogue, existingFields, isSetupObject } from './catalogue.ts';
import { choiceIn, type Element, flagIn, sourced, textIn } from './element.ts';
import { gatherObjects, type ObjectParts } from './gather-objects.ts';
import { capitalized, checkedName, Names } from './names.ts';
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
    const place = parts.files.at(-1) ?? parts.place;
    if (parts.name === 'User') return sourced(place, readUser(source, catalogue, parts));
    if (!isSetupObject(parts.name)) return sourced(place, readObject(source, catalogue, parts));
    source.warnings.add(place, `skipped ${parts.name}: a project cannot change a setup object`);
    return [];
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
    label: textIn(stating(parts, 'label'), 'label'),
    ...readDefaults(source, parts, hasMaster),
    grantAccessUsingHierarchies: flagIn(stating(parts, hierarchies), hierarchies),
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

/** A project can add fields to User, and nothing else. */
function readUser(source: Source, catalogue: Catalogue, parts: ObjectParts): ObjectDefinition {
  const file = stating(parts, 'sharingModel');
  if (file && textIn(file, 'sharingModel') === 'Private') {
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

/** The last of an object's files that has a setting. */
function stating({ files }: ObjectParts, tag: string): Element | undefined {
  return files.findLast((file) => textIn(file, tag) !== undefined);
}

function readDefaults(
  source: Source,
  parts: ObjectParts,
  hasMaster: boolean,
): Pick<ObjectDefinition, 'sharingModel' | 'externalSharingModel'> {
  const { name } = parts;
  const place = parts.files.at(-1) ?? parts.place;
  const sharingModel = readSharingModel(source, parts, 'sharingModel');
  const externalSharingModel = readSharingModel(source, parts, 'externalSharingModel');
  const internal = sharingModel ?? source.known.object.get(name)?.sharingModel;
  const followsParent = hasMaster || (name === 'Contact' && internal === 'ControlledByParent');
  if (!followsParent && sharingModel === 'ControlledByParent') {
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

function readSharingModel({ warnings }: Source, parts: ObjectParts, tag: string): SharingModel | undefined {
  const file = stating(parts, tag);
  const written = choiceIn(file, tag, [...SHARING_MODELS, ...SPECIAL_MODELS.keys()]);
  const special = SPECIAL_MODELS.get(written ?? '');
  if (file && special)
    warnings.add(file, `the ${tag} of ${parts.name} is ${written}, which is read as ${special}`);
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

/** A detail must follow all its masters. Following only those that are known would open it too widely. */
function withSoundMasters(
  { warnings }: Source,
  object: string,
  declared: readonly Component[],
  fields: readonly FieldDefinition[],
): FieldDefinition[] {
  const masters = declared.filter(({ element }) => textIn(element, 'type')?.toLowerCase() === 'masterdetail');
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
