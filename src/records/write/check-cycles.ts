import { remember } from '../../model/memo.ts';
import { asOrgObject, type Org, rowsOf, textOf } from '../../model/org.ts';
import { type Batch, type Change, refuse, standing } from './batch.ts';

const PARENT_FIELDS: ReadonlyMap<string, string> = new Map([
  ['User', 'ManagerId'],
  ['UserRole', 'ParentRoleId'],
  ['Territory2', 'ParentTerritory2Id'],
]);

export function checkCycles(batch: Batch): void {
  const field = PARENT_FIELDS.get(batch.object.name);
  if (field) checkTree(batch, field);
  if (batch.object.name === 'GroupMember') checkNesting(batch);
}

function nameOf(org: Org, id: string): string {
  return (
    org.users.get(id)?.username ??
    (org.roles.get(id) ?? org.territories.get(id) ?? org.groups.get(id))?.name ??
    id
  );
}

function refuseCycle({ writer }: Batch, change: Change, field: string, path: readonly string[]): void {
  refuse(
    change,
    'CIRCULAR_DEPENDENCY',
    `This would make a cycle: ${path.map((id) => nameOf(writer.org, id)).join(' > ')}`,
    field,
  );
}

/** The moves are judged together, so a parent and its child can change places in one call. */
function checkTree(batch: Batch, field: string): void {
  const part = asOrgObject(batch.object.name);
  const moves = standing(batch).filter(({ before, values }) => before && field in values);
  if (!part || moves.length === 0) return;
  const parents = new Map(
    rowsOf(batch.writer.org, part).map(({ id, values }) => [id, textOf(values, field)]),
  );
  for (const { before, values } of moves) parents.set(before?.id ?? '', textOf(values, field));
  const cyclic = moves.flatMap((change) => {
    const path = new Set([change.before?.id ?? '']);
    let above = textOf(change.values, field);
    for (; above !== undefined && !path.has(above); above = parents.get(above)) path.add(above);
    return above !== undefined && above === change.before?.id
      ? [{ change, path: [...path, above].reverse() }]
      : [];
  });
  for (const { change, path } of cyclic) refuseCycle(batch, change, field, path);
  // Without the refused moves, others may make a cycle.
  if (cyclic.length > 0) checkTree(batch, field);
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
    if (path) refuseCycle(batch, change, 'UserOrGroupId', [...path, member]);
    else outer(member).push(group);
  }
}
