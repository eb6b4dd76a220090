import { storageOf } from '../../model/build-objects.ts';
import { at, quote, withArticle } from '../../model/errors.ts';
import { type FieldDefinition, type FieldType, objectNamed, type Value } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { EXPECTED, parseValue } from '../../model/value.ts';
import { type Optional, orKept, refused } from './input.ts';

type Editable = Omit<
  FieldDefinition,
  'name' | 'type' | 'referenceTo' | 'defaultValue' | 'startingNumber' | 'writable'
>;

export type FieldChanges = Optional<Editable & { defaultValue: unknown }>;

export type NewField = { readonly name: string; readonly type: FieldType } & FieldChanges &
  Optional<{ referenceTo: string; startingNumber: number }>;

const NUMBERS: readonly FieldType[] = ['Number', 'Currency', 'Percent'];
const PICKLISTS: readonly FieldType[] = ['Picklist', 'MultiselectPicklist'];
const LOOKUPS: readonly FieldType[] = ['Lookup', 'MasterDetail'];
const KEYS: readonly FieldType[] = ['Text', 'Email', 'Phone', 'Url', 'Number', 'AutoNumber'];

/** The types that an attribute means something for. On any other it would be ignored without a word. */
const APPLIES_TO: ReadonlyMap<keyof NewField, readonly FieldType[]> = new Map([
  ['length', ['Text', 'TextArea', 'LongTextArea']],
  ['precision', NUMBERS],
  ['scale', NUMBERS],
  ['unique', KEYS],
  ['caseSensitive', KEYS],
  ['externalId', KEYS],
  ['values', PICKLISTS],
  ['restricted', PICKLISTS],
  ['displayFormat', ['AutoNumber']],
  ['startingNumber', ['AutoNumber']],
  ['referenceTo', LOOKUPS],
  ['childRelationshipName', LOOKUPS],
  ['deleteConstraint', ['Lookup']],
  ['writeRequiresMasterRead', ['MasterDetail']],
  ['reparentableMasterDetail', ['MasterDetail']],
]);

/** Salesforce's limits. The shorter one also keeps a value small enough for an index. */
const MAX_LENGTH = 255;
const MAX_LONG_LENGTH = 131_072;
const MAX_PRECISION = 18;

/** A new field of `object`, which need not exist yet. */
export function defineField(org: Org, object: string, input: NewField): FieldDefinition {
  const { name, type, referenceTo, startingNumber } = input;
  const blank = at(`${object}.${name}`, (): FieldDefinition => {
    if (type === 'Id') throw refused('only the field Id has the type Id; use a Lookup');
    if (name === 'Name' && type !== 'Text' && type !== 'AutoNumber')
      throw refused('Name is a Text or an AutoNumber');
    const isToItself = referenceTo?.toLowerCase() === object.toLowerCase();
    return {
      name,
      type,
      ...(referenceTo && { referenceTo: [isToItself ? object : objectNamed(org.objects, referenceTo).name] }),
      ...(typeof startingNumber === 'number' && { startingNumber }),
      ...((type === 'Text' || type === 'TextArea') && { length: MAX_LENGTH }),
    };
  });
  return redefineField(org, object, blank, input);
}

export function redefineField(
  org: Org,
  object: string,
  current: FieldDefinition,
  changes: Partial<NewField>,
): FieldDefinition {
  return at(`${object}.${current.name}`, () => {
    checkChanges(org, current, changes);
    const next = <Key extends keyof Editable>(key: Key): Editable[Key] | undefined => {
      const given: Optional<Editable>[Key] = changes[key];
      return orKept<Editable[Key]>(given, current[key]);
    };
    const field: FieldDefinition = {
      ...current,
      label: next('label'),
      description: next('description'),
      length: changes.length ?? current.length,
      precision: next('precision'),
      scale: next('scale'),
      required: next('required'),
      unique: next('unique'),
      caseSensitive: next('caseSensitive'),
      externalId: next('externalId'),
      indexed: next('indexed'),
      defaultValue:
        changes.defaultValue === undefined ? current.defaultValue : defaultOf(current, changes.defaultValue),
      values: next('values'),
      restricted: next('restricted'),
      displayFormat: next('displayFormat'),
      childRelationshipName: next('childRelationshipName'),
      deleteConstraint: next('deleteConstraint'),
      writeRequiresMasterRead: next('writeRequiresMasterRead'),
      reparentableMasterDetail: next('reparentableMasterDetail'),
    };
    checkCoherent(field);
    return field;
  });
}

function checkChanges(org: Org, current: FieldDefinition, changes: Partial<NewField>): void {
  const { type, referenceTo = [] } = current;
  for (const [attribute, types] of APPLIES_TO) {
    if (changes[attribute] && !types.includes(type))
      throw refused(`${withArticle(type)} field has no ${attribute}`);
  }
  checkRange('length', changes.length, 1, type === 'LongTextArea' ? MAX_LONG_LENGTH : MAX_LENGTH);
  checkRange('precision', changes.precision, 1, MAX_PRECISION);
  checkRange('scale', changes.scale, 0, MAX_PRECISION);
  checkRange('startingNumber', changes.startingNumber, 0, 2 ** 31 - 1);
  if (changes.indexed && type === 'LongTextArea') throw refused('a LongTextArea cannot be indexed');

  const list = changes.childRelationshipName?.toLowerCase();
  if (!list || list === current.childRelationshipName?.toLowerCase()) return;
  for (const parent of referenceTo.flatMap((name) => org.objects.get(name) ?? [])) {
    const names = [...parent.fields.values()].flatMap((field) => [field.name, field.relationshipName]);
    const taken = [...names, ...parent.children.map(({ name }) => name)].find(
      (name) => name?.toLowerCase() === list,
    );
    if (taken) throw refused(`${parent.name} already has ${taken}; choose another childRelationshipName`);
  }
}

function checkRange(attribute: string, value: number | null | undefined, least: number, most: number): void {
  if (typeof value === 'number' && (value < least || value > most)) {
    throw refused(`${attribute} must be from ${least} to ${most}, not ${value}`);
  }
}

function defaultOf({ type }: FieldDefinition, given: unknown): Value | undefined {
  const value = parseValue(storageOf(type), given);
  if (value === undefined) throw refused(`defaultValue must be ${EXPECTED[storageOf(type)]}`);
  if (value !== null && (LOOKUPS.includes(type) || type === 'AutoNumber')) {
    throw refused(`${withArticle(type)} field has no defaultValue`);
  }
  return value ?? undefined;
}

function checkCoherent({ precision, scale, restricted, values = [], defaultValue }: FieldDefinition): void {
  if (precision !== undefined && (scale ?? 0) > precision) {
    throw refused(`scale (${scale}) cannot be more than precision (${precision})`);
  }
  if (!restricted || typeof defaultValue !== 'string') return;
  const stranger = defaultValue.split(';').find((value) => !values.includes(value));
  if (stranger !== undefined) throw refused(`the default ${quote(stranger)} is not one of its values`);
}
