import type { ObjectRef } from '@pothos/core';
import type { SharingModel } from '../../model/level.ts';
import type { Components } from '../../model/metadata.ts';
import type { Field, ObjectKind, RecordType, SharingReason, SObject } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { shareShapeOf } from '../../model/share.ts';
import type { Types } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';

type ObjectView = SObject & { readonly suspension: Components['suspension'] | undefined };

export function viewObject(org: Org, object: SObject): ObjectView {
  return { ...object, suspension: org.metadata.suspension.get(object.name) };
}

const MODELS = {
  Private: { description: 'Nothing.' },
  Read: { description: 'Read.' },
  ReadWrite: { description: 'Edit.' },
  ReadWriteTransfer: { description: 'Edit, and a change of owner.' },
  FullAccess: { description: 'All.' },
  ControlledByParent: { description: "What the master, or a contact's account, gives." },
} satisfies Record<SharingModel, unknown>;

const KINDS = {
  owned: { description: 'Its records have an owner and share rows.' },
  detail: { description: 'Its records follow their masters.' },
  association: { description: 'Team members and territory assignments, which give access to their master.' },
  setup: { description: 'Users, roles, groups and the like, which administrators write.' },
  mirror: { description: 'Read-only records that give profiles, permission sets and record types an Id.' },
  share: { description: 'The share rows of another object.' },
} satisfies Record<ObjectKind, unknown>;

export function addObjectType({ types }: AdminBuilder, field: ObjectRef<Types, Field>) {
  const model = types.enumType('SharingModel', {
    description: 'An org-wide default: what everyone gets on every record.',
    values: MODELS,
  });
  const kind = types.enumType('ObjectKind', {
    description: "How access to an object's records is decided.",
    values: KINDS,
  });
  const recordType = types.objectRef<RecordType>('RecordTypeMetadata').implement({
    description: 'A record type. Its Id is on the `RecordType` record of the same name.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'Its developer name.' }),
      label: t.exposeString('label', { description: 'The name that people see, and that criteria compare.' }),
      active: t.exposeBoolean('active', { description: 'Whether it is in use.' }),
    }),
  });
  const reason = types.objectRef<SharingReason>('SharingReason').implement({
    description: 'An Apex sharing reason: a `RowCause` whose rows outlast a change of owner.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'The `RowCause`, which ends in `__c`.' }),
      label: t.exposeString('label', { description: 'The name that people see.' }),
    }),
  });
  const suspension = types.objectRef<Components['suspension']>('SharingSuspension').implement({
    description: 'Grants by criteria are being deferred, or caught up.',
    fields: (t) => ({
      since: t.expose('since', { type: 'DateTime', description: 'When sharing was suspended.' }),
      resumingJobId: t.exposeID('resumingJob', {
        nullable: true,
        description: 'The job that is catching up.',
      }),
    }),
  });
  const object = types.objectRef<ObjectView>('ObjectMetadata').implement({
    description: 'An object, with its fields and its sharing settings.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'Its API name.' }),
      label: t.exposeString('label', { description: 'The name that people see.' }),
      kind: t.expose('kind', { type: kind, description: 'How access to its records is decided.' }),
      custom: t.exposeBoolean('custom', {
        description: 'Whether it is a custom object, or the share object of one.',
      }),
      keyPrefix: t.exposeString('prefix', { description: 'The first three characters of a new Id.' }),
      sharingModel: t.expose('sharingModel', { type: model, description: 'The default for internal users.' }),
      externalSharingModel: t.expose('externalSharingModel', {
        type: model,
        description: 'The default for partner and portal users.',
      }),
      grantAccessUsingHierarchies: t.exposeBoolean('grantAccessUsingHierarchies', {
        description: 'Whether superiors in the role hierarchy inherit access.',
      }),
      shareObject: t.string({
        nullable: true,
        description: 'The API name of its share object, if it has one.',
        resolve: (each) => (each.kind === 'owned' ? shareShapeOf(each.name).name : null),
      }),
      fields: t.field({
        type: [field],
        description: 'All its fields.',
        resolve: ({ fields }) => [...fields.values()],
      }),
      recordTypes: t.expose('recordTypes', { type: [recordType], description: 'Its record types.' }),
      sharingReasons: t.expose('sharingReasons', {
        type: [reason],
        description: 'Its Apex sharing reasons.',
      }),
      suspension: t.expose('suspension', {
        type: suspension,
        nullable: true,
        description: 'Null unless its sharing is suspended.',
      }),
    }),
  });
  return { object, model };
}
