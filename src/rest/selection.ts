import type { Viewer } from '../access/viewer.ts';
import { acceptsPrefix } from '../model/build-objects.ts';
import { prefixOf } from '../model/id.ts';
import { remember } from '../model/memo.ts';
import { type Field, type SObject, targetsOf, type Value } from '../model/object.ts';
import { toJsonNumber } from '../model/value.ts';
import { findRecords } from '../records/read/by-id.ts';
import { accessIn, type VisibleRecord } from '../records/read/fetch.ts';
import { hiddenField } from '../records/read/query.ts';
import type { Wanted } from '../records/read/selection.ts';
import type { Call } from './call.ts';
import { malformed } from './errors.ts';
import { PARENT_TYPE, resolvePath } from './paths.ts';
import { accessRow, isNamed, USER_RECORD_ACCESS } from './virtual-objects.ts';

/** As in Salesforce. Each takes a statement. */
const MAX_RELATIONSHIPS = 55;

/** What to give of each record, by its key in the reply. */
export type Selection = Map<string, Selected>;

type Selected =
  | { readonly kind: 'field'; readonly field: Field }
  | { readonly kind: 'parent'; readonly field: Field; readonly selection: Selection }
  | { readonly kind: 'access'; readonly selection: Selection };

/** A record in Salesforce's JSON. */
export type RecordJson = Readonly<Record<string, unknown>>;

export function readableFields(viewer: Viewer, object: SObject): Field[] {
  return [...object.fields.values()].filter((field) => viewer.permissions.onField(object, field, 'read'));
}

/** `paths` are names split at their dots. */
export function select(viewer: Viewer, object: SObject, paths: readonly (readonly string[])[]): Selection {
  const root: Selection = new Map();
  const access: (readonly string[])[] = [];
  for (const names of paths) {
    if (names.length > 1 && object !== USER_RECORD_ACCESS && isNamed(USER_RECORD_ACCESS, names[0])) {
      access.push(names.slice(1));
      continue;
    }
    const { lookups, field } = resolvePath(viewer, object, names);
    lookups.reduce(parentIn, root).set(field.name, { kind: 'field', field });
  }
  if (access.length > 0) {
    root.set(USER_RECORD_ACCESS.name, {
      kind: 'access',
      selection: select(viewer, USER_RECORD_ACCESS, access),
    });
  }
  if (countParents(root) > MAX_RELATIONSHIPS)
    malformed(`Fields of ${MAX_RELATIONSHIPS} parents at most can be selected`);
  return root;
}

function countParents(selection: Selection): number {
  return [...selection.values()].reduce(
    (sum, each) => sum + (each.kind === 'field' ? 0 : 1 + countParents(each.selection)),
    0,
  );
}

function parentIn(selection: Selection, lookup: Field): Selection {
  const add = (): Selected => ({ kind: 'parent', field: lookup, selection: new Map() });
  const parent = remember(selection, lookup.relationshipName ?? lookup.name, add);
  return parent.kind === 'field' ? selection : parent.selection;
}

/** What to fetch of `object`, for `present` to work on. */
export function wantedBy(selection: Selection, object: SObject): Wanted {
  const fields = [...selection.values()].flatMap((selected) =>
    selected.kind !== 'access' && object.fields.has(selected.field.name) ? [selected.field.name] : [],
  );
  return { fields, withAccess: selection.has(USER_RECORD_ACCESS.name) };
}

/** Fetches the records' parents, one read for each relationship and object, and writes all as JSON. */
export async function present(
  call: Call,
  selection: Selection,
  records: readonly VisibleRecord[],
): Promise<RecordJson[]> {
  if (records.length === 0) return [];
  const columns = await Promise.all(
    [...selection].map(async ([key, selected]) => ({ key, values: await valuesOf(call, selected, records) })),
  );
  return records.map(({ object, id }, index) => {
    const json: Record<string, unknown> = { attributes: { type: object, url: recordUrl(call, object, id) } };
    for (const { key, values } of columns) json[key] = values[index];
    return json;
  });
}

export function recordUrl({ base }: Call, object: string, id: string): string {
  return `${base}/sobjects/${object}/${id}`;
}

/** Records by Id, as JSON. A hidden one is left out, like a missing one. */
export async function presentById(
  call: Call,
  selection: Selection,
  object: SObject,
  ids: readonly string[],
): Promise<Map<Value, RecordJson | undefined>> {
  const found = await findRecords(call.session, object.name, [...new Set(ids)], wantedBy(selection, object));
  const records = found.filter((record) => record !== undefined);
  const json = await present(call, selection, records);
  return new Map(records.map(({ id }, index) => [id, json[index]]));
}

async function valuesOf(
  call: Call,
  selected: Selected,
  records: readonly VisibleRecord[],
): Promise<unknown[]> {
  if (selected.kind === 'access') {
    const rows = records.map((record) => accessRow(accessIn(record), call.session.viewer.user.id));
    return present(call, selected.selection, rows);
  }
  const { field } = selected;
  if (field === PARENT_TYPE) return records.map(typeOf);
  const values = records.map((record) => storedValue(call, record, field));
  if (selected.kind === 'field') return values.map((value) => toJson(field, value));

  const ids = values.filter((id) => typeof id === 'string');
  const parents = await Promise.all(
    targetsOf(call.session.org.objects, field).map((target) => {
      const its = ids.filter((id) => acceptsPrefix(target, prefixOf(id)));
      return presentById(call, selected.selection, target, its);
    }),
  );
  return values.map((id) => parents.find((found) => found.has(id))?.get(id) ?? null);
}

function typeOf({ object, values }: VisibleRecord): string {
  return object === 'Group' && values.Type === 'Queue' ? 'Queue' : object;
}

/** The door leaves out a field that was hidden after the request was checked. */
function storedValue({ session }: Call, { object, values }: VisibleRecord, { name }: Field): Value {
  const value = values[name];
  if (value === undefined && session.org.objects.get(object)?.fields.has(name))
    throw hiddenField(object, name);
  return value ?? null;
}

function toJson({ storage }: Field, value: Value): Value | number {
  if (typeof value !== 'string') return value;
  if (storage === 'number') return toJsonNumber(value);
  return storage === 'datetime' ? value.replace('Z', '+0000') : value;
}
