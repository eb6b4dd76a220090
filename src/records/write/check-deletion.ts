import { sql } from 'drizzle-orm';
import { accessTo, isForAdministrators } from '../../access/access-to.ts';
import { namedIds } from '../../access/named-ids.ts';
import { remember } from '../../model/memo.ts';
import { type ChildRelationship, fieldNamed, objectNamed, type SObject } from '../../model/object.ts';
import type { Row } from '../../model/org.ts';
import { ASSIGNED_BY_RULE, isWrittenByUsers } from '../../model/setup-objects.ts';
import { query, texts } from '../../store/database.ts';
import { accessSql, columnAt, tableAt } from '../../store/predicate.ts';
import { identifier, recordTable } from '../../store/tables.ts';
import { isReadable } from '../read/query.ts';
import { placeFor } from '../read/reader.ts';
import { viewerIn, type Writer } from '../writer.ts';
import { namedByRules } from './named-by-rules.ts';
import { referencesTo } from './repoint.ts';

/** A lookup from a user, or another setup record, to a business record. */
function isFromSetup(writer: Writer, parent: SObject, link: ChildRelationship): boolean {
  const { kind } = objectNamed(writer.org.objects, link.object);
  return kind === 'setup' && parent.kind !== 'setup' && parent.kind !== 'mirror';
}

export function constraintOf(
  writer: Writer,
  parent: SObject,
  link: ChildRelationship,
): 'SetNull' | 'Restrict' | 'Cascade' {
  if (isFromSetup(writer, parent, link)) return 'Restrict';
  const { deleteConstraint, required } = fieldNamed(objectNamed(writer.org.objects, link.object), link.field);
  return deleteConstraint ?? (required ? 'Restrict' : 'SetNull');
}

/** By Id, why some of the locked rows must stay. */
export async function obstaclesToDeleting(
  writer: Writer,
  object: SObject,
  rows: readonly Row[],
): Promise<Map<string, string>> {
  const obstacles = new Map<string, string>();
  if (rows.length === 0) return obstacles;
  const ids = rows.map(({ id }) => id);
  for (const id of await heldBySetup(writer, object, ids))
    obstacles.set(id, 'a user or another setup record refers to it, or to a record that would go with it');
  for (const [id, link] of await visiblyUsed(writer, object, ids))
    obstacles.set(id, `${link.object}.${link.field} refers to it`);
  for (const { id, values } of isForAdministrators(object) ? rows : []) {
    const rule = namedByRules(writer.org).get(id) ?? namedIds(writer.org.metadata).get(id);
    if (rule) obstacles.set(id, `${rule} names it`);
    if (object.name === 'User') obstacles.set(id, 'users are kept, so set IsActive to false instead');
    if (object.name === 'Group' && !isWrittenByUsers(values.Type))
      obstacles.set(id, 'Rowcause keeps this type of group itself');
    if (values.AssociationCause === ASSIGNED_BY_RULE) obstacles.set(id, 'an assignment rule made it');
  }
  return obstacles;
}

/** The records that a restricting lookup points to. One that the writer cannot see is no obstacle, and is cleared. */
async function visiblyUsed(
  writer: Writer,
  object: SObject,
  ids: readonly string[],
): Promise<Map<string, ChildRelationship>> {
  const [viewer, used] = [viewerIn(writer), new Map<string, ChildRelationship>()];
  for (const link of referencesTo(writer, object)) {
    const place = placeFor(viewer, objectNamed(writer.org.objects, link.object));
    if (constraintOf(writer, object, link) !== 'Restrict') continue;
    if (!isReadable(viewer, place.object, fieldNamed(place.object, link.field))) continue;
    const found = await query<{ id: string }>(
      writer.tx,
      sql`select id from unnest(${texts(ids)}) id where exists (select from ${tableAt(place)}
            where ${columnAt(place, link.field)} = id and ${accessSql(place, accessTo(viewer, place.object))})`,
    );
    for (const { id } of found) used.set(id, link);
  }
  return used;
}

/**
 * The records whose deletion would clear a setup record's lookup, at once or down a cascade. A restriction rule may
 * choose its users by that lookup, so this holds whatever the writer can see. The cascade is locked on the way, so
 * that nobody can point to it before it is deleted.
 */
async function heldBySetup(writer: Writer, object: SObject, ids: readonly string[]): Promise<string[]> {
  const held = new Set<string>();
  /** For each record that would be deleted, those that it would go with. */
  const takenBy = new Map(ids.map((id): [string, string[]] => [id, []]));
  const rounds = [{ parent: object, some: ids }];
  for (const { parent, some } of rounds) {
    for (const link of referencesTo(writer, parent)) {
      const child = objectNamed(writer.org.objects, link.object);
      const [table, field] = [recordTable(child.name), identifier(link.field)];
      const from = sql`from ${table} where ${field} = any(${texts(some)})`;
      if (isFromSetup(writer, parent, link)) {
        const used = await query<{ id: string }>(writer.tx, sql`select distinct ${field} as id ${from}`);
        for (const { id } of used) held.add(id);
      } else if (constraintOf(writer, parent, link) === 'Cascade' && canBeHeld(writer, child)) {
        const taken = await query<{ id: string; above: string }>(
          writer.tx,
          sql`select "Id" as id, ${field} as above ${from} order by seq for update`,
        );
        const unseen = taken.map(({ id }) => id).filter((id) => !takenBy.has(id));
        for (const { id, above } of taken) remember(takenBy, id, (): string[] => []).push(above);
        if (unseen.length > 0) rounds.push({ parent: child, some: unseen });
      }
    }
  }
  for (const id of held) for (const above of takenBy.get(id) ?? []) held.add(above);
  return ids.filter((id) => held.has(id));
}

/** Whether a setup record can point to an object, or to one that its deletion cascades to. */
function canBeHeld(writer: Writer, object: SObject): boolean {
  const reached = new Set([object]);
  for (const parent of reached) {
    for (const link of referencesTo(writer, parent)) {
      if (isFromSetup(writer, parent, link)) return true;
      if (constraintOf(writer, parent, link) === 'Cascade')
        reached.add(objectNamed(writer.org.objects, link.object));
    }
  }
  return false;
}
