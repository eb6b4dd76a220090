import { sql } from 'drizzle-orm';
import { granteeKey } from '../../access/key.ts';
import { objectNamed, type SObject } from '../../model/object.ts';
import type { Row } from '../../model/org.ts';
import { afterWrite, dropShares } from '../../recalc/after-write.ts';
import { ints, texts } from '../../store/database.ts';
import { deleteRows, selectRows } from '../../store/rows.ts';
import { column } from '../../store/tables.ts';
import type { Writer } from '../writer.ts';
import { auditChanges } from './audit.ts';
import { approved, type Batch, refuse, standing } from './batch.ts';
import { constraintOf, obstaclesToDeleting } from './check-deletion.ts';
import { identify } from './identify.ts';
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
