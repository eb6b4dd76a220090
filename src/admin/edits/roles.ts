import { ancestorsOf, type Org, type Role } from '../../model/org.ts';
import type { SaveRequest } from '../../records/save.ts';
import { byName, existing, refused } from './input.ts';

export interface RoleMove {
  readonly name: string;
  /** Null makes it a top role. */
  readonly parent?: string | null;
}

export function checkRoleMove(org: Org, input: RoleMove): { role: Role; parent: Role | undefined } {
  if (input.parent === undefined) throw refused('give the new parent, or null to make it a top role');
  const roles = byName([...org.roles.values()]);
  const role = existing(roles, input.name, 'role');
  const parent = input.parent === null ? undefined : existing(roles, input.parent, 'role');
  if (parent && [parent, ...ancestorsOf(parent)].includes(role)) {
    throw refused(`the role ${role.name} cannot move under ${parent.name}: it would be above itself`);
  }
  return { role, parent };
}

/** Moves a role, with all that is below it. */
export function moveRole(org: Org, input: RoleMove): SaveRequest[] {
  const { role, parent } = checkRoleMove(org, input);
  const records = [{ Id: role.id, ParentRoleId: parent?.id ?? null }];
  return [{ object: 'UserRole', operation: 'update', records, allOrNone: true }];
}
