import type { Ability } from '../../access/access-to.ts';
import type { Level } from '../../model/level.ts';

/** Salesforce's `UserRecordAccess`. */
export interface RecordAccess {
  readonly RecordId: string;
  readonly MaxAccessLevel: Level;
  readonly HasReadAccess: boolean;
  readonly HasEditAccess: boolean;
  readonly HasDeleteAccess: boolean;
  readonly HasTransferAccess: boolean;
  readonly HasAllAccess: boolean;
}

export const ABILITIES: readonly Ability[] = ['Read', 'Edit', 'All', 'Delete', 'Transfer'];

/** `passed` says whether the viewer has each of `ABILITIES`. Without it, they have none. */
export function accessOf(id: string, passed: readonly boolean[] = []): RecordAccess {
  const [read = false, edit = false, all = false, remove = false, transfer = false] = passed;
  return {
    RecordId: id,
    MaxAccessLevel: all ? 'All' : edit ? 'Edit' : read ? 'Read' : 'None',
    HasReadAccess: read,
    HasEditAccess: edit,
    HasDeleteAccess: remove,
    HasTransferAccess: transfer,
    HasAllAccess: all,
  };
}
