import type { Metadata } from '../../model/metadata.ts';
import type { FieldDefinition, ObjectDefinition } from '../../model/object.ts';
import { parseDecimal } from '../../model/value.ts';
import type { MetadataFile, Xml } from './xml.ts';

export function objectFiles({ object }: Metadata): MetadataFile[] {
  return [...object.values()].map((definition) => ({
    path: ['objects', `${definition.name}.object`],
    root: 'CustomObject',
    content: objectXml(definition),
  }));
}

function objectXml(object: ObjectDefinition): Xml {
  const { label, sharingModel, externalSharingModel, grantAccessUsingHierarchies, inDevelopment } = object;
  return {
    label,
    sharingModel,
    externalSharingModel,
    grantAccessUsingHierarchies,
    deploymentStatus: inDevelopment === undefined ? undefined : inDevelopment ? 'InDevelopment' : 'Deployed',
    fields: object.fields.map(fieldXml),
    fieldSets: Object.entries(object.fieldSets ?? {}).map(([fullName, fields]) => ({
      fullName,
      displayedFields: fields.map((field) => ({ field })),
    })),
    recordTypes: object.recordTypes?.map(({ name, label, active }) => ({ fullName: name, label, active })),
    sharingReasons: object.sharingReasons?.map(({ name, label }) => ({ fullName: name, label })),
  };
}

function fieldXml(field: FieldDefinition): Xml {
  // Whatever is not named here is spelled the same in both.
  const { name, type, untyped, complianceGroups, childRelationshipName, ...rest } = field;
  const { values, restricted, defaultValue, writable, ...same } = rest;
  return {
    fullName: name,
    // With no type at all, a deploy might find one that the values do not fit.
    type: untyped ? 'Unknown' : type,
    ...same,
    complianceGroup: complianceGroups?.join(';'),
    relationshipName: childRelationshipName,
    defaultValue: defaultFormula(field),
    valueSet: values && {
      restricted,
      valueSetDefinition: { value: values.map((fullName) => ({ fullName })) },
    },
  };
}

function defaultFormula({ type, defaultValue }: FieldDefinition): string | boolean | undefined {
  if (typeof defaultValue !== 'string') return defaultValue ?? undefined;
  // A formula gives a percentage as a fraction.
  if (type === 'Percent') return parseDecimal(`${defaultValue}e-2`);
  return type === 'Number' || type === 'Currency'
    ? defaultValue
    : `"${defaultValue.replace(/["\\]/g, '\\$&')}"`;
}
