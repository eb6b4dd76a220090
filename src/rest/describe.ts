import { accessTo } from '../access/access-to.ts';
import { canUseField } from '../access/concealment.ts';
import { isConstant } from '../access/expression.ts';
import type { Viewer } from '../access/viewer.ts';
import { type Field, type FieldType, fieldNamed, objectNamed, type SObject } from '../model/object.ts';
import { isReadable } from '../records/read/query.ts';
import type { Call } from './call.ts';
import { refuse } from './errors.ts';
import { MAX_RECORDS, objectFor } from './input.ts';
import { readableFields } from './selection.ts';
import { isSortable } from './soql/plan.ts';
import { ANY_PARENT, isNamed, USER_RECORD_ACCESS } from './virtual-objects.ts';

const TYPES: Readonly<Record<FieldType, string>> = {
  Id: 'id',
  Text: 'string',
  TextArea: 'textarea',
  LongTextArea: 'textarea',
  Email: 'email',
  Phone: 'phone',
  Url: 'url',
  Picklist: 'picklist',
  MultiselectPicklist: 'multipicklist',
  AutoNumber: 'string',
  Checkbox: 'boolean',
  Number: 'double',
  Currency: 'currency',
  Percent: 'percent',
  Date: 'date',
  DateTime: 'datetime',
  Time: 'time',
  Lookup: 'reference',
  MasterDetail: 'reference',
};

export function describeGlobal(call: Call): Response {
  requireDescribe(call);
  const objects = [...call.session.org.objects.values(), USER_RECORD_ACCESS];
  return Response.json({
    encoding: 'UTF-8',
    maxBatchSize: MAX_RECORDS,
    sobjects: objects.map((object) => summaryOf(call, object)),
  });
}

/** Clients select every field that is described, so those hidden from the caller are left out. */
export function describe(call: Call, name: string): Response {
  requireDescribe(call);
  const { viewer } = call.session;
  const object =
    [USER_RECORD_ACCESS, ANY_PARENT].find((each) => isNamed(each, name)) ?? objectFor(call, name);
  const summary = summaryOf(call, object);
  return Response.json({
    ...summary,
    fields: readableFields(viewer, object).map((field) => {
      const mayWrite = canUseField(viewer, object, field, 'edit');
      return {
        ...describeField(field),
        createable: summary.createable && mayWrite && (field.writable ?? 'insert') === 'insert',
        updateable: summary.updateable && mayWrite && !isFixed(field),
      };
    }),
    childRelationships: childRelationshipsOf(viewer, object),
  });
}

function requireDescribe({ mayDescribe }: Call): void {
  if (!mayDescribe) refuse('INSUFFICIENT_ACCESS', 'Guests may not describe objects here');
}

function summaryOf({ session: { viewer }, base }: Call, object: SObject) {
  const { name, label, custom, prefix, kind } = object;
  const url = `${base}/sobjects/${name}`;
  const isStored = kind !== 'mirror';
  const mayEdit = isStored && !isConstant(accessTo(viewer, object, 'Edit'), false);
  const hasPermissions = kind === 'owned' || kind === 'detail';
  return {
    name,
    label,
    labelPlural: label,
    custom,
    keyPrefix: prefix,
    queryable: object !== ANY_PARENT,
    retrieveable: viewer.org.objects.has(name),
    searchable: false,
    createable: hasPermissions ? viewer.permissions.onObject(object, 'create') : mayEdit,
    updateable: mayEdit,
    deletable: isStored && !isConstant(accessTo(viewer, object, 'Delete'), false),
    urls: { sobject: url, describe: `${url}/describe`, rowTemplate: `${url}/{ID}` },
  };
}

function isFixed({ writable, type, reparentableMasterDetail }: Field): boolean {
  return writable !== undefined || (type === 'MasterDetail' && !reparentableMasterDetail);
}

function describeField(field: Field): object {
  const { name, type, storage, defaultValue = null, unique = false, externalId = false } = field;
  return {
    name,
    label: field.label,
    type: TYPES[type],
    custom: name.endsWith('__c'),
    length: storage === 'id' ? 18 : (field.length ?? 0),
    precision: field.precision ?? 0,
    scale: field.scale ?? 0,
    nillable: !field.required && type !== 'Id' && type !== 'Checkbox',
    defaultValue,
    defaultedOnCreate: defaultValue !== null || field.writable === 'load' || name === 'OwnerId',
    autoNumber: type === 'AutoNumber',
    unique,
    caseSensitive: field.caseSensitive ?? false,
    externalId,
    idLookup: type === 'Id' || unique || externalId,
    filterable: true,
    sortable: isSortable(field),
    referenceTo: field.referenceTo,
    relationshipName: field.relationshipName ?? null,
    restrictedPicklist: field.restricted ?? false,
    picklistValues: (field.values ?? []).map((value) => ({
      value,
      label: value,
      active: true,
      defaultValue: value === defaultValue,
    })),
  };
}

function childRelationshipsOf(viewer: Viewer, object: SObject): object[] {
  return object.children.flatMap(({ name, object: childSObject, field }) => {
    const child = objectNamed(viewer.org.objects, childSObject);
    const lookup = fieldNamed(child, field);
    if (!isReadable(viewer, child, lookup)) return [];
    return {
      relationshipName: name ?? null,
      childSObject,
      field,
      cascadeDelete: lookup.deleteConstraint === 'Cascade',
      restrictedDelete: lookup.deleteConstraint === 'Restrict',
    };
  });
}
