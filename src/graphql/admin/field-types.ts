import type { InputFieldBuilder } from '@pothos/core';
import { isIndexed } from '../../admin/edits/fields.ts';
import { FIELD_TYPES, type Field } from '../../model/object.ts';
import { toJsonNumber } from '../../model/value.ts';
import type { Types } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';

const ABOUT = {
  type: 'What it holds.',
  label: 'The name that people see.',
  description: 'What it is for.',
  length: 'For text: the most characters.',
  precision: 'For a number: the most digits in all.',
  scale: 'For a number: the digits after the point.',
  required: 'Whether a write must give it a value. A required field cannot be hidden.',
  unique: 'Whether two records are kept from having one value.',
  caseSensitive: 'Whether `unique` tells `a` from `A`.',
  externalId: 'Whether an upsert can match on it.',
  indexed: 'Whether it has an index, for filters and sorts.',
  defaultValue: 'What a new record gets if it gives no value.',
  values: 'For a picklist: its values.',
  restricted: 'For a picklist: whether any other value is refused.',
  displayFormat: 'For an AutoNumber: a format such as `INV-{0000}`.',
  childRelationshipName: 'For a lookup: the name of the list on the parent, such as `Invoices__r`.',
  deleteConstraint: 'For a lookup: what deleting the parent does.',
  writeRequiresMasterRead:
    'For a master-detail field: whether Read on the master is enough to write a detail.',
  reparentableMasterDetail: 'For a master-detail field: whether a detail can move to another master.',
};

type Flag =
  | 'required'
  | 'unique'
  | 'caseSensitive'
  | 'externalId'
  | 'restricted'
  | 'writeRequiresMasterRead'
  | 'reparentableMasterDetail';

export function addFieldTypes({ types }: AdminBuilder) {
  const type = types.enumType('FieldDataType', { description: 'What a field holds.', values: FIELD_TYPES });
  const onDelete = types.enumType('LookupDeleteConstraint', {
    description: 'What happens to a record when the parent in its lookup is deleted.',
    values: {
      SetNull: { description: 'The lookup is cleared.' },
      Restrict: { description: 'The delete is refused.' },
      Cascade: { description: 'The record is deleted too.' },
    },
  });

  const field = types.objectRef<Field>('FieldMetadata').implement({
    description: 'A field of an object.',
    fields: (t) => {
      const optional = (name: keyof typeof ABOUT) => ({ nullable: true, description: ABOUT[name] }) as const;
      const flag = (name: Flag) =>
        t.boolean({ description: ABOUT[name], resolve: (each) => each[name] ?? false });
      return {
        name: t.exposeString('name', { description: 'Its API name.' }),
        label: t.exposeString('label', { description: ABOUT.label }),
        type: t.expose('type', { type, description: ABOUT.type }),
        custom: t.boolean({
          description: 'Whether its name ends in `__c`.',
          resolve: ({ name }) => name.endsWith('__c'),
        }),
        description: t.exposeString('description', optional('description')),
        length: t.exposeInt('length', optional('length')),
        precision: t.exposeInt('precision', optional('precision')),
        scale: t.exposeInt('scale', optional('scale')),
        required: flag('required'),
        unique: flag('unique'),
        caseSensitive: flag('caseSensitive'),
        externalId: flag('externalId'),
        indexed: t.boolean({
          description: ABOUT.indexed,
          resolve: isIndexed,
        }),
        defaultValue: t.field({
          type: 'JSON',
          ...optional('defaultValue'),
          resolve: ({ storage, defaultValue: value }) =>
            storage === 'number' && typeof value === 'string' ? toJsonNumber(value) : value,
        }),
        values: t.exposeStringList('values', optional('values')),
        restricted: flag('restricted'),
        displayFormat: t.exposeString('displayFormat', optional('displayFormat')),
        referenceTo: t.exposeStringList('referenceTo', {
          description: 'For a lookup: the objects that it can point to.',
        }),
        relationshipName: t.exposeString('relationshipName', {
          nullable: true,
          description: "For a lookup: the parent's name in queries, such as `Account`.",
        }),
        childRelationshipName: t.exposeString('childRelationshipName', optional('childRelationshipName')),
        deleteConstraint: t.expose('deleteConstraint', { type: onDelete, ...optional('deleteConstraint') }),
        writeRequiresMasterRead: flag('writeRequiresMasterRead'),
        reparentableMasterDetail: flag('reparentableMasterDetail'),
      };
    },
  });

  const editable = (t: InputFieldBuilder<Types, 'InputObject'>) => {
    const about = (name: keyof typeof ABOUT) => ({ description: ABOUT[name] });
    return {
      name: t.string({ required: true, description: 'Its API name, which ends in `__c`.' }),
      label: t.string(about('label')),
      description: t.string(about('description')),
      length: t.int(about('length')),
      precision: t.int(about('precision')),
      scale: t.int(about('scale')),
      required: t.boolean(about('required')),
      unique: t.boolean(about('unique')),
      caseSensitive: t.boolean(about('caseSensitive')),
      externalId: t.boolean(about('externalId')),
      indexed: t.boolean(about('indexed')),
      defaultValue: t.field({ type: 'JSON', ...about('defaultValue') }),
      values: t.stringList(about('values')),
      restricted: t.boolean(about('restricted')),
      displayFormat: t.string(about('displayFormat')),
      childRelationshipName: t.string(about('childRelationshipName')),
      deleteConstraint: t.field({ type: onDelete, ...about('deleteConstraint') }),
      writeRequiresMasterRead: t.boolean(about('writeRequiresMasterRead')),
      reparentableMasterDetail: t.boolean(about('reparentableMasterDetail')),
    };
  };
  const createFieldInput = types.inputType('CreateCustomFieldInput', {
    description: 'A new field. A Text holds 255 characters unless `length` says fewer.',
    fields: (t) => ({
      ...editable(t),
      type: t.field({ type, required: true, description: ABOUT.type }),
      referenceTo: t.string({
        description: 'For a lookup or a master-detail field: the object that it points to.',
      }),
      startingNumber: t.int({ description: 'For an AutoNumber: the first number. 1 if left out.' }),
    }),
  });
  const updateFieldInput = types.inputType('UpdateCustomFieldInput', {
    description: 'Names a custom field, and gives what is to change. Null clears an attribute.',
    fields: editable,
  });
  return { field, createFieldInput, updateFieldInput };
}
