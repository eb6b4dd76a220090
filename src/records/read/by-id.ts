import { type Ability, accessTo } from '../../access/access-to.ts';
import { isConstant } from '../../access/expression.ts';
import { viewerOf } from '../../access/viewer.ts';
import { quote, RowcauseError } from '../../model/errors.ts';
import { parseId } from '../../model/id.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import { findUser } from '../../model/org.ts';
import { loadedHomes, ownHomes, possibleHomes } from '../../store/id-prefixes.ts';
import { idsSql } from '../../store/predicate.ts';
import { requireAdmin, type Session } from '../session.ts';
import { type Fetched, fetchRows, type VisibleRecord } from './fetch.ts';
import { placeFor, type Reader } from './reader.ts';
import { accessOf, type RecordAccess } from './record-access.ts';
import type { Wanted } from './selection.ts';

/** Those of the records that the viewer may read, by Id. `passed` says whether they have each of `abilities`. */
export function fetchById(
  reader: Reader,
  object: SObject,
  ids: readonly string[],
  fields: readonly string[] = [],
  abilities: readonly Ability[] = [],
): Promise<Map<string, Fetched>> {
  return fetchReadable(reader, object, ids, { fields }, abilities);
}

async function fetchReadable(
  reader: Reader,
  object: SObject,
  ids: readonly string[],
  wanted: Wanted,
  abilities: readonly Ability[] = [],
): Promise<Map<string, Fetched>> {
  const readable = accessTo(reader.viewer, object);
  if (ids.length === 0 || isConstant(readable, false)) return new Map();
  const place = placeFor(reader.viewer, object);
  const checks = [...abilities.map((ability) => accessTo(reader.viewer, object, ability)), readable];
  const rows = await fetchRows(reader, {
    ...wanted,
    place,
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
  wanted: Wanted,
): Promise<(VisibleRecord | undefined)[]> {
  return session.read(async (reader) => {
    const found = await fetchReadable(reader, objectNamed(reader.viewer.org.objects, object), ids, wanted);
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
  wantedOf: (object: SObject) => Wanted,
): Promise<(VisibleRecord | undefined)[]> {
  return session.read((reader) => fetchAny(reader, ids, wantedOf));
}

async function fetchAny(
  reader: Reader,
  ids: readonly string[],
  wantedOf: (object: SObject) => Wanted,
): Promise<(VisibleRecord | undefined)[]> {
  const found = new Map<string, VisibleRecord>();
  const lookIn = (homes: ReadonlyMap<SObject, string[]>) =>
    Promise.all(
      [...homes].map(async ([object, some]) => {
        const rows = await fetchReadable(reader, object, some, wantedOf(object));
        for (const [id, { record }] of rows) found.set(id, record);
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
    const found = await fetchAny(reader, ids, () => ({ fields: [], withAccess: true }));
    return ids.map((id, index) => found[index]?.access ?? accessOf(parseId(id) ?? id));
  });
}
