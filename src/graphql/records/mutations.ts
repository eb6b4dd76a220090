import type { ObjectRef } from '@pothos/core';
import type { SaveError } from '../../model/errors.ts';
import type { Field, Objects, SObject } from '../../model/object.ts';
import { type SaveResult, save } from '../../records/save.ts';
import { type SyncResult, syncShares } from '../../records/sync-shares.ts';
import { type Builder, sessionOf, type Types } from '../builder.ts';
import type { InputRef } from './list-inputs.ts';
import { describeField, type Input, SCALARS } from './values.ts';

export function addMutations(builder: Builder, objects: Objects): void {
  const error = builder.objectRef<SaveError>('SaveError').implement({
    description: 'Why a record was refused.',
    fields: (t) => ({
      statusCode: t.exposeString('statusCode', {
        description: 'As in Salesforce: `REQUIRED_FIELD_MISSING`, …',
      }),
      message: t.exposeString('message'),
      fields: t.exposeStringList('fields'),
    }),
  });
  const result = builder.objectRef<SaveResult>('SaveResult').implement({
    description: 'What became of one record of a write.',
    fields: (t) => ({
      success: t.exposeBoolean('success'),
      id: t.exposeID('id', { nullable: true, description: 'Null if it was refused.' }),
      created: t.exposeBoolean('created', {
        description: 'Whether it was inserted, and not matched with a stored one.',
      }),
      errors: t.expose('errors', { type: [error] }),
    }),
  });
  const syncResult = builder.objectRef<SyncResult>('SyncResult').implement({
    description: 'What a sync changed. If it has errors, nothing.',
    fields: (t) => ({
      success: t.exposeBoolean('success'),
      added: t.exposeInt('added'),
      updated: t.exposeInt('updated'),
      removed: t.exposeInt('removed'),
      errors: t.expose('errors', { type: [error] }),
    }),
  });
  for (const object of objects.values()) {
    if (object.kind === 'mirror') continue;
    const insert = addInput(
      builder,
      `${object.name}_Insert`,
      'A new record. A missing required field fails that record alone.',
      object,
    );
    addWrites(builder, object, insert, result);
    if (object.kind === 'share') addSync(builder, object, insert, syncResult);
  }
}

function addInput(
  builder: Builder,
  name: string,
  description: string,
  object: SObject,
  withId = false,
): InputRef {
  const isWritable = ({ type, writable }: Field): boolean =>
    type === 'Id' ? withId : writable === undefined || writable === 'insert';
  const ref = builder.inputRef<Input, false>(name);
  builder.inputType(ref, {
    description,
    fields: (t) =>
      Object.fromEntries(
        [...object.fields.values()]
          .filter(isWritable)
          .map((field) => [
            field.name,
            t.field({ type: SCALARS[field.storage], description: describeField(field) }),
          ]),
      ),
  });
  return ref;
}

function addWrites(
  builder: Builder,
  sObject: SObject,
  insert: InputRef,
  result: ObjectRef<Types, SaveResult>,
): void {
  const { name: object, label } = sObject;
  const update = addInput(
    builder,
    `${object}_Update`,
    'Changes to a record. A field that is left out stays, and null clears one.',
    sObject,
    true,
  );
  builder.mutationFields((t) => {
    const allOrNone = () =>
      t.arg.boolean({ defaultValue: true, description: 'Whether one refused record stops the others.' });
    const records = (type: InputRef) => t.arg({ type: [type], required: true });
    const ids = () => t.arg.idList({ required: true });
    const common = (args: { allOrNone?: boolean | null }) => ({ object, allOrNone: args.allOrNone ?? true });
    return {
      [`insert${object}`]: t.field({
        type: [result],
        description: `Creates ${label} records.`,
        args: { records: records(insert), allOrNone: allOrNone() },
        resolve: (_, args, context) =>
          save(sessionOf(context), { ...common(args), operation: 'insert', records: args.records }),
      }),
      [`update${object}`]: t.field({
        type: [result],
        description: `Changes ${label} records by Id.`,
        args: { records: records(update), allOrNone: allOrNone() },
        resolve: (_, args, context) =>
          save(sessionOf(context), { ...common(args), operation: 'update', records: args.records }),
      }),
      [`upsert${object}`]: t.field({
        type: [result],
        description: `Changes the ${label} records that match by an external Id, a unique field or Id, and creates the rest.`,
        args: {
          externalIdField: t.arg.string({ required: true }),
          records: records(update),
          allOrNone: allOrNone(),
        },
        resolve: (_, args, context) =>
          save(sessionOf(context), { ...args, ...common(args), operation: 'upsert' }),
      }),
      [`delete${object}`]: t.field({
        type: [result],
        description: `Deletes ${label} records.`,
        args: { ids: ids(), allOrNone: allOrNone() },
        resolve: (_, args, context) =>
          save(sessionOf(context), { ...common(args), operation: 'delete', ids: args.ids }),
      }),
      ...(sObject.kind === 'owned' && {
        [`transfer${object}`]: t.field({
          type: [result],
          description: `Gives ${label} records to a user or a queue, which ends their manual shares.`,
          args: { ids: ids(), ownerId: t.arg.id({ required: true }), allOrNone: allOrNone() },
          resolve: (_, args, context) =>
            save(sessionOf(context), {
              ...common(args),
              operation: 'update',
              records: args.ids.map((Id) => ({ Id, OwnerId: args.ownerId })),
            }),
        }),
      }),
    };
  });
}

function addSync(
  builder: Builder,
  { name }: SObject,
  insert: InputRef,
  result: ObjectRef<Types, SyncResult>,
): void {
  builder.mutationField(`sync${name}`, (t) =>
    t.field({
      type: result,
      description: 'Makes the shares of one cause on some records equal to a list, all or nothing.',
      args: {
        rowCause: t.arg.string({ required: true, description: 'A sharing reason, or Manual.' }),
        recordIds: t.arg.idList({
          required: true,
          description: 'One that `records` does not mention loses its shares of this cause.',
        }),
        records: t.arg({ type: [insert], required: true }),
      },
      resolve: (_, args, context) => syncShares(sessionOf(context), { ...args, object: name }),
    }),
  );
}
