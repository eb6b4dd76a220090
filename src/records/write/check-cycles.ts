import { sql } from 'drizzle-orm';
import { remember } from '../../model/memo.ts';
import { asOrgObject, type Org, rowsOf, textOf } from '../../model/org.ts';
import { query, texts } from '../../store/database.ts';
import { recordTable } from '../../store/tables.ts';
import type { Writer } from '../writer.ts';
import { type Batch, type Change, isRestore, refuse, standing } from './batch.ts';

const PARENT_FIELDS: ReadonlyMap<string, string> = new Map([
  ['User', 'ManagerId'],
  ['UserRole', 'ParentRoleId'],
  ['Territory2', 'ParentTerritory2Id'],
]);

export function checkCycles(batch: Batch): void {
  const field = PARENT_FIELDS.get(batch.object.name);
  if (field) checkSetupTree(batch, field);
  if (batch.object.name === 'GroupMember') checkNesting(batch);
}

function nameOf(org: Org, id: string): string {
  return (
    org.users.get(id)?.username ??
    (org.roles.get(id) ?? org.territories.get(id) ?? org.groups.get(id))?.name ??
    id
  );
}

function describeCycle(org: Org, path: readonly string[]): string {
  return `This would make a cycle: ${path.map((id) => nameOf(org, id)).join(' > ')}`;
}

/** The updates that give a record another parent, or none. A new record has nothing below it. */
function movesOf(batch: Batch, field: string): Change[] {
  return standing(batch).filter(({ before, values }) => before && field in values);
}

function checkSetupTree(batch: Batch, field: string): void {
  const { org } = batch.writer;
  const part = asOrgObject(batch.object.name);
  if (!part || movesOf(batch, field).length === 0) return;
  const stored = new Map(rowsOf(org, part).map(({ id, values }) => [id, textOf(values, field)]));
  checkTree(batch, field, stored, (path) => describeCycle(org, path));
}

/** The accounts on the way round may be hidden from the writer, so the refusal names none. */
export async function checkAccountTree(batch: Batch): Promise<void> {
  if (batch.object.name !== 'Account' || isRestore(batch)) return;
  const parents = movesOf(batch, 'ParentId').flatMap(({ values }) => textOf(values, 'ParentId') ?? []);
  const stored = await lockAncestry(batch.writer, parents);
  checkTree(batch, 'ParentId', stored, () => 'This would make a cycle: an account cannot be below itself');
}

type Parents = ReadonlyMap<string, string | undefined>;

/** Some accounts and all above them. They are locked, so that two writers cannot each make half of a cycle. */
async function lockAncestry({ tx }: Writer, ids: readonly string[]): Promise<Parents> {
  const table = recordTable('Account');
  const parents = new Map<string, string | undefined>();
  // An account that moved while its lock was awaited has ancestors that take another round.
  for (let unread = ids; unread.length > 0; ) {
    for (const id of unread) parents.set(id, undefined);
    const rows = await query<{ id: string; parent: string | null }>(
      tx,
      sql`with recursive above (id) as (
            select "Id" from ${table} where "Id" = any(${texts(unread)})
            union select (select "ParentId" from ${table} where "Id" = above.id) from above)
          select "Id" as id, "ParentId" as parent from ${table}
          where "Id" = any(array(table above)) order by seq for share`,
    );
    for (const { id, parent } of rows) parents.set(id, parent ?? undefined);
    unread = rows.flatMap(({ parent }) => (parent === null || parents.has(parent) ? [] : parent));
  }
  return parents;
}

/** The moves are judged together, so a parent and its child can change places in one call. */
function checkTree(batch: Batch, field: string, stored: Parents, describe: (path: string[]) => string): void {
  const moves = movesOf(batch, field);
  const parents = new Map(stored);
  for (const { before, values } of moves) parents.set(before?.id ?? '', textOf(values, field));
  const cyclic = moves.flatMap((change) => {
    const path = new Set([change.before?.id ?? '']);
    let above = textOf(change.values, field);
    for (; above !== undefined && !path.has(above); above = parents.get(above)) path.add(above);
    // What leads to a root need not be walked again.
    if (above === undefined) for (const id of path) parents.delete(id);
    return above !== undefined && above === change.before?.id
      ? [{ change, path: [...path, above].reverse() }]
      : [];
  });
  for (const { change, path } of cyclic) refuse(change, 'CIRCULAR_DEPENDENCY', describe(path), field);
  // Without the refused moves, others may make a cycle.
  if (cyclic.length > 0) checkTree(batch, field, stored, describe);
}

function checkNesting(batch: Batch): void {
  const { org } = batch.writer;
  const outerOf = new Map<string, string[]>();
  const outer = (id: string): string[] =>
    remember(outerOf, id, () => org.memberships.get(id)?.map((group) => group.id) ?? []);
  for (const change of standing(batch)) {
    const [group = '', member = ''] = [
      textOf(change.values, 'GroupId'),
      textOf(change.values, 'UserOrGroupId'),
    ];
    if (change.before || !org.groups.has(member)) continue;
    const paths = new Map([[group, [group]]]);
    for (const [id, path] of paths)
      for (const next of outer(id)) if (!paths.has(next)) paths.set(next, [next, ...path]);
    const path = paths.get(member);
    if (path) refuse(change, 'CIRCULAR_DEPENDENCY', describeCycle(org, [...path, member]), 'UserOrGroupId');
    else outer(member).push(group);
  }
}
