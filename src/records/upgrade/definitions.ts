import { BUILT_IN_OBJECTS, buildObjects } from '../../model/build-objects.ts';
import { draftOf, type MetadataDraft, type StoredObject } from '../../model/metadata.ts';
import type { FieldDefinition, Objects } from '../../model/object.ts';
import { opensWithoutEntry, STANDARD_PROFILE } from '../../model/permission-set.ts';
import { noteNamedRecords } from '../../recalc/named-records.ts';
import type { Correction } from '../../store/corrections.ts';
import type { Db } from '../../store/database.ts';
import { diffMetadata, raiseVersion, readMetadata, writeComponents } from '../../store/org-store.ts';
import { syncTables } from '../../store/sync-tables.ts';
import { adoptPrivateEvents, countPrivateEvents } from './private-events.ts';

/** What upgrading the definitions has done. */
export interface Redefinition {
  /** The objects as format 1 had them. */
  readonly before: Objects;
  readonly corrections: readonly Correction[];
}

/** Writes down in the objects and profiles of format 1 what it left unsaid, and brings the tables up to date. */
export async function upgradeDefinitions(tx: Db): Promise<Redefinition> {
  const stored = await readMetadata(tx);
  const draft = draftOf(stored);
  for (const [name, object] of draft.object) draft.object.set(name, markUntyped(object));
  const before = buildObjects(draft.object);
  const closedRules = await adoptPrivateEvents(tx, draft, before);
  const objects = buildObjects(draft.object);
  await syncTables(tx, objects);

  const corrections = [
    ...closeStandardProfile(draft, objects),
    ...(await countPrivateEvents(tx)),
    ...closedRules,
  ];
  await writeComponents(tx, diffMetadata(stored, await noteNamedRecords(tx, { objects }, draft)));
  await raiseVersion(tx, ['metadata']);
  return { before, corrections };
}

/** A standard field with no type in its file was stored as Text of no length. A custom one cannot be told from real text. */
function markUntyped(object: StoredObject): StoredObject {
  const builtIn = BUILT_IN_OBJECTS.get(object.name)?.fields ?? [];
  const isUntyped = ({ name, type, length }: FieldDefinition): boolean =>
    type === 'Text' &&
    length === undefined &&
    !name.includes('__') &&
    name !== 'Name' &&
    !builtIn.some((field) => field.name === name);
  return {
    ...object,
    fields: object.fields.map((field) => (isUntyped(field) ? { ...field, untyped: true } : field)),
  };
}

/**
 * In format 1 the Standard profile opened each object that it did not list. One that a deploy brought has a licence,
 * and never meant that. Any other was built in, and was then edited by someone who saw it so.
 */
function closeStandardProfile({ profile }: MetadataDraft, objects: Objects): Correction[] {
  const standard = profile.get(STANDARD_PROFILE);
  if (!standard) return [];
  if (standard.license === undefined) {
    profile.set(STANDARD_PROFILE, { ...standard, opensUnlisted: true });
    return [];
  }
  const closed = [...objects.values()]
    .filter(({ kind }) => kind === 'owned' || kind === 'detail')
    .map(({ name }) => name)
    .filter((name) => !standard.objects[name] && !opensWithoutEntry(standard, name, 'edit'));
  const message = `The deployed Standard profile no longer opens the objects that it does not list: ${closed.join(', ')}.`;
  const advice = 'Give the profile, or a permission set, those that its users should have.';
  return closed.length > 0 ? [{ object: null, subject: STANDARD_PROFILE, message, advice }] : [];
}
