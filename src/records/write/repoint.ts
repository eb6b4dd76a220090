import { sql } from 'drizzle-orm';
import { type ChildRelationship, objectNamed, type SObject } from '../../model/object.ts';
import { asOrgObject } from '../../model/org.ts';
import { afterWrite, type Written } from '../../recalc/after-write.ts';
import { query, texts } from '../../store/database.ts';
import { identifier, recordTable } from '../../store/tables.ts';
import { lockOrg, type Writer } from '../writer.ts';

type Link = Pick<ChildRelationship, 'object' | 'field'>;

/** The stored lookups that can point to an object. */
export function referencesTo(writer: Writer, object: SObject): ChildRelationship[] {
  return object.children.filter((child) => objectNamed(writer.org.objects, child.object).kind !== 'share');
}

/** Replaces Ids in some columns, or with null, clears them. Nobody edited those records, so they are not stamped. */
export async function repoint(
  writer: Writer,
  links: readonly Link[],
  replacements: ReadonlyMap<string, string | null>,
): Promise<void> {
  const [from, to] = [texts([...replacements.keys()]), texts([...replacements.values()])];
  const written: [string, Written[]][] = [];
  for (const { object, field } of links) {
    const [table, name] = [recordTable(object), identifier(field)];
    if (
      asOrgObject(object) &&
      (await query(writer.tx, sql`select 1 from ${table} where ${name} = any(${from}) limit 1`)).length > 0
    ) {
      await lockOrg(writer);
    }
    const rows = await query<{ seq: number; id: string; old: string }>(
      writer.tx,
      sql`update ${table} r set ${name} = swap.new from unnest(${from}, ${to}) swap (old, new)
          where r.${name} = swap.old and r.${name} = any(${from}) returning r.seq, r."Id" as id, swap.old`,
    );
    written.push([
      object,
      rows.map(({ old, ...row }) => ({
        row: { ...row, values: {} },
        changed: [field],
        before: { [field]: old },
      })),
    ]);
  }
  // Only now is every reference whole again.
  for (const [object, rows] of written)
    await afterWrite(writer, objectNamed(writer.org.objects, object), rows);
}

/** Gives stored records the Ids that they were loaded with. */
export function changeIds(writer: Writer, object: SObject, ids: ReadonlyMap<string, string>): Promise<void> {
  return repoint(writer, [{ object: object.name, field: 'Id' }, ...referencesTo(writer, object)], ids);
}
