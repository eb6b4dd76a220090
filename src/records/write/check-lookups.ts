import { sql } from 'drizzle-orm';
import { type Ability, accessTo, neededToWrite } from '../../access/access-to.ts';
import { isConstant } from '../../access/expression.ts';
import { acceptsPrefix } from '../../model/build-objects.ts';
import { prefixOf } from '../../model/id.ts';
import { type Field, type SObject, targetsOf } from '../../model/object.ts';
import { rowsOf, textOf } from '../../model/org.ts';
import { areFew, opaque, query, texts } from '../../store/database.ts';
import { recordTable } from '../../store/tables.ts';
import { fetchById } from '../read/by-id.ts';
import { readerIn, viewerIn } from '../writer.ts';
import { type Batch, type Change, refuse, standing } from './batch.ts';

/** Setting a lookup needs Read on its target, and a hidden target fails exactly as a missing one does. */
export async function checkLookups(
  batch: Batch,
  fields: Iterable<Field> = batch.object.fields.values(),
): Promise<void> {
  for (const field of fields) {
    const changes =
      field.referenceTo.length > 0 ? standing(batch).filter(({ values }) => values[field.name] != null) : [];
    if (changes.length === 0) continue;
    const ids = [...new Set(changes.map(({ values }) => String(values[field.name])))];
    const allowed = new Map<string, boolean>();
    for (const target of targetsOf(batch.writer.org.objects, field)) {
      const possible = ids.filter((id) => acceptsPrefix(target, prefixOf(id)));
      for (const [id, isAllowed] of await reach(batch, field, target, possible)) allowed.set(id, isAllowed);
    }
    for (const change of changes) judge(batch, field, change, allowed);
  }
}

function judge(batch: Batch, field: Field, change: Change, allowed: ReadonlyMap<string, boolean>): void {
  const { object, writer, request } = batch;
  const id = String(change.values[field.name]);
  const target = field.referenceTo.join(' or ');
  if (!allowed.has(id)) {
    refuse(
      change,
      'INVALID_CROSS_REFERENCE_KEY',
      `${field.name}: there is no ${target} with the Id ${id}`,
      field.name,
    );
  } else if (!allowed.get(id)) {
    const message = `${field.name}: writing ${object.name} needs ${neededToWrite(object, field)} access to its ${target}`;
    refuse(change, 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY', message, field.name);
  } else if (field.name === 'RecordTypeId') {
    const type = rowsOf(writer.org, 'RecordType').find((row) => row.id === id)?.values ?? {};
    if (textOf(type, 'SobjectType') !== object.name || !(type.IsActive || request.operation === 'load')) {
      refuse(
        change,
        'INVALID_CROSS_REFERENCE_KEY',
        `${id} is not an active record type of ${object.name}`,
        field.name,
      );
    }
  }
}

/** The targets that the writer can read, each with whether they have all that the lookup needs. */
async function reach(
  batch: Batch,
  field: Field,
  target: SObject,
  ids: readonly string[],
): Promise<[string, boolean][]> {
  const { writer, object } = batch;
  if (ids.length === 0) return [];
  const viewer = viewerIn(writer);
  const isMaster =
    field.type === 'MasterDetail' &&
    (object.kind === 'association' || !viewer.permissions.onObject(object, 'modifyAll'));
  const needed: Ability = isMaster ? neededToWrite(object, field) : 'Read';
  // The lock keeps a target from being deleted before this commits, and waits for no update of it.
  const present = await query<{ id: string }>(
    writer.tx,
    sql`select "Id" as id from ${recordTable(target.name)} where "Id" = any(${opaque(texts(ids))}) order by seq for key share`,
    { prepare: areFew(ids) },
  );
  if (isConstant(accessTo(viewer, target, needed), true)) return present.map(({ id }) => [id, true]);
  const found = await fetchById(
    readerIn(writer),
    target,
    present.map(({ id }) => id),
    [],
    [needed],
  );
  return [...found].map(([id, { passed }]) => [id, passed[0] === true]);
}
