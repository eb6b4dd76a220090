import { ancestorsOf, type Org } from '../../model/org.ts';
import type { SaveRequest } from '../../records/save.ts';
import { byName, existing, refused } from './input.ts';

/** Moves a role, with all that is below it. A null parent makes it a top role. */
export function moveRole(
  org: Org,
  input: { readonly name: string; readonly parent?: string | null },
): SaveRequest[] {
  if (input.parent === undefined) throw refused('give the new parent, or null to make it a top role');
  const roles = byName([...org.roles.values()]);
  const role = existing(roles, input.name, 'role');
  const parent = input.parent === null ? undefined : existing(roles, input.parent, 'role');
  if (parent && [parent, ...ancestorsOf(parent)].includes(role)) {
    throw refused(`the role ${role.name} cannot move under ${parent.name}: it would be above itself`);
  }
  const records = [{ Id: role.id, ParentRoleId: parent?.id ?? null }];
  return [{ object: 'UserRole', operation: 'update', records, allOrNone: true }];
}
