import { quote } from '../model/errors.ts';
import { isIn } from '../model/filter.ts';
import { type Field, fieldNamed, type SObject } from '../model/object.ts';
import { parseValue } from '../model/value.ts';
import { listRecords } from '../records/read/list.ts';
import { MAX_PAGE_SIZE } from '../records/read/page.ts';
import { readableField } from '../records/read/query.ts';
import { type SaveRequest, type SaveResult, save } from '../records/save.ts';
import type { RecordInput } from '../records/write/batch.ts';
import type { Call } from './call.ts';
import { blaming, refuse, refuseRecord } from './errors.ts';
import { bodyOf, fieldsIn, idFrom, listParameter, objectFor, RECORD } from './input.ts';
import { presentById, type RecordJson, readableFields, recordUrl, select } from './selection.ts';

/** Records in the order of `ids`, with the named fields or all that the caller may read. Null if missing or hidden. */
export async function retrieveAll(
  call: Call,
  object: SObject,
  ids: readonly string[],
  fields: readonly string[] | undefined,
): Promise<(RecordJson | null)[]> {
  const { viewer } = call.session;
  const names = fields ?? readableFields(viewer, object).map(({ name }) => name);
  const selection = select(
    viewer,
    object,
    ['Id', ...names].map((name) => name.split('.')),
  );
  const wanted = ids.map(idFrom);
  const found = await presentById(call, selection, object, wanted);
  return wanted.map((id) => found.get(id) ?? null);
}

export async function retrieve(call: Call, name: string, id: string): Promise<Response> {
  const object = objectFor(call, name);
  const [record] = await retrieveAll(call, object, [id], listParameter(call, 'fields'));
  return Response.json(
    record ?? refuse('NOT_FOUND', `There is no ${object.name} with the Id ${idFrom(id)}`, 'Id'),
  );
}

/** By an external Id or a unique field. As in Salesforce, several matches get 300 and their URLs. */
export async function retrieveByKey(call: Call, name: string, key: string, text: string): Promise<Response> {
  const object = objectFor(call, name);
  const field = await blaming('INVALID_FIELD', () => readableField(call.session.viewer, object, key));
  if (field.name === 'Id') return retrieve(call, name, text);
  if (!field.externalId && !field.unique)
    refuse('INVALID_FIELD', `${object.name}.${field.name} is neither an external Id nor unique`, field.name);
  const missing = (): never =>
    refuse('NOT_FOUND', `There is no ${object.name} with the ${field.name} ${quote(text)}`, field.name);
  const value = parseValue(field.storage, text) ?? missing();
  const { edges } = await listRecords(call.session, {
    object: object.name,
    where: isIn(field.name, [value]),
    fields: [field.name],
    first: MAX_PAGE_SIZE,
  });
  const ids = edges
    .filter(({ record }) => !field.caseSensitive || record.values[field.name] === value)
    .map(({ record }) => record.id);
  if (ids.length <= 1) return retrieve(call, name, ids[0] ?? missing());
  const urls = ids.map((id) => recordUrl(call, object.name, id));
  return Response.json(urls, { status: 300 });
}

export async function create(call: Call, name: string): Promise<Response> {
  const { name: object } = objectFor(call, name);
  const records = [fieldsIn(await bodyOf(call, RECORD))];
  const { id } = await saveOne(call, { object, allOrNone: true, operation: 'insert', records });
  return Response.json({ id, success: true, errors: [] }, createdAt(call, object, id));
}

export async function update(call: Call, name: string, id: string): Promise<Response> {
  const object = objectFor(call, name);
  const records = [await keyedBody(call, fieldNamed(object, 'Id'), id)];
  await saveOne(call, { object: object.name, allOrNone: true, operation: 'update', records });
  return new Response(null, { status: 204 });
}

export function upsert(call: Call, name: string, externalIdField: string, value: string): Promise<Response> {
  const object = objectFor(call, name);
  return blaming('INVALID_FIELD', async () => {
    const records = [await keyedBody(call, fieldNamed(object, externalIdField), value)];
    const request = { object: object.name, allOrNone: true, externalIdField, records };
    const result = await saveOne(call, { ...request, operation: 'upsert' });
    return Response.json(result, result.created ? createdAt(call, object.name, result.id) : {});
  });
}

export async function destroy(call: Call, name: string, id: string): Promise<Response> {
  await saveOne(call, {
    object: objectFor(call, name).name,
    allOrNone: true,
    operation: 'delete',
    ids: [id],
  });
  return new Response(null, { status: 204 });
}

/** The body's fields, and the key that the path gives. The body may repeat it, but not contradict it. */
async function keyedBody(call: Call, { name, storage }: Field, value: string): Promise<RecordInput> {
  const fields = fieldsIn(await bodyOf(call, RECORD));
  const contradicts = ([key, given]: [string, unknown]): boolean =>
    key.toLowerCase() === name.toLowerCase() && parseValue(storage, given) !== parseValue(storage, value);
  if (Object.entries(fields).some(contradicts)) {
    refuse('INVALID_FIELD', `${name} is ${quote(value)} in the path, and something else in the body`, name);
  }
  return { ...fields, [name]: value };
}

async function saveOne({ session }: Call, request: SaveRequest): Promise<SaveResult> {
  const [result] = await save(session, request);
  return result?.success ? result : refuseRecord(result?.errors ?? []);
}

function createdAt(call: Call, object: string, id: string | null): ResponseInit {
  return { status: 201, headers: id === null ? {} : { location: recordUrl(call, object, id) } };
}
