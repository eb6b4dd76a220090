import { BUILT_IN_OBJECTS, SYSTEM_FIELDS } from '../../model/build-objects.ts';
import { quote } from '../../model/errors.ts';
import { FIELD_TYPES, type FieldDefinition, type FieldType } from '../../model/object.ts';
import { ADDRESS_PARTS, type Catalogue, existingFields, isSetupObject, partName } from './catalogue.ts';
import { choiceIn, type Element, flagIn, integerIn, textIn, textsIn } from './element.ts';
import { capitalized, checkedName, withoutNamespace } from './names.ts';
import { readDefault, readPicklist } from './read-values.ts';
import type { Component, Source } from './source.ts';
import { standardType } from './standard-types.ts';

/** By the lower-case word in a file. */
const TYPES: ReadonlyMap<string, FieldType> = new Map([
  ...FIELD_TYPES.filter((type) => type !== 'Id').map((type) => [type.toLowerCase(), type] as const),
  ['html', 'LongTextArea'],
  ['hierarchy', 'Lookup'],
  ['integer', 'Number'],
  ['long', 'Number'],
]);

const SKIPPED_TYPES: ReadonlyMap<string, string> = new Map([
  ['formula', 'formula fields'],
  ['summary', 'roll-up summary fields'],
  ['encryptedtext', 'encrypted fields, which would be shown unmasked'],
]);

const COMPOUND_PARTS: ReadonlyMap<string, readonly string[]> = new Map([
  ['address', ADDRESS_PARTS],
  ['location', ['Latitude', 'Longitude']],
]);

/** What to store for a field of a project: itself, nothing, or the parts of a compound field. */
export function readField(
  source: Source,
  catalogue: Catalogue,
  object: string,
  field: Component,
): FieldDefinition[] {
  const { name, element } = field;
  const written = textIn(element, 'formula') ? 'formula' : (textIn(element, 'type')?.toLowerCase() ?? '');
  const existing = existingFields(source.known, object).findLast((each) => each.name === name);
  const indexed = flagIn(element, 'indexed');

  if (SYSTEM_FIELDS.has(name)) return [];
  const isBuiltIn = BUILT_IN_OBJECTS.get(object)?.fields.some((each) => each.name === name);
  const isTyped = name === 'Name' || (existing !== undefined && !existing.untyped);
  if (isBuiltIn || (written === '' && isTyped)) {
    return existing && indexed !== undefined && !isSetupObject(object) ? [{ ...existing, indexed }] : [];
  }
  const skipped = SKIPPED_TYPES.get(written);
  if (skipped) {
    source.warnings.tally(element, `skipped ${skipped}`, `${object}.${name}`);
    return [];
  }
  checkedName(element, 'field', name);
  const parts = COMPOUND_PARTS.get(written);
  if (parts) {
    return parts.map((part) => ({
      name: partName(name, part),
      type: part.endsWith('itude') ? 'Number' : 'Text',
      label: `${textIn(element, 'label') ?? name} (${part})`,
    }));
  }

  const common = {
    name,
    label: textIn(element, 'label'),
    description: textIn(element, 'description'),
    required: flagIn(element, 'required'),
    unique: flagIn(element, 'unique'),
    caseSensitive: flagIn(element, 'caseSensitive'),
    externalId: flagIn(element, 'externalId'),
    indexed,
  };
  const asText = (reason?: string): FieldDefinition[] => {
    const kind = 'fields whose type is not known are plain text, which no rule can compare';
    source.warnings.tally(element, kind, `${object}.${name}${reason ? ` (${reason})` : ''}`);
    return [{ ...common, type: 'Text', untyped: true }];
  };
  if (written === '') {
    const standard = standardType(object, name);
    return standard ? [{ ...common, ...standard }] : asText();
  }
  const type = TYPES.get(written);
  if (!type) return asText(`of the type ${quote(written)}`);
  if (type !== 'Lookup' && type !== 'MasterDetail') {
    return [{ ...common, type, ...readValueRules(source, object, field, type, existing) }];
  }

  const targets = written === 'hierarchy' ? [object] : textsIn(element, 'referenceTo');
  if (targets.length === 0) return existing?.referenceTo ? [] : asText('a lookup with no target');
  const absent = targets.find((target) => !catalogue.objects.find(target));
  if (absent) return asText(`${quote(absent)} is not deployed`);
  const referenceTo = targets.map((target) => catalogue.objects.spell(target));
  return [{ ...common, type, referenceTo, ...readRelationship(source, field) }];
}

function readValueRules(
  source: Source,
  object: string,
  field: Component,
  type: FieldType,
  existing: FieldDefinition | undefined,
): Partial<FieldDefinition> {
  const { element } = field;
  if (type === 'AutoNumber') {
    return {
      displayFormat: textIn(element, 'displayFormat') ?? existing?.displayFormat ?? '{0}',
      // Salesforce takes a starting number in a deploy, but leaves it out of what is retrieved.
      startingNumber: integerIn(element, 'startingNumber') ?? existing?.startingNumber,
    };
  }
  const isPicklist = type === 'Picklist' || type === 'MultiselectPicklist';
  const picklist = isPicklist ? readPicklist(source, object, field, existing) : {};
  return {
    length: integerIn(element, 'length') ?? (element.tag === 'nameField' ? 80 : undefined),
    precision: integerIn(element, 'precision'),
    scale: integerIn(element, 'scale'),
    ...picklist,
    defaultValue: readDefault(source, object, field, type) ?? picklist.defaultValue,
  };
}

function readRelationship({ namespace }: Source, { name, element }: Component): Partial<FieldDefinition> {
  const written = textIn(element, 'relationshipName');
  return {
    childRelationshipName: written && childListName(element, name, withoutNamespace(written, namespace)),
    deleteConstraint: choiceIn(element, 'deleteConstraint', ['SetNull', 'Restrict', 'Cascade']),
    writeRequiresMasterRead: flagIn(element, 'writeRequiresMasterRead'),
    reparentableMasterDetail: flagIn(element, 'reparentableMasterDetail'),
  };
}

/** A custom lookup's list ends in `__r`, and is in the namespace of its field. */
function childListName(element: Element, field: string, written: string): string {
  const namespace = /^\w+?__(?=\w+__c$)/.exec(field)?.[0] ?? '';
  const isWhole = written.endsWith('__r') || !field.endsWith('__c');
  const name = isWhole ? capitalized(written) : `${written.includes('__') ? '' : namespace}${written}__r`;
  return checkedName(element, 'relationship', name);
}
