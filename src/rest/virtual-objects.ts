import { storageOf } from '../model/build-objects.ts';
import { LEVELS } from '../model/level.ts';
import type { FieldDefinition, SObject } from '../model/object.ts';
import { recordAccess } from '../records/read/by-id.ts';
import type { VisibleRecord } from '../records/read/fetch.ts';
import type { RecordAccess } from '../records/read/record-access.ts';
import type { Session } from '../records/session.ts';

// Objects that Salesforce's clients expect, and that have no table.

function virtualObject(name: string, fields: readonly FieldDefinition[]): SObject {
  return {
    name,
    label: name,
    kind: 'mirror',
    prefix: '000',
    custom: false,
    fields: new Map(
      fields.map((field) => [
        field.name,
        { ...field, label: field.name, storage: storageOf(field.type), referenceTo: [], writable: 'never' },
      ]),
    ),
    masters: [],
    children: [],
    sharingModel: 'Private',
    externalSharingModel: 'Private',
    grantAccessUsingHierarchies: false,
    inDevelopment: false,
    fieldSets: {},
    recordTypes: [],
    sharingReasons: [],
  };
}

/** What can be asked of a parent that may be of several objects. jsforce describes it for `Owner.*`. */
export const ANY_PARENT = virtualObject('Name', [
  { name: 'Id', type: 'Id' },
  { name: 'Name', type: 'Text' },
  { name: 'Type', type: 'Picklist' },
]);

export const USER_RECORD_ACCESS = virtualObject('UserRecordAccess', [
  { name: 'UserId', type: 'Id' },
  { name: 'RecordId', type: 'Id' },
  { name: 'MaxAccessLevel', type: 'Picklist', values: LEVELS },
  ...['Read', 'Edit', 'Delete', 'Transfer', 'All'].map(
    (ability): FieldDefinition => ({ name: `Has${ability}Access`, type: 'Checkbox' }),
  ),
]);

export function isNamed(object: SObject, name: string | undefined): boolean {
  return object.name.toLowerCase() === name?.toLowerCase();
}

/** The Id that Salesforce gives to a row that is not stored. */
const NO_ID = '000000000000000AAA';

export function accessRow(access: RecordAccess, userId: string): VisibleRecord {
  return { object: USER_RECORD_ACCESS.name, id: NO_ID, values: { ...access, UserId: userId } };
}

/** A `UserRecordAccess` row for each of `ids`. */
export async function accessRows(
  session: Session,
  ids: readonly string[],
  userId = session.viewer.user.id,
): Promise<VisibleRecord[]> {
  const answers = await recordAccess(session, ids, userId);
  return answers.map((answer) => accessRow(answer, userId));
}
