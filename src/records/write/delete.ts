import { sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import { granteeKey } from '../../access/key.ts';
import { type ChildRelationship, fieldNamed, objectNamed, type SObject } from '../../model/object.ts';
import type { Row } from '../../model/org.ts';
import { ASSIGNED_BY_RULE, isWrittenByUsers } from '../../model/setup-objects.ts';
import { afterWrite, dropShares } from '../../recalc/after-write.ts';
import { ints, query, texts } from '../../store/database.ts';
import { accessSql, columnAt, tableAt } from '../../store/predicate.ts';
import { deleteRows, selectRows } from '../../store/rows.ts';
import { column } from '../../store/tables.ts';
import { isReadable } from '../read/query.ts';
import { placeFor } from '../read/reader.ts';
import { viewerIn, type Writer } from '../writer.ts';
import { auditChanges } from './audit.ts';
import { approved, type Batch, refuse, standing } from './batch.ts';
import { identify } from './identify.ts';
import { namedByRules } from './named-by-rules.ts';
import { parseInputs } from './parse-input.ts';
import { referencesTo, repoint } from './repoint.ts';

export async function deleteBatch(batch: Batch): Promise<void> {
  const { writer, object } = batch;
  parseInputs(batch);
  const abilities = await identify(batch, ['Delete']);
  for (const change of standing(batch)) {
    if (!abilities.get(change)?.has('Delete'))
      refuse(change, 'INSUFFICIENT_ACCESS_OR_READONLY', `You may not delete this ${object.name}`);
  }
  const obstacles = await obstaclesToDeleting(
    writer,
    object,
    standing(batch).flatMap(({ before }) => before ?? []),
  );
  for (const change of standing(batch)) {
    const obstacle = obstacles.get(change.id ?? '');
    if (obstacle) refuse(change, 'DELETE_FAILED', `This ${object.name} cannot be deleted: ${obstacle}`);
  }
  const changes = approved(batch);
  await auditChanges(batch, changes);
  await deleteRecords(
    writer,
    object,
    changes.flatMap(({ before }) => before ?? []),
  );
}

function constraintOf(
  writer: Writer,
  parent: SObject,
  link: ChildRelationship,
): 'SetNull' | 'Restrict' | 'Cascade' {
  const child = objectNamed(writer.org.objects, link.object);
  // A restriction rule may read a user's lookup, so deleting its target must not be a way to change it.
  if (child.kind === 'setup' && parent.kind !== 'setup' && parent.kind !== 'mirror') return 'Restrict';
  const { deleteConstraint, required } = fieldNamed(child, link.field);
  return deleteConstraint ?? (required ? 'Restrict' : 'SetNull');
}

/** By Id, why some of the rows must stay. Only what the writer can see may be a reason. */
export async function obstaclesToDeleting(
  writer: Writer,
  object: SObject,
  rows: readonly Row[],
): Promise<Map<string, string>> {
  const obstacles = new Map<string, string>();
  if (rows.length === 0) return obstacles;
  const [viewer, ids] = [viewerIn(writer), texts(rows.map(({ id }) => id))];
  for (const link of referencesTo(writer, object)) {
    const place = placeFor(viewer, objectNamed(writer.org.objects, link.object));
    if (
      constraintOf(writer, object, link) !== 'Restrict' ||
      !isReadable(viewer, place.object, fieldNamed(place.object, link.field))
    )
      continue;
    const used = await query<{ id: string }>(
      writer.tx,
      sql`select id from unnest(${ids}) id where exists (select from ${tableAt(place)}
            where ${columnAt(place, link.field)} = id and ${accessSql(place, accessTo(viewer, place.object))})`,
    );
    for (const { id } of used) obstacles.set(id, `${link.object}.${link.field} refers to it`);
  }
  for (const { id, values } of object.kind === 'setup' || object.kind === 'association' ? rows : []) {
    const rule = namedByRules(writer.org).get(id);
    if (rule) obstacles.set(id, `${rule} names it`);
    if (object.name === 'User') obstacles.set(id, 'users are kept, so set IsActive to false instead');
    if (object.name === 'Group' && !isWrittenByUsers(values.Type))
      obstacles.set(id, 'Rowcause keeps this type of group itself');
    if (values.AssociationCause === ASSIGNED_BY_RULE) obstacles.set(id, 'an assignment rule made it');
  }
  return obstacles;
}

/** Deletes locked rows with no checks, with their details and share rows, and clears the lookups to them. */
export async function deleteRecords(writer: Writer, object: SObject, rows: readonly Row[]): Promise<void> {
  if (rows.length === 0) return;
  const ids = rows.map(({ id }) => id);
  if (object.name === 'Group') await dropSharesTo(writer, ids);
  await deleteRows(
    writer.tx,
    object,
    rows.map(({ seq }) => seq),
  );
  const links = referencesTo(writer, object);
  const cascading = links.filter((link) => constraintOf(writer, object, link) === 'Cascade');
  for (const link of cascading) {
    const child = objectNamed(writer.org.objects, link.object);
    const condition = sql`${column('r0', link.field)} = any(${texts(ids)}) order by r0.seq for update`;
    await deleteRecords(writer, child, await selectRows(writer.tx, child, condition));
  }
  await repoint(
    writer,
    links.filter((link) => !cascading.includes(link)),
    new Map(ids.map((id) => [id, null])),
  );
  await afterWrite(
    writer,
    object,
    rows.map((row) => ({ row, before: row.values })),
  );
}

async function dropSharesTo(writer: Writer, groupIds: readonly string[]): Promise<void> {
  const keys = ints(groupIds.flatMap((id) => writer.org.groups.get(id) ?? []).map(granteeKey));
  for (const object of writer.org.objects.values()) {
    if (object.kind === 'owned') await dropShares(writer, object, sql`s.key = any(${keys})`);
  }
}
