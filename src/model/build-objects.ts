import { GROUP_PREFIX, numberedPrefix, USER_PREFIX } from './id.ts';
import { LEVELS, type SharingModel } from './level.ts';
import type { StoredObject } from './metadata.ts';
import type {
  BuiltInObject,
  ChildRelationship,
  Field,
  FieldDefinition,
  FieldType,
  Objects,
  SObject,
  Storage,
} from './object.ts';
import { lookup, SETUP_OBJECTS, text } from './setup-objects.ts';
import { FIRST_REASON_CODE, shareShapeOf } from './share.ts';
import { STANDARD_OBJECTS } from './standard-objects.ts';

export const BUILT_IN_OBJECTS: ReadonlyMap<string, BuiltInObject> = new Map(
  [...STANDARD_OBJECTS, ...SETUP_OBJECTS].map((object) => [object.name, object]),
);

const STORAGE: Partial<Record<FieldType, Storage>> = {
  Id: 'id',
  Lookup: 'id',
  MasterDetail: 'id',
  Checkbox: 'boolean',
  Number: 'number',
  Currency: 'number',
  Percent: 'number',
  Date: 'date',
  DateTime: 'datetime',
  Time: 'time',
};

export function storageOf(type: FieldType): Storage {
  return STORAGE[type] ?? 'text';
}

const ID: FieldDefinition = { name: 'Id', label: 'Record ID', type: 'Id', writable: 'load' };
const OWNER = lookup('OwnerId', ['User', 'Group'], { required: true, deleteConstraint: 'Restrict' });
const RECORD_TYPE = lookup('RecordTypeId', 'RecordType', { deleteConstraint: 'Restrict' });
const AUDIT_FIELDS: readonly FieldDefinition[] = [
  { name: 'CreatedDate', type: 'DateTime', writable: 'load', indexed: true },
  lookup('CreatedById', 'User', { writable: 'load' }),
  { name: 'LastModifiedDate', type: 'DateTime', writable: 'load', indexed: true },
  lookup('LastModifiedById', 'User', { writable: 'load' }),
];

/** The fields that Rowcause defines, whatever a project says about them. */
export const SYSTEM_FIELDS: ReadonlySet<string> = new Set(
  [ID, OWNER, RECORD_TYPE, ...AUDIT_FIELDS].map(({ name }) => name),
);

/** Joins the built-in objects with the declared ones, and adds system fields, share objects and child lists. */
export function buildObjects(declared: ReadonlyMap<string, StoredObject>): Objects {
  const names = new Set([...BUILT_IN_OBJECTS.keys(), ...[...declared.keys()].sort()]);
  const objects = [...names].flatMap((name) => {
    const stored = declared.get(name) ?? { name, fields: [] };
    const object = buildObject(stored, BUILT_IN_OBJECTS.get(name));
    return object.kind === 'owned' ? [object, buildShareObject(object, stored)] : [object];
  });
  return new Map(
    objects.map((object) => [object.name, { ...object, children: childrenOf(object, objects) }]),
  );
}

function buildObject(stored: StoredObject, builtIn: BuiltInObject | undefined): SObject {
  const own = [...(builtIn?.fields ?? [text('Name', 255)]), ...stored.fields].filter(
    ({ name }) => !SYSTEM_FIELDS.has(name),
  );
  const hasMaster = own.some(({ type }) => type === 'MasterDetail');
  const kind = builtIn?.kind ?? (hasMaster ? 'detail' : 'owned');
  const recordTypes = stored.recordTypes ?? [];
  const fields = fieldMap([
    ID,
    ...own,
    ...(kind === 'owned' ? [OWNER] : []),
    ...(recordTypes.length > 0 ? [RECORD_TYPE] : []),
    ...AUDIT_FIELDS,
  ]);
  const model = (stated: SharingModel = 'Private'): SharingModel =>
    hasMaster ? 'ControlledByParent' : stated;
  return {
    name: stored.name,
    label: stored.label ?? builtIn?.label ?? labelOf(stored.name),
    kind,
    prefix: builtIn?.prefix ?? numberedPrefix('a', stored.number ?? 0),
    custom: stored.name.endsWith('__c'),
    fields,
    masters: [...fields.values()].filter(({ type }) => type === 'MasterDetail'),
    children: [],
    sharingModel: model(stored.sharingModel),
    externalSharingModel: model(stored.externalSharingModel),
    grantAccessUsingHierarchies: stored.grantAccessUsingHierarchies ?? true,
    inDevelopment: stored.inDevelopment ?? false,
    fieldSets: stored.fieldSets ?? {},
    recordTypes,
    sharingReasons: (stored.sharingReasons ?? []).map((reason, index) => ({
      ...reason,
      code: stored.reasonCodes?.[reason.name] ?? FIRST_REASON_CODE + index,
    })),
  };
}

function buildShareObject(object: SObject, stored: StoredObject): SObject {
  const { name, recordField, levelFields } = shareShapeOf(object.name);
  const part = { required: true, writable: 'insert' } as const;
  return {
    ...object,
    name,
    label: `${object.label} Share`,
    kind: 'share',
    prefix: BUILT_IN_OBJECTS.get(object.name)?.sharePrefix ?? numberedPrefix('s', stored.number ?? 0),
    fields: fieldMap([
      ID,
      lookup(recordField, object.name, { ...part, childRelationshipName: 'Shares' }),
      lookup('UserOrGroupId', ['User', 'Group'], { ...part, label: 'User/Group ID' }),
      ...levelFields.map(([, name]): FieldDefinition => ({ name, type: 'Picklist', values: LEVELS })),
      { name: 'RowCause', type: 'Picklist', writable: 'insert', defaultValue: 'Manual' },
      {
        name: 'ExpiresAt',
        type: 'DateTime',
        description: 'When the share stops giving access. Blank for never.',
      },
    ]),
    recordTypes: [],
    sharingReasons: [],
    shares: object.name,
  };
}

function fieldMap(definitions: readonly FieldDefinition[]): Map<string, Field> {
  const fields = new Map(definitions.map((definition) => [definition.name, buildField(definition)]));
  // `Account` would name both a field and the lookup `AccountId`: the field keeps it.
  for (const field of fields.values()) {
    if (fields.has(field.relationshipName ?? ''))
      fields.set(field.name, { ...field, relationshipName: undefined });
  }
  return fields;
}

function buildField(definition: FieldDefinition): Field {
  const { name, type, referenceTo = [] } = definition;
  const isLookup = referenceTo.length > 0;
  return {
    ...definition,
    label: definition.label ?? labelOf(name),
    storage: storageOf(type),
    referenceTo,
    relationshipName: isLookup ? name.replace(/__c$/, '__r').replace(/Id$/, '') : undefined,
    indexed: definition.indexed || definition.unique || definition.externalId || isLookup || name === 'Name',
    ...(type === 'MasterDetail' && { required: true, deleteConstraint: 'Cascade' }),
    ...(type === 'AutoNumber' && { required: false, writable: 'load' }),
    ...(type === 'Checkbox' && { required: false, defaultValue: definition.defaultValue ?? false }),
  };
}

/** `BillingCity` is `Billing City`, and `Due_Date__c` is `Due Date`. */
function labelOf(name: string): string {
  return name
    .replace(/__c$/, '')
    .replace(/_+|(?<=[a-z\d])(?=[A-Z])/g, ' ')
    .replace(/ Id$/, ' ID');
}

function childrenOf(parent: SObject, objects: readonly SObject[]): ChildRelationship[] {
  const taken = new Set([...parent.fields.values()].flatMap((field) => [field.name, field.relationshipName]));
  const children: ChildRelationship[] = [];
  for (const object of objects) {
    for (const field of object.fields.values()) {
      if (!field.referenceTo.includes(parent.name)) continue;
      const name = taken.has(field.childRelationshipName) ? undefined : field.childRelationshipName;
      taken.add(name);
      children.push({ name, object: object.name, field: field.name });
    }
  }
  return children;
}

/** Whether a record of `object` may be loaded with an Id that starts with `prefix`. */
export function acceptsPrefix(object: SObject, prefix: string): boolean {
  if (BUILT_IN_OBJECTS.has(object.name)) return prefix === object.prefix;
  // An owner or a grantee is told to be a user or a group by its prefix alone.
  return prefix !== USER_PREFIX && prefix !== GROUP_PREFIX;
}
