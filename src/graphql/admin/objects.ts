import type { OrgEdit } from '../../admin/change-org.ts';
import { applyEdit, type Outcome } from '../../admin/edits/apply.ts';
import { createCustomField, setFieldIndexed, updateCustomField } from '../../admin/edits/fields.ts';
import {
  createCustomObject,
  createRecordType,
  createSharingReason,
  deleteSharingReason,
  setGrantAccessUsingHierarchies,
  setOrgWideDefault,
  updateCustomObject,
  updateRecordType,
  updateSharingReason,
} from '../../admin/edits/objects.ts';
import { objectNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { sessionOf } from '../builder.ts';
import type { Context } from '../context.ts';
import { addFieldTypes } from './field-types.ts';
import type { AdminBuilder } from './guard.ts';
import { JOB_OF_CHANGE, type JobRef } from './jobs.ts';
import { addObjectType, viewObject } from './object-type.ts';

const OBJECT = { required: true, description: "The object's API name." } as const;
const LABEL = { description: 'The name that people see.' };

export function addObjects(admin: AdminBuilder, job: JobRef) {
  const { types, queries, mutations } = admin;
  const { field, createFieldInput, updateFieldInput } = addFieldTypes(admin);
  const { object, model } = addObjectType(admin, field);

  const createInput = types.inputType('CreateCustomObjectInput', {
    description: 'A new object. It gets `Name` and the system fields by itself.',
    fields: (t) => ({
      name: t.string({ required: true, description: 'Its API name, which ends in `__c`.' }),
      label: t.string(LABEL),
      sharingModel: t.field({
        type: model,
        description: 'The default for internal users. Private if left out.',
      }),
      externalSharingModel: t.field({ type: model, description: 'The same for partner and portal users.' }),
      grantAccessUsingHierarchies: t.boolean({ description: 'Whether superiors inherit. True if left out.' }),
      fields: t.field({
        type: [createFieldInput],
        description: 'One called `Name` replaces the default one.',
      }),
    }),
  });
  const payload = types.objectRef<Outcome & { name: string }>('ObjectPayload').implement({
    description: 'What came of a change to an object.',
    fields: (t) => ({
      object: t.field({
        type: object,
        description: 'The object as it now is.',
        resolve: ({ org, name }) => viewObject(org, objectNamed(org.objects, name)),
      }),
      job: t.expose('job', { type: job, ...JOB_OF_CHANGE }),
    }),
  });

  queries((t) => ({
    objects: t.field({
      type: [object],
      description: 'Objects, with their fields and sharing settings.',
      args: {
        names: t.arg.stringList({ description: 'Only these, in this order. Otherwise all, by name.' }),
      },
      resolve: (_, { names }, context) => {
        const { org } = sessionOf(context);
        return (names ?? [...org.objects.keys()].sort()).map((name) =>
          viewObject(org, objectNamed(org.objects, name)),
        );
      },
    }),
  }));

  mutations((t) => {
    const member = (description: string) => ({
      object: t.arg.string(OBJECT),
      name: t.arg.string({ required: true, description }),
    });
    const reason = () => member('The `RowCause`, which ends in `__c`.');
    const recordType = () => ({
      ...member("The record type's developer name."),
      label: t.arg.string(LABEL),
      active: t.arg.boolean({ description: 'At first, true.' }),
    });
    return {
      setOrgWideDefault: t.field({
        type: payload,
        description:
          'Sets what everyone gets on every record. It holds at once, and deletes no share or rule.',
        args: {
          object: t.arg.string(OBJECT),
          sharingModel: t.arg({ type: model, description: 'For internal users.' }),
          externalSharingModel: t.arg({
            type: model,
            description: 'For partner and portal users. Never more open than the internal one.',
          }),
        },
        resolve: (_, args, context) => change(context, setOrgWideDefault, args),
      }),
      setGrantAccessUsingHierarchies: t.field({
        type: payload,
        description: 'Switches inheritance by superiors on or off for a custom object. It holds at once.',
        args: {
          object: t.arg.string(OBJECT),
          enabled: t.arg.boolean({ required: true, description: 'Whether superiors inherit.' }),
        },
        resolve: (_, args, context) => change(context, setGrantAccessUsingHierarchies, args),
      }),
      createCustomObject: t.field({
        type: payload,
        description: 'Adds an object. The next request can query it.',
        args: { input: t.arg({ type: createInput, required: true, description: 'The object.' }) },
        resolve: (_, { input }, context) =>
          change(context, createCustomObject, { ...input, object: input.name }),
      }),
      updateCustomObject: t.field({
        type: payload,
        description: 'Relabels a custom object.',
        args: { object: t.arg.string(OBJECT), label: t.arg.string(LABEL) },
        resolve: (_, args, context) => change(context, updateCustomObject, args),
      }),
      createCustomField: t.field({
        type: payload,
        description: 'Adds a field to a standard or custom object.',
        args: {
          object: t.arg.string(OBJECT),
          input: t.arg({ type: createFieldInput, required: true, description: 'The field.' }),
        },
        resolve: (_, { object, input }, context) => change(context, createCustomField, { ...input, object }),
      }),
      updateCustomField: t.field({
        type: payload,
        description: 'Changes a custom field. Stored values are not rewritten.',
        args: {
          object: t.arg.string(OBJECT),
          input: t.arg({ type: updateFieldInput, required: true, description: 'The changes.' }),
        },
        resolve: (_, { object, input }, context) => change(context, updateCustomField, { ...input, object }),
      }),
      setFieldIndexed: t.field({
        type: payload,
        description: 'Builds or drops the index of any field. Writes to the object wait while it is built.',
        args: {
          ...member("The field's API name."),
          indexed: t.arg.boolean({ required: true, description: 'Whether it is to have an index.' }),
        },
        resolve: (_, args, context) => change(context, setFieldIndexed, args),
      }),
      createRecordType: t.field({
        type: payload,
        description: 'Adds a record type. The first gives the object its `RecordTypeId`.',
        args: recordType(),
        resolve: (_, args, context) => change(context, createRecordType, args),
      }),
      updateRecordType: t.field({
        type: payload,
        description: 'Changes a record type. A rule that names it by its old label stops granting.',
        args: recordType(),
        resolve: (_, args, context) => change(context, updateRecordType, args),
      }),
      createSharingReason: t.field({
        type: payload,
        description: 'Adds an Apex sharing reason. An object can have ten.',
        args: { ...reason(), label: t.arg.string(LABEL) },
        resolve: (_, args, context) => change(context, createSharingReason, args),
      }),
      updateSharingReason: t.field({
        type: payload,
        description: 'Relabels an Apex sharing reason.',
        args: { ...reason(), label: t.arg.string(LABEL) },
        resolve: (_, args, context) => change(context, updateSharingReason, args),
      }),
      deleteSharingReason: t.field({
        type: payload,
        description: 'Deletes an Apex sharing reason and all its share rows.',
        args: reason(),
        resolve: (_, args, context) => change(context, deleteSharingReason, args),
      }),
    };
  });
  return { model };
}

async function change<Input>(
  context: Context,
  edit: (org: Org, input: Input) => OrgEdit,
  input: Input & { readonly object: string },
) {
  return { ...(await applyEdit(sessionOf(context), (org) => edit(org, input))), name: input.object };
}
