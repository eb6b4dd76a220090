import { type Ability, accessTo } from '../../access/access-to.ts';
import { isConstant } from '../../access/expression.ts';
import { viewerOf } from '../../access/viewer.ts';
import { quote, RowcauseError } from '../../model/errors.ts';
import { parseId } from '../../model/id.ts';
import type { Level } from '../../model/level.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import { findUser } from '../../model/org.ts';
import { loadedHomes, ownHomes, possibleHomes } from '../../store/id-prefixes.ts';
import { idsSql } from '../../store/predicate.ts';
import { requireAdmin, type Session } from '../session.ts';
import { type Fetched, fetchRows, type VisibleRecord } from './fetch.ts';
import { placeFor, type Reader } from './reader.ts';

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

/** Those of the records that the viewer may read, by Id. `passed` says whether they have each of `abilities`. */
export async function fetchById(
  reader: Reader,
  object: SObject,
  ids: readonly string[],
  fields: readonly string[] = [],
  abilities: readonly Ability[] = [],
): Promise<Map<string, Fetched>> {
  const readable = accessTo(reader.viewer, object);
  if (ids.length === 0 || isConstant(readable, false)) return new Map();
  const place = placeFor(reader.viewer, object);
  const checks = [...abilities.map((ability) => accessTo(reader.viewer, object, ability)), readable];
  const rows = await fetchRows(reader, {
    place,
    fields,
    checks,
    where: idsSql(place, ids),
    prepare: !object.shares,
  });
  return new Map(rows.filter(({ passed }) => passed.at(-1)).map((row) => [row.record.id, row]));
}

/** Records of one object, in the order of `ids`. A hidden one is undefined, like a missing one. */
export function findRecords(
  session: Session,
  object: string,
  ids: readonly string[],
  fields: readonly string[],
): Promise<(VisibleRecord | undefined)[]> {
  return session.read(async (reader) => {
    const found = await fetchById(reader, objectNamed(reader.viewer.org.objects, object), ids, fields);
    return ids.map((id) => found.get(id)?.record);
  });
}

/** The objects that may have records with these Ids. It tells nothing of whether they do. */
export function objectsOfIds(reader: Reader, ids: readonly string[]): Promise<Map<SObject, string[]>> {
  return possibleHomes(
    reader.db,
    reader.viewer.org.objects,
    ids.flatMap((id) => parseId(id) ?? []),
  );
}

/** Records of any objects, in the order of `ids`, which may have either length. */
export function findAnyRecords(
  session: Session,
  ids: readonly string[],
  fieldsOf: (object: SObject) => readonly string[],
): Promise<(VisibleRecord | undefined)[]> {
  return session.read(async (reader) => {
    const found = await fetchAny(reader, ids, (object, some) =>
      fetchById(reader, object, some, fieldsOf(object)),
    );
    return found.map((row) => row?.record);
  });
}

async function fetchAny(
  reader: Reader,
  ids: readonly string[],
  fetch: (object: SObject, ids: string[]) => Promise<Map<string, Fetched>>,
): Promise<(Fetched | undefined)[]> {
  const found = new Map<string, Fetched>();
  const lookIn = (homes: ReadonlyMap<SObject, string[]>) =>
    Promise.all(
      [...homes].map(async ([object, some]) => {
        for (const [id, row] of await fetch(object, some)) found.set(id, row);
      }),
    );
  // Most Ids have their own object's prefix. Only the others cost a statement to learn where they may be.
  const parsed = ids.flatMap((id) => parseId(id) ?? []);
  const { objects } = reader.viewer.org;
  await lookIn(ownHomes(objects, parsed));
  const missing = parsed.filter((id) => !found.has(id));
  if (missing.length > 0) await lookIn(await loadedHomes(reader.db, objects, missing));
  return ids.map((id) => found.get(parseId(id) ?? ''));
}

/** The reader for a question about `userId`, by default the caller. Only administrators may ask about others. */
export function readerFor(reader: Reader, userId: string | undefined): Reader {
  const { org, user: caller } = reader.viewer;
  const user = userId === undefined ? caller : findUser(org, userId);
  if (user === caller) return reader;
  requireAdmin(reader);
  if (!user) throw new RowcauseError('NOT_FOUND', `There is no user ${quote(userId ?? '')}`);
  return { ...reader, viewer: viewerOf(org, user) };
}

/** What a user may do with each record. A hidden record answers as a missing one does. */
export function recordAccess(
  session: Session,
  ids: readonly string[],
  userId?: string,
): Promise<RecordAccess[]> {
  return session.read(async (caller) => {
    const reader = readerFor(caller, userId);
    const found = await fetchAny(reader, ids, (object, some) =>
      fetchById(reader, object, some, [], ['Edit', 'All', 'Delete', 'Transfer']),
    );
    return ids.map((id, index) => accessOf(parseId(id) ?? id, found[index]?.passed));
  });
}

export function accessOf(id: string, passed: readonly boolean[] = []): RecordAccess {
  const [edit = false, all = false, remove = false, transfer = false, read = false] = passed;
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
