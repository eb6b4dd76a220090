import type { SharingModel } from '../../model/level.ts';
import type { StoredObject } from '../../model/metadata.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import type { OrgEdit } from '../change-org.ts';
import { checkDistinct, checkName } from '../validate-names.ts';
import { defineField, type NewField } from './field-definition.ts';
import { byName, checkUnused, existing, type Optional, put, refused, withItem } from './input.ts';

type Defaults = Optional<{ sharingModel: SharingModel; externalSharingModel: SharingModel }>;

/** A record type or a sharing reason. */
type Member = { readonly object: string; readonly name: string } & Optional<{ label: string }>;
type RecordTypeInput = Member & Optional<{ active: boolean }>;

export type NewObject = { readonly name: string } & Defaults &
  Optional<{ label: string; grantAccessUsingHierarchies: boolean; fields: readonly NewField[] }>;

/** An object that has owners and shares of its own. `wanted` is what no other can have. */
export function ownedObject(org: Org, name: string, wanted: string): SObject {
  const object = objectNamed(org.objects, name);
  if (object.kind === 'owned') return object;
  const masters = object.masters.flatMap(({ referenceTo }) => referenceTo).join(' and ');
  throw refused(
    `${object.name} cannot have ${wanted}: ${masters ? `access to it follows ${masters}` : 'access to it is built in'}`,
  );
}

export function storedObject({ metadata }: Org, { name }: SObject): StoredObject {
  return metadata.object.get(name) ?? { name, fields: [] };
}

export function amendObject(org: Org, object: SObject, changes: Partial<StoredObject>): OrgEdit {
  return put('object', object.name, { ...storedObject(org, object), ...changes });
}

export function createCustomObject(org: Org, input: NewObject): OrgEdit {
  const { name, label, sharingModel, externalSharingModel } = input;
  checkName('custom', name, 'custom object');
  checkUnused(org.objects, name, 'object');
  const fields = (input.fields ?? []).map((field) => defineField(org, name, field));
  checkDistinct(
    fields.map((field) => field.name),
    'field',
  );
  for (const field of fields) if (field.name !== 'Name') checkName('custom', field.name, 'custom field');
  const isDetail = fields.some(({ type }) => type === 'MasterDetail');
  if (
    isDetail &&
    [sharingModel, externalSharingModel].some((model) => model && model !== 'ControlledByParent')
  ) {
    throw refused(`${name} has a master, so its defaults can only be ControlledByParent`);
  }
  return put('object', name, {
    name,
    ...(label && { label }),
    ...(sharingModel && { sharingModel }),
    ...(externalSharingModel && { externalSharingModel }),
    ...(input.grantAccessUsingHierarchies === false && { grantAccessUsingHierarchies: false }),
    fields,
  });
}

export function updateCustomObject(org: Org, input: Omit<Member, 'name'>): OrgEdit {
  const object = objectNamed(org.objects, input.object);
  if (!object.custom || object.kind === 'share') throw refused(`${object.name} is not a custom object`);
  return input.label ? amendObject(org, object, { label: input.label }) : {};
}

export function setOrgWideDefault(org: Org, input: { readonly object: string } & Defaults): OrgEdit {
  const { sharingModel, externalSharingModel } = input;
  const object = ownedObject(org, input.object, 'a default of its own');
  if (!sharingModel && !externalSharingModel)
    throw refused('give sharingModel, externalSharingModel or both');
  return amendObject(org, object, {
    ...(sharingModel && { sharingModel }),
    ...(externalSharingModel && { externalSharingModel }),
  });
}

export function setGrantAccessUsingHierarchies(
  org: Org,
  input: { readonly object: string; readonly enabled: boolean },
): OrgEdit {
  const object = ownedObject(org, input.object, 'a hierarchy switch');
  return amendObject(org, object, { grantAccessUsingHierarchies: input.enabled });
}

export function createSharingReason(org: Org, { name, label, ...input }: Member): OrgEdit {
  const object = ownedObject(org, input.object, 'sharing reasons');
  const reasons = storedObject(org, object).sharingReasons ?? [];
  checkUnused(byName(reasons), name, `${object.name} sharing reason`);
  return amendObject(org, object, { sharingReasons: [...reasons, { name, label: label ?? name }] });
}

export function updateSharingReason(org: Org, input: Member): OrgEdit {
  const object = objectNamed(org.objects, input.object);
  const reasons = storedObject(org, object).sharingReasons ?? [];
  const { name, label } = existing(byName(reasons), input.name, `${object.name} sharing reason`);
  return amendObject(org, object, {
    sharingReasons: withItem(reasons, { name, label: input.label ?? label }),
  });
}

export function deleteSharingReason(org: Org, input: Omit<Member, 'label'>): OrgEdit {
  const object = objectNamed(org.objects, input.object);
  const reasons = storedObject(org, object).sharingReasons ?? [];
  const deleted = existing(byName(reasons), input.name, `${object.name} sharing reason`);
  return amendObject(org, object, { sharingReasons: reasons.filter((reason) => reason !== deleted) });
}

export function createRecordType(org: Org, { name, label, active, ...input }: RecordTypeInput): OrgEdit {
  const object = objectNamed(org.objects, input.object);
  if (object.kind !== 'owned' && object.kind !== 'detail') {
    throw refused(`${object.name} is part of the sharing model, and cannot have record types`);
  }
  checkUnused(byName(object.recordTypes), name, `${object.name} record type`);
  const type = { name, label: label ?? name, active: active ?? true };
  return amendObject(org, object, { recordTypes: [...object.recordTypes, type] });
}

export function updateRecordType(org: Org, input: RecordTypeInput): OrgEdit {
  const object = objectNamed(org.objects, input.object);
  const { name, label, active } = existing(
    byName(object.recordTypes),
    input.name,
    `${object.name} record type`,
  );
  const type = { name, label: input.label ?? label, active: input.active ?? active };
  return amendObject(org, object, { recordTypes: withItem(object.recordTypes, type) });
}
