import { z } from 'zod';
import { saveError } from '../model/errors.ts';
import { parseId } from '../model/id.ts';
import { findAnyRecords } from '../records/read/by-id.ts';
import { type SaveResult, save } from '../records/save.ts';
import { type MixedItem, saveMixed } from '../records/save-mixed.ts';
import type { Call } from './call.ts';
import { blaming, refuse } from './errors.ts';
import { bodyOf, checkCount, fieldsIn, listParameter, notAnId, objectFor } from './input.ts';
import { retrieveAll } from './records.ts';

/** As in Salesforce, more can be read than written. */
const MAX_RETRIEVED = 2000;

const ATTRIBUTES = z.object({ type: z.string() }, { error: 'must name the object, as {"type": "Account"}' });

function collectionOf<Attributes>(attributes: z.ZodType<Attributes>) {
  return z.strictObject({
    allOrNone: z.boolean().default(false),
    records: z.array(z.looseObject({ attributes })),
  });
}

const MIXED = collectionOf(ATTRIBUTES);
const OF_ONE_OBJECT = collectionOf(ATTRIBUTES.optional());
const WANTED = z.strictObject({ ids: z.array(z.string()), fields: z.array(z.string()).optional() });

export async function saveMany(call: Call, operation: 'insert' | 'update'): Promise<Response> {
  const { allOrNone, records } = await bodyOf(call, MIXED);
  checkCount(records);
  const items = records.map((record) => ({
    object: objectFor(call, record.attributes.type, 'INVALID_TYPE').name,
    record: fieldsIn(record),
  }));
  return Response.json((await saveMixed(call.session, { operation, allOrNone, items })).map(resultJson));
}

export async function upsertMany(call: Call, name: string, externalIdField: string): Promise<Response> {
  const { name: object } = objectFor(call, name);
  const { allOrNone, records } = await bodyOf(call, OF_ONE_OBJECT);
  checkCount(records);
  for (const { attributes: { type } = { type: object } } of records) {
    const other = objectFor(call, type, 'INVALID_TYPE').name;
    if (other !== object) refuse('INVALID_TYPE', `An upsert of ${object} cannot hold a record of ${other}`);
  }
  const results = await blaming('INVALID_FIELD', () =>
    save(call.session, {
      object,
      allOrNone,
      operation: 'upsert',
      externalIdField,
      records: records.map(fieldsIn),
    }),
  );
  return Response.json(results.map((result) => ({ ...resultJson(result), created: result.created })));
}

export async function destroyMany(call: Call): Promise<Response> {
  const ids = idsParameter(call);
  checkCount(ids);
  const allOrNone = call.url.searchParams.get('allOrNone')?.toLowerCase() ?? 'false';
  if (allOrNone !== 'true' && allOrNone !== 'false')
    refuse('INVALID_INPUT', 'allOrNone must be true or false');
  // Only a visible record is looked for, so that a refusal cannot name the object of a hidden one.
  const found = await findAnyRecords(call.session, ids, () => ({ fields: [] }));
  const items = ids.map((given, index): MixedItem => {
    const [id, record] = [parseId(given), found[index]];
    if (!id) return saveError('MALFORMED_ID', notAnId(given), 'Id');
    if (!record) return saveError('NOT_FOUND', `There is no record with the Id ${id}`, 'Id');
    return { object: record.object, record: { Id: id } };
  });
  const results = await saveMixed(call.session, {
    operation: 'delete',
    allOrNone: allOrNone === 'true',
    items,
  });
  return Response.json(results.map(resultJson));
}

export async function retrieveMany(call: Call, name: string): Promise<Response> {
  const object = objectFor(call, name);
  const { ids, fields } =
    call.method === 'POST'
      ? await bodyOf(call, WANTED)
      : { ids: idsParameter(call), fields: listParameter(call, 'fields') };
  checkCount(ids, MAX_RETRIEVED);
  return Response.json(await retrieveAll(call, object, ids, fields));
}

function idsParameter(call: Call): string[] {
  return listParameter(call, 'ids') ?? refuse('MISSING_ARGUMENT', 'Name the records, as ?ids=ID,ID');
}

function resultJson({ id, success, errors }: SaveResult): object {
  return { ...(id !== null && { id }), success, errors };
}
