import { BUILT_IN_OBJECTS, SYSTEM_FIELDS } from '../../model/build-objects.ts';
import {
  type Field,
  type FieldDefinition,
  fieldNamed,
  objectNamed,
  type SObject,
} from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { hasIndex } from '../../store/sync-indexes.ts';
import type { OrgEdit } from '../change-org.ts';
import { checkName } from '../validate-names.ts';
import { defineField, type FieldChanges, type NewField, redefineField } from './field-definition.ts';
import { byName, checkUnused, refused, withItem } from './input.ts';
import { amendObject, storedObject } from './objects.ts';

interface FieldName {
  readonly object: string;
  readonly name: string;
}

export function createCustomField(org: Org, input: FieldName & NewField): OrgEdit {
  const object = objectWithOwnFields(org, input.object);
  checkUnused(object.fields, input.name, `${object.name} field`);
  checkName('custom', input.name, 'custom field');
  return withField(org, object, defineField(org, object.name, input));
}

export function updateCustomField(org: Org, input: FieldName & FieldChanges): OrgEdit {
  const object = objectWithOwnFields(org, input.object);
  const { name } = fieldNamed(object, input.name);
  const current = name.endsWith('__c') && definitionOf(org, object, name);
  if (!current) throw refused(`${object.name}.${name} is not a custom field`);
  return withField(org, object, redefineField(org, object.name, current, input));
}

export function setFieldIndexed(org: Org, input: FieldName & { readonly indexed: boolean }): OrgEdit {
  const { indexed } = input;
  const object = objectWithOwnFields(org, input.object);
  const field = fieldNamed(object, input.name);
  const current = definitionOf(org, object, field.name);
  const isKey = field.unique || field.externalId || field.storage === 'id' || field.name === 'Name';
  if (current && !isKey) return withField(org, object, redefineField(org, object.name, current, { indexed }));
  if (!indexed) throw refused(`${object.name}.${field.name} is always indexed`);
  return {};
}

export function isIndexed(field: Field): boolean {
  return field.type === 'Id' || hasIndex(field);
}

function objectWithOwnFields(org: Org, name: string): SObject {
  const object = objectNamed(org.objects, name);
  if (object.kind === 'share' || object.kind === 'mirror')
    throw refused(`the fields of ${object.name} are fixed`);
  return object;
}

/** Undefined for a system field. */
function definitionOf(org: Org, object: SObject, name: string): FieldDefinition | undefined {
  const builtIn = BUILT_IN_OBJECTS.get(object.name)?.fields ?? [];
  return SYSTEM_FIELDS.has(name)
    ? undefined
    : byName([...builtIn, ...storedObject(org, object).fields]).get(name);
}

function withField(org: Org, object: SObject, field: FieldDefinition): OrgEdit {
  return amendObject(org, object, { fields: withItem(storedObject(org, object).fields, field) });
}
