import { byFoldedName, fold } from './fold.ts';
import { type ChildLevels, type GrantLevel, parseLevel } from './level.ts';
import { groupBy, memoize, remember } from './memo.ts';
import type { Metadata } from './metadata.ts';
import type { Values } from './object.ts';
import {
  type Group,
  type Org,
  type OrgData,
  type Principal,
  type Role,
  type Row,
  rowsOf,
  type Territory,
  textOf,
  type User,
} from './org.ts';
import { audienceOf, STANDARD_PROFILE, USER_TYPES, userTypeOfLicense } from './permission-set.ts';
import { GROUP_TYPES } from './setup-objects.ts';

/** A role or a territory while its tree is being linked. */
type Growing<Node> = Omit<Node, 'parent' | 'children' | 'users'> & {
  parent: Growing<Node> | undefined;
  children: Growing<Node>[];
  users: User[];
};

/** Links an org's rows into the trees and indexes that access is worked out from. */
export function buildOrg(data: OrgData): Org {
  const roles = buildRoles(data);
  const users = buildUsers(data, roles);
  const { groups, groupsAbout } = buildGroups(rowsOf(data, 'Group'));
  const members = new Map<string, Principal[]>();
  const memberships = new Map<string, Group[]>();
  for (const { values } of rowsOf(data, 'GroupMember')) {
    const group = groups.get(text(values, 'GroupId'));
    const member = users.get(text(values, 'UserOrGroupId')) ?? groups.get(text(values, 'UserOrGroupId'));
    if (!group || !member) continue;
    remember(members, group.id, (): Principal[] => []).push(member);
    remember(memberships, member.id, (): Group[] => []).push(group);
  }
  const assignments = rowsOf(data, 'PermissionSetAssignment').filter((row) => expiryOf(row) > data.time);
  return {
    ...data,
    users,
    usersByName: byFoldedName(users.values(), ({ username }) => [username]),
    roles,
    territories: buildTerritories(data, users),
    groups,
    groupsAbout,
    members,
    memberships,
    assignments: groupBy(assignments, ({ values }) => values.AssigneeId),
    expiresAt: assignments.reduce((first, row) => Math.min(first, expiryOf(row)), Number.POSITIVE_INFINITY),
  };
}

function expiryOf({ values }: Row): number {
  const date = textOf(values, 'ExpirationDate');
  return date === undefined ? Number.POSITIVE_INFINITY : Date.parse(date);
}

function text(values: Values, field: string): string {
  return textOf(values, field) ?? '';
}

function byId<Item>(rows: readonly Row[], build: (row: Row) => Item): Map<string, Item> {
  const items = new Map<string, Item>();
  for (const row of rows) items.set(row.id, build(row));
  return items;
}

function childLevels(values: Values, suffix: string): ChildLevels {
  const level = (field: string): GrantLevel => {
    const stated = values[field + suffix];
    return stated === 'Read' || stated === 'Edit' ? stated : 'None';
  };
  return {
    Contact: level('ContactAccess'),
    Case: level('CaseAccess'),
    Opportunity: level('OpportunityAccess'),
  };
}

function link<Node extends Row & { parent: Node | undefined; children: Node[] }>(
  nodes: Map<string, Node>,
  parentField: string,
): Map<string, Node> {
  for (const node of nodes.values()) {
    node.parent = nodes.get(text(node.values, parentField));
    node.parent?.children.push(node);
  }
  return nodes;
}

function buildRoles(data: OrgData): Map<string, Growing<Role>> {
  const roles = byId(
    rowsOf(data, 'UserRole'),
    ({ seq, id, values }): Growing<Role> => ({
      seq,
      id,
      values,
      name: text(values, 'DeveloperName'),
      isPortal: (values.PortalType ?? 'None') !== 'None',
      childLevels: childLevels(values, 'ForAccountOwner'),
      parent: undefined,
      children: [],
      users: [],
    }),
  );
  return link(roles, 'ParentRoleId');
}

function buildUsers(data: OrgData, roles: Map<string, Growing<Role>>): Map<string, User> {
  const profiles = byId(rowsOf(data, 'Profile'), ({ values }) => text(values, 'DeveloperName'));
  return byId(rowsOf(data, 'User'), ({ seq, id, values }) => {
    const username = text(values, 'Username');
    const type = USER_TYPES.find((known) => known === values.UserType) ?? 'Standard';
    const profile = profiles.get(text(values, 'ProfileId'));
    const role = type === 'Guest' ? undefined : roles.get(text(values, 'UserRoleId'));
    const user: User = {
      seq,
      id,
      values,
      username,
      active: values.IsActive !== false,
      type,
      audience: audienceOf(type),
      profile:
        type === 'Guest' ? guestProfile(data.metadata, username, profile) : (profile ?? STANDARD_PROFILE),
      role,
      managerId: textOf(values, 'ManagerId'),
    };
    role?.users.push(user);
    return user;
  });
}

/** The guest-licensed profile that the guest was given, or else the one named after its site. Empty if none. */
function guestProfile(metadata: Metadata, site: string, given: string | undefined): string {
  const bare = (name: string): string => fold(name).replace(/[^\p{L}\p{N}]/gu, '');
  const names = [...metadata.profile.values()]
    .filter(({ license }) => userTypeOfLicense(license) === 'Guest')
    .map(({ name }) => name);
  const isNamedAfterSite = (name: string): boolean =>
    [bare(site), `${bare(site)}profile`].includes(bare(name));
  return names.find((name) => name === given) ?? names.find(isNamedAfterSite) ?? '';
}

/** There are three for each role, and most changes to the org leave their rows as they were. */
const buildGroups = memoize((rows: readonly Row[]): Pick<Org, 'groups' | 'groupsAbout'> => {
  const groups = byId(rows, buildGroup);
  return { groups, groupsAbout: groupBy(groups.values(), (group) => group.relatedId ?? '') };
});

function buildGroup({ seq, id, values }: Row): Group {
  return {
    seq,
    id,
    values,
    type: GROUP_TYPES.find((known) => known === values.Type) ?? 'Regular',
    name: text(values, 'DeveloperName'),
    relatedId: textOf(values, 'RelatedId'),
    includesBosses: values.DoesIncludeBosses !== false,
  };
}

function buildTerritories(data: OrgData, users: Map<string, User>): Map<string, Territory> {
  const models = byId(rowsOf(data, 'Territory2Model'), ({ values }) => values);
  const territories = byId(rowsOf(data, 'Territory2'), (row): Growing<Territory> => {
    const model = models.get(text(row.values, 'Territory2ModelId')) ?? {};
    return {
      ...row,
      name: text(row.values, 'DeveloperName'),
      model: text(model, 'DeveloperName'),
      active: model.State === 'Active',
      levels: {
        own: parseLevel(row.values.AccountAccessLevel) ?? 'Read',
        ...childLevels(row.values, 'Level'),
      },
      parent: undefined,
      children: [],
      users: [],
    };
  });
  for (const { values } of rowsOf(data, 'UserTerritory2Association')) {
    const user = users.get(text(values, 'UserId'));
    if (user) territories.get(text(values, 'Territory2Id'))?.users.push(user);
  }
  return link(territories, 'ParentTerritory2Id');
}
