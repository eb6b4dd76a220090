import { isForAdministrators } from '../../access/access-to.ts';
import { canUseField } from '../../access/concealment.ts';
import type { Viewer } from '../../access/viewer.ts';
import { RowcauseError } from '../../model/errors.ts';
import type { Field } from '../../model/object.ts';
import { findUser } from '../../model/org.ts';
import { viewerIn } from '../writer.ts';
import {
  type Batch,
  type Change,
  fieldsToCheck,
  refuse,
  refuseBlanks,
  standing,
  valueAfter,
} from './batch.ts';
import type { Abilities } from './identify.ts';

/** Refuses what the writer may not create or edit, whatever the values are. */
export function checkAccess(batch: Batch, abilities: Abilities): void {
  const { object, writer } = batch;
  const { permissions } = viewerIn(writer);
  const mayCreate =
    object.kind === 'association' || isForAdministrators(object) || permissions.onObject(object, 'create');
  for (const change of standing(batch)) {
    const { before, values } = change;
    const can = abilities.get(change);
    const deny = (what: string, ...fields: string[]): void =>
      refuse(change, 'INSUFFICIENT_ACCESS_OR_READONLY', `You may not ${what}`, ...fields);
    if (!before) {
      if (!mayCreate) deny(`create ${object.name} records`);
      continue;
    }
    const transfers = 'OwnerId' in values && values.OwnerId !== before.values.OwnerId;
    const onlyOwner = 'OwnerId' in values && Object.keys(values).length === 1 && can?.has('Transfer');
    if (transfers && !can?.has('Transfer')) deny(`change the owner of this ${object.name}`, 'OwnerId');
    else if (!onlyOwner && !can?.has('Edit')) deny(`edit this ${object.name}`);
  }
}

/** Refuses fields that cannot be set, then drops those that do not change. In that order, or it would tell hidden values. */
export function checkWritable(batch: Batch): void {
  const viewer = viewerIn(batch.writer);
  const obstacles = new Map(
    [...batch.object.fields.values()].map((field) => [field.name, obstacleTo(batch, viewer, field)]),
  );
  for (const change of standing(batch)) {
    const { before, values } = change;
    for (const name in values) {
      const obstacle = obstacles.get(name);
      const isSame = before !== undefined && before.values[name] === values[name];
      if (obstacle && (obstacle !== FIXED || (before && !isSame)))
        refuse(change, 'INVALID_FIELD_FOR_INSERT_UPDATE', `${name} ${obstacle}`, name);
      else if (isSame) delete values[name];
    }
  }
}

const FIXED = 'cannot be changed once the record exists';

function obstacleTo({ object, request }: Batch, viewer: Viewer, field: Field): string | undefined {
  if (object.kind === 'mirror') return undefined;
  if (field.writable === 'never' || (field.writable === 'load' && request.operation !== 'load'))
    return 'is set by Rowcause';
  if (!canUseField(viewer, object, field, 'edit')) return 'is not a field that you may write';
  return field.writable === 'insert' || (field.type === 'MasterDetail' && !field.reparentableMasterDetail)
    ? FIXED
    : undefined;
}

/** Fills in what a new record was not given, and refuses a record without what it requires. */
export function completeRecords(batch: Batch): void {
  const fields = [...fieldsToCheck(batch).values()];
  const defaults = fields.filter(({ defaultValue }) => defaultValue != null);
  const required = fields.filter((field) => field.required);
  const owner = batch.object.kind === 'owned' ? defaultOwner(batch) : undefined;
  const joinsName = batch.object.fields.get('Name')?.writable === 'never';
  for (const change of standing(batch)) {
    const { before, values } = change;
    if (!before) {
      for (const { name, defaultValue = null, required } of defaults)
        if (!(name in values) || (required && values[name] === null)) values[name] = defaultValue;
      if (owner) values.OwnerId ??= owner;
    }
    if (joinsName && ('FirstName' in values || 'LastName' in values)) values.Name = joinedName(change);
    const missing = required
      .filter(({ name }) => (before ? values[name] === null : values[name] == null))
      .map(({ name }) => name);
    refuseBlanks(change, missing);
  }
}

function joinedName(change: Change): string {
  return [valueAfter(change, 'FirstName'), valueAfter(change, 'LastName')].filter(Boolean).join(' ');
}

function defaultOwner({ writer }: Batch): string {
  const { user } = viewerIn(writer);
  if (user.audience !== 'guest') return user.id;
  const owner = findUser(writer.org, writer.backend.settings.guestRecordOwner);
  if (owner?.active && owner.audience !== 'guest') return owner.id;
  throw new RowcauseError(
    'UNAVAILABLE',
    'Guests cannot create records: the user who is set to own them is missing or inactive',
  );
}
