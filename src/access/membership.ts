import { groupBy, memoize, memoize2, remember } from '../model/memo.ts';
import {
  ancestorsOf,
  descendantsOf,
  type Group,
  isUser,
  type Org,
  type Principal,
  type Role,
  type Territory,
  type User,
} from '../model/org.ts';
import type { UserType } from '../model/permission-set.ts';
import { type GroupType, isWrittenByUsers } from '../model/setup-objects.ts';

/** The `all…` group that each type of user is in. High-volume users and guests are in none. */
const EVERYONE_GROUP: Partial<Record<UserType, GroupType>> = {
  Standard: 'Organization',
  AutomatedProcess: 'Organization',
  PowerPartner: 'PRMOrganization',
  PowerCustomerSuccess: 'AllCustomerPortal',
  CustomerSuccess: 'AllCustomerPortal',
};

/** Whose access a user has. */
export interface Reach {
  /** The user and, through the hierarchy, everyone in a role below theirs, active or not. */
  readonly users: readonly User[];
  readonly groups: ReadonlySet<Group>;
}

/** The user alone, and the groups that they are a member of. */
export function ownReach(org: Org, user: User): Reach {
  const groups = user.audience === 'guest' ? [] : [...homeGroups(org, user), ...managerGroups(org, user)];
  return { users: [user], groups: withEnclosing(org, groups) };
}

/** The same, with all that a superior inherits. */
export function hierarchyReach(org: Org, user: User): Reach {
  const own = ownReach(org, user);
  if (!user.role || user.role.children.length === 0) return own;
  const groups = new Set(own.groups);
  const roles = descendantsOf(user.role);
  const users = roles.flatMap((role) => role.users);
  for (const group of groupsBelow(org, user.role, roles, users)) if (reachesBosses(group)) groups.add(group);
  return { users: [user, ...users], groups };
}

/** The groups that stand for or hold any of the roles below one, or anyone in them. */
function groupsBelow(org: Org, role: Role, roles: readonly Role[], users: readonly User[]): Set<Group> {
  const active = users.filter((user) => user.active);
  const groups = roles.flatMap(({ id }) => org.groupsAbout.get(id) ?? []);
  for (const user of active) groups.push(...personalGroups(org, user));
  if (active.length > 0) groups.push(...branchGroups(org, role, active.some(isInternal)));
  return withEnclosing(org, groups);
}

export function reachesBosses({ type, includesBosses }: Group): boolean {
  if (isWrittenByUsers(type)) return includesBosses;
  return type !== 'Manager' && type !== 'ManagerAndSubordinatesInternal';
}

/** The groups that a user is in without nesting, but for manager groups. */
function homeGroups(org: Org, user: User): Group[] {
  const { role } = user;
  if (!role) return personalGroups(org, user);
  const own = groupAbout(org, role.id, 'Role');
  return [...personalGroups(org, user), ...(own ? [own] : []), ...branchGroups(org, role, isInternal(user))];
}

/** Those of them that do not come from a role. */
function personalGroups(org: Org, user: User): Group[] {
  const groups = [...(org.memberships.get(user.id) ?? [])];
  const add = (about: string, type: GroupType | undefined): void => {
    const group = groupAbout(org, about, type);
    if (group) groups.push(group);
  };
  add('', EVERYONE_GROUP[user.type]);
  for (const territory of territoriesOf(org, user)) {
    add(territory.id, 'Territory');
    for (const { id } of [territory, ...ancestorsOf(territory)]) add(id, 'TerritoryAndSubordinates');
  }
  return groups;
}

/** The groups of a role and of its ancestors that take in their subordinates. */
function branchGroups(org: Org, role: Role, withInternal: boolean): Group[] {
  return [role, ...ancestorsOf(role)]
    .flatMap(({ id }) => org.groupsAbout.get(id) ?? [])
    .filter(
      ({ type }) =>
        type === 'RoleAndSubordinates' || (withInternal && type === 'RoleAndSubordinatesInternal'),
    );
}

function managerGroups(org: Org, user: User): Group[] {
  return [
    ...reportsOf(org, user).map(({ id }) => groupAbout(org, id, 'Manager')),
    ...[user, ...managersOf(org, user)].map(({ id }) =>
      groupAbout(org, id, 'ManagerAndSubordinatesInternal'),
    ),
  ].filter((group) => group !== undefined);
}

/** The groups, and every group that holds one of them at any depth. */
function withEnclosing(org: Org, groups: Iterable<Group>): Set<Group> {
  const all = new Set(groups);
  for (const group of all) for (const outer of org.memberships.get(group.id) ?? []) all.add(outer);
  return all;
}

/** The group of a type that stands for a role, territory or user, or with an empty Id, for the whole org. */
export function groupAbout(org: Org, id: string, type: GroupType | undefined): Group | undefined {
  const groups = id === '' ? groupsByType(org).get(type) : org.groupsAbout.get(id);
  return groups?.find((group) => group.type === type);
}

/** A group's users at any depth, active or not. Superiors are not members. */
export const membersOf = memoize2((org: Org, principal: Principal): readonly User[] =>
  withEnclosed(org, [principal]).filter(isUser),
);

/** Some users and groups, with all that are in them at any depth. */
export function withEnclosed(org: Org, principals: readonly Principal[]): Principal[] {
  const found = new Set(principals);
  for (const next of found)
    if (!isUser(next)) for (const member of directMembers(org, next)) found.add(member);
  return [...found];
}

/** The roles above those of these users, and above those that these groups stand for. */
export function rolesAbove(org: Org, principals: readonly Principal[]): Role[] {
  const roles = principals.flatMap(
    (each) => (isUser(each) ? each.role : org.roles.get(each.relatedId ?? '')) ?? [],
  );
  return [...new Set([...new Set(roles)].flatMap(ancestorsOf))];
}

/** The active users to whom a share with `to` comes: its members, and those above them or above its roles. */
export function usersReached(org: Org, to: Principal): User[] {
  const enclosed = withEnclosed(org, [to]).filter((each) => !isUser(each) || each.active);
  const above = isUser(to) || reachesBosses(to) ? rolesAbove(org, enclosed) : [];
  const superiors = above.flatMap(({ users }) => users.filter(({ active }) => active));
  return [...new Set([...enclosed.filter(isUser), ...superiors])];
}

export function directMembers(org: Org, { id, type, relatedId = '' }: Group): readonly Principal[] {
  const role = org.roles.get(relatedId);
  if (role) {
    const users = type === 'Role' ? role.users : [role, ...descendantsOf(role)].flatMap((each) => each.users);
    return type === 'RoleAndSubordinatesInternal' ? users.filter(isInternal) : users;
  }
  const territory = org.territories.get(relatedId);
  if (territory) {
    const territories = type === 'Territory' ? [territory] : [territory, ...descendantsOf(territory)];
    return territory.active ? territories.flatMap((each) => each.users) : [];
  }
  const user = org.users.get(relatedId);
  if (user) return type === 'Manager' ? managersOf(org, user) : [user, ...reportsOf(org, user)];
  if (isWrittenByUsers(type)) return org.members.get(id) ?? [];
  return [...org.users.values()].filter((each) => EVERYONE_GROUP[each.type] === type);
}

function isInternal(user: User): boolean {
  return user.audience === 'internal' && !user.role?.isPortal;
}

/** The territories of the active model that a user is assigned to. */
export function territoriesOf(org: Org, user: User): readonly Territory[] {
  return territoriesByUser(org).get(user) ?? [];
}

function managersOf(org: Org, user: User): User[] {
  const manager = org.users.get(user.managerId ?? '');
  return manager ? [manager, ...managersOf(org, manager)] : [];
}

function reportsOf(org: Org, user: User): User[] {
  const reports = [...(usersByManager(org).get(user.id) ?? [])];
  for (const report of reports) reports.push(...(usersByManager(org).get(report.id) ?? []));
  return reports;
}

const usersByManager = memoize((org: Org) => groupBy(org.users.values(), (user) => user.managerId));

const groupsByType = memoize((org: Org) =>
  groupBy(org.groupsAbout.get('') ?? [], (group): GroupType | undefined => group.type),
);

const territoriesByUser = memoize((org: Org) => {
  const byUser = new Map<User, Territory[]>();
  for (const territory of org.territories.values()) {
    if (!territory.active) continue;
    for (const user of territory.users) remember(byUser, user, (): Territory[] => []).push(territory);
  }
  return byUser;
});
