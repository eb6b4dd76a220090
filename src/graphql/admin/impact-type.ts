import type {
  AffectedUser,
  FieldChange,
  Impact,
  LevelChange,
  SampleRecord,
} from '../../admin/what-if/impact.ts';
import type { AdminBuilder } from './guard.ts';
import { sizeOf } from './lists.ts';
import type { UserSummaryRef } from './user-summary.ts';

const DEFAULT_USERS = 10;

export function addImpactType({ types, level }: AdminBuilder, user: UserSummaryRef) {
  const affected = types.objectRef<AffectedUser>('AffectedUser').implement({
    description: 'One of the users of a change of level.',
    fields: (t) => ({
      user: t.expose('user', { type: user, description: 'Who it is, as they would be.' }),
      recordCount: t.exposeInt('recordCount', { description: 'On how many records their level changes so.' }),
    }),
  });
  const sample = types.objectRef<SampleRecord>('SampleRecord').implement({
    description: 'One of the records of a change of level.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "The record's Id." }),
      name: t.exposeString('name', { nullable: true, description: "Its Name, or a case's number." }),
    }),
  });
  const change = types.objectRef<LevelChange>('LevelChange').implement({
    description: 'The users whose level on some records of one object would go from one value to another.',
    fields: (t) => ({
      object: t.exposeString('object', { description: "The object's API name." }),
      from: t.expose('from', { type: level, description: 'The level today.' }),
      to: t.expose('to', { type: level, description: 'The level afterwards.' }),
      gain: t.exposeBoolean('gain', { description: 'Whether `to` is the higher.' }),
      userCount: t.exposeInt('userCount', { description: 'Users to whom this happens on some record.' }),
      recordCount: t.exposeInt('recordCount', { description: 'Records on which it happens to someone.' }),
      pairCount: t.exposeFloat('pairCount', { description: 'Pairs of a user and a record.' }),
      guestCount: t.exposeInt('guestCount', { description: 'How many of the users are guests.' }),
      externalUserCount: t.exposeInt('externalUserCount', {
        description: 'How many are partner or portal users.',
      }),
      users: t.field({
        type: [affected],
        description: 'Those with the most records first.',
        args: { first: t.arg.int({ description: 'How many, up to 2000.', defaultValue: DEFAULT_USERS }) },
        resolve: ({ users }, { first }) => users.slice(0, sizeOf(first ?? DEFAULT_USERS)),
      }),
      sampleRecords: t.expose('sampleRecords', { type: [sample], description: 'Up to five, oldest first.' }),
    }),
  });
  const fieldChange = types.objectRef<FieldChange>('FieldAccessChange').implement({
    description: 'The users who can read an object, and whose permission on one of its fields would change.',
    fields: (t) => ({
      object: t.exposeString('object', { description: "The object's API name." }),
      field: t.exposeString('field', { description: "The field's API name." }),
      from: t.expose('from', { type: level, description: 'None, Read or Edit, today.' }),
      to: t.expose('to', { type: level, description: 'The same afterwards.' }),
      gain: t.exposeBoolean('gain', { description: 'Whether `to` is the higher.' }),
      userCount: t.exposeInt('userCount', { description: 'Users to whom this happens.' }),
      guestCount: t.exposeInt('guestCount', { description: 'How many of the users are guests.' }),
      externalUserCount: t.exposeInt('externalUserCount', {
        description: 'How many are partner or portal users.',
      }),
      sampleUsers: t.expose('sampleUsers', { type: [user], description: 'Up to five, by Username.' }),
    }),
  });
  return types.objectRef<Impact>('AccessImpact').implement({
    description: "What a change would do to today's users and records. Every count is exact.",
    fields: (t) => ({
      summary: t.exposeString('summary', { description: 'The totals in words.' }),
      widens: t.exposeBoolean('widens', {
        description: "Whether anyone's level rises on any record or field.",
      }),
      opensToGuests: t.exposeBoolean('opensToGuests', { description: "Whether a guest's does." }),
      opensToExternalUsers: t.exposeBoolean('opensToExternalUsers', {
        description: "Whether a partner or portal user's does.",
      }),
      usersGaining: t.exposeInt('usersGaining', { description: 'Users whose level rises on some record.' }),
      usersLosing: t.exposeInt('usersLosing', { description: 'Users whose level falls on some record.' }),
      recordsGained: t.exposeInt('recordsGained', { description: "Records on which someone's level rises." }),
      recordsLost: t.exposeInt('recordsLost', { description: "Records on which someone's level falls." }),
      changes: t.expose('changes', { type: [change], description: 'Gains first, then by object.' }),
      fieldChanges: t.expose('fieldChanges', {
        type: [fieldChange],
        description: 'Gains first, then by field.',
      }),
      warnings: t.exposeStringList('warnings', {
        description: 'What guests and external users gain, in words.',
      }),
    }),
  });
}
