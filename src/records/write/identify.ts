import { sql } from 'drizzle-orm';
import type { Ability } from '../../access/access-to.ts';
import { quote, RowcauseError } from '../../model/errors.ts';
import { isIn } from '../../model/filter.ts';
import { fold } from '../../model/fold.ts';
import { groupBy } from '../../model/memo.ts';
import { fieldNamed, type Values } from '../../model/object.ts';
import { asOrgObject, type Row, rowsOf, textOf } from '../../model/org.ts';
import { ASSIGNED_BY_HAND, TEAMS } from '../../model/setup-objects.ts';
import { areFew, opaque, pipelined, texts } from '../../store/database.ts';
import { filterSql, systemPlace } from '../../store/predicate.ts';
import { lockRecords, selectRows } from '../../store/rows.ts';
import { findIds } from '../find-by.ts';
import { fetchById } from '../read/by-id.ts';
import { readerIn, viewerIn } from '../writer.ts';
import { type Batch, type Change, refuse, refuseAsMissing, standing } from './batch.ts';

/** Objects whose records only join two others. Adding one that is there already finds it. */
const LINK_KEYS = new Map<string, readonly string[]>([
  ['GroupMember', ['GroupId', 'UserOrGroupId']],
  ['QueueSobject', ['QueueId', 'SobjectType']],
  ['PermissionSetAssignment', ['AssigneeId', 'PermissionSetId', 'PermissionSetGroupId']],
  ['UserTerritory2Association', ['UserId', 'Territory2Id']],
  ['ObjectTerritory2Association', ['ObjectId', 'Territory2Id', 'AssociationCause']],
  ...[...TEAMS.values()].map(({ object, record, user }) => [object, [record, user]] as const),
]);

/** What a loaded row is merged with a stored one by, when its Id is new. The first that it has all of counts. */
const LOAD_KEYS: ReadonlyMap<string, readonly (readonly string[])[]> = new Map([
  ['User', [['Username']]],
  ['UserRole', [['DeveloperName']]],
  [
    'Group',
    [
      ['Type', 'RelatedId'],
      ['Type', 'DeveloperName'],
    ],
  ],
  ['Territory2Model', [['DeveloperName']]],
  ['Territory2', [['Territory2ModelId', 'DeveloperName']]],
  ['Profile', [['DeveloperName'], ['Name']]],
  ['PermissionSet', [['Name']]],
  ['PermissionSetGroup', [['DeveloperName']]],
  [
    'RecordType',
    [
      ['SobjectType', 'DeveloperName'],
      ['SobjectType', 'Name'],
    ],
  ],
]);

const KEY_DEFAULTS: Values = { Type: 'Regular', AssociationCause: ASSIGNED_BY_HAND };

/** What the writer may do with a stored record that a change is about. */
export type Abilities = ReadonlyMap<Change, ReadonlySet<Ability>>;

/** Finds and locks the stored record of each change that has one. A hidden record is not found. */
export async function identify(batch: Batch, asked: readonly Ability[]): Promise<Abilities> {
  const { writer, object, request } = batch;
  const wanted = new Map<Change, string>();
  const byId = request.operation !== 'upsert' || request.externalIdField.toLowerCase() === 'id';
  for (const change of standing(batch)) {
    if (change.id === undefined) {
      if (request.operation === 'update' || request.operation === 'delete')
        refuse(change, 'MISSING_ARGUMENT', 'Id is needed, to say which record', 'Id');
    } else if (request.operation === 'insert' || !byId) {
      refuse(
        change,
        'INVALID_FIELD_FOR_INSERT_UPDATE',
        `Id cannot be given in this ${request.operation}`,
        'Id',
      );
    } else wanted.set(change, change.id);
  }
  if (request.operation === 'upsert' && !byId) await matchExternalIds(batch, request.externalIdField, wanted);
  if (request.operation !== 'update' && request.operation !== 'delete') await matchKeys(batch, wanted);
  if (wanted.size === 0) return new Map();

  // Access is read after the lock is had, so that it is the access to the record as it will be written.
  const strength = sql.raw(request.operation === 'delete' ? 'update' : 'no key update');
  const ids = [...wanted.values()];
  const [locked, access] = await pipelined(
    selectRows(writer.tx, object, sql`r0."Id" = any(${opaque(texts(ids))}) order by r0.seq for ${strength}`, {
      prepare: areFew(ids),
    }),
    viewerIn(writer).isAdmin ? undefined : fetchById(readerIn(writer), object, ids, [], asked),
  );
  const rows = new Map(locked.map((row) => [row.id, row]));
  const [abilities, seen] = [new Map<Change, Set<Ability>>(), new Set<string>()];
  for (const [change, id] of wanted) {
    change.before = !access || access.has(id) ? rows.get(id) : undefined;
    abilities.set(change, new Set(asked.filter((_, index) => !access || access.get(id)?.passed[index])));
    if (!change.before && change.id !== undefined && request.operation !== 'load')
      refuseAsMissing(change, object);
    else if (seen.has(id))
      refuse(change, 'DUPLICATE_VALUE', `The record ${id} is given more than once`, 'Id');
    seen.add(id);
  }
  return abilities;
}

async function matchExternalIds(batch: Batch, name: string, wanted: Map<Change, string>): Promise<void> {
  const { writer, object } = batch;
  const field = fieldNamed(object, name);
  if (!field.externalId && !field.unique) {
    throw new RowcauseError(
      'BAD_USER_INPUT',
      `${object.name}.${field.name} is neither an external Id nor unique, so it cannot match records`,
    );
  }
  const changes = standing(batch);
  const found = await findIds(
    writer,
    object.name,
    field.name,
    changes.flatMap(({ values }) => textOf(values, field.name) ?? []),
  );
  const seen = new Set<string>();
  for (const change of changes) {
    const value = textOf(change.values, field.name);
    if (value === undefined) {
      refuse(change, 'MISSING_ARGUMENT', `${field.name} is needed, to match the record by`, field.name);
      continue;
    }
    const [[id, ...others] = [], folded] = [found.get(value), field.caseSensitive ? value : fold(value)];
    if (seen.has(folded))
      refuse(change, 'DUPLICATE_VALUE', `${field.name} ${quote(value)} is given more than once`, field.name);
    else if (others.length > 0)
      refuse(
        change,
        'DUPLICATE_EXTERNAL_ID',
        `${others.length + 1} records have the ${field.name} ${quote(value)}`,
        field.name,
      );
    else if (id) wanted.set(change, id);
    seen.add(folded);
  }
}

/** Matches links, and loaded setup rows, by what they are rather than by Id. */
async function matchKeys(batch: Batch, wanted: Map<Change, string>): Promise<void> {
  const { object, request } = batch;
  const link = LINK_KEYS.get(object.name);
  const keys = link ? [link] : request.operation === 'load' ? (LOAD_KEYS.get(object.name) ?? []) : [];
  if (keys.length === 0) return;
  const keysOf = (values: Values): string[] =>
    keys.flatMap((fields) => {
      const parts = fields.map((name) => textOf(values, name) ?? textOf(KEY_DEFAULTS, name));
      const folded = parts.map((part, index) => (fields[index]?.endsWith('Id') ? part : part && fold(part)));
      return link || parts.every((part) => part) ? [JSON.stringify([fields, folded])] : [];
    });
  const stored = await candidates(batch);
  const ids = new Set(stored.map(({ id }) => id));
  const byKey = groupBy(
    stored.flatMap(({ id, values }) => keysOf(values).map((key) => ({ key, id }))),
    ({ key }) => key,
  );
  const firsts = new Map<string, Change>();
  for (const change of standing(batch)) {
    const [key] = keysOf(change.values);
    if (
      key === undefined ||
      (change.id !== undefined && (ids.has(change.id) || request.operation !== 'load'))
    )
      continue;
    const [first, matches = []] = [link && firsts.get(key), byKey.get(key)];
    if (matches.length > 1 && !link && object.kind === 'setup') {
      const ids = matches.map(({ id }) => id).join(' and ');
      refuse(change, 'DUPLICATE_VALUE', `${ids} both have this name, in some case: give the Id of one`);
      continue;
    }
    const id = matches.at(-1)?.id;
    if (first) {
      change.sameAs = first;
      Object.assign(first.values, change.values);
      wanted.delete(change);
    } else if (id) wanted.set(change, id);
    if (!first) firsts.set(key, change);
  }
}

async function candidates(batch: Batch): Promise<readonly Row[]> {
  const { writer, object } = batch;
  const [part, master] = [asOrgObject(object.name), object.masters[0]];
  if (part || !master) return part ? rowsOf(writer.org, part) : [];
  const masterIds = standing(batch).flatMap(({ values }) => textOf(values, master.name) ?? []);
  // With the masters locked, two writers cannot both add the same link.
  await lockRecords(writer.tx, master.referenceTo[0] ?? '', sql`"Id" = any(${texts(masterIds)})`);
  return selectRows(
    writer.tx,
    object,
    filterSql(systemPlace(writer.org, object), isIn(master.name, masterIds)),
  );
}
