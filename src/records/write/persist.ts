import { newId, prefixOf } from '../../model/id.ts';
import { fieldNamed, type SObject, type Value, type Values } from '../../model/object.ts';
import type { Row } from '../../model/org.ts';
import { afterWrite, dropManualShares } from '../../recalc/after-write.ts';
import { pipelined } from '../../store/database.ts';
import { recordPrefixes } from '../../store/id-prefixes.ts';
import { insertRows, updateRows } from '../../store/rows.ts';
import { viewerIn, type Writer } from '../writer.ts';
import { numberRecords } from './auto-number.ts';

/* These write what they are given, with no checks, and then all that follows from it. */

/** Completes each of `records` in place, with its Id, audit fields and AutoNumbers. */
export async function insertRecords(
  writer: Writer,
  object: SObject,
  records: readonly Record<string, Value>[],
): Promise<void> {
  if (records.length === 0) return;
  const [now, user] = [new Date().toISOString(), viewerIn(writer).user.id];
  for (const values of records) {
    values.Id ??= newId(object.prefix);
    values.CreatedDate ??= now;
    values.CreatedById ??= user;
    values.LastModifiedDate ??= now;
    values.LastModifiedById ??= user;
  }
  await numberRecords(writer.tx, object, records);
  await recordPrefixes(writer.tx, object, [...new Set(records.map(({ Id }) => prefixOf(String(Id))))]);
  const seqs = await insertRows(writer.tx, object, records);
  await afterWrite(
    writer,
    object,
    records.map((values, index) => ({ row: { seq: seqs[index] ?? 0, id: String(values.Id), values } })),
  );
}

export interface Update {
  /** Locked by the transaction. */
  readonly before: Row;
  readonly values: Values;
}

export async function updateRecords(
  writer: Writer,
  object: SObject,
  updates: readonly Update[],
): Promise<void> {
  if (updates.length === 0) return;
  const stamp = { LastModifiedDate: new Date().toISOString(), LastModifiedById: viewerIn(writer).user.id };
  const written = updates.map(({ before, values }) => ({
    row: { seq: before.seq, id: before.id, values: { ...before.values, ...stamp, ...values } },
    changed: Object.keys({ ...stamp, ...values }),
    before: before.values,
  }));
  const fields = [...new Set(written.flatMap(({ changed }) => changed))]
    .sort()
    .map((name) => fieldNamed(object, name));
  const rows = written.map(({ row }) => row);
  const transferred = updates.filter(({ values }) => 'OwnerId' in values).map(({ before }) => before.seq);
  await pipelined(
    updateRows(writer.tx, object, fields, rows),
    dropManualShares(writer, object, transferred),
    afterWrite(writer, object, written),
  );
}
