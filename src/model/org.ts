import { fold } from './fold.ts';
import { parseId } from './id.ts';
import type { ChildLevels, Levels } from './level.ts';
import type { Metadata } from './metadata.ts';
import type { Objects, Values } from './object.ts';
import type { Audience, UserType } from './permission-set.ts';
import type { GroupType } from './setup-objects.ts';

/** A stored record. `seq` is its dense number in its table, which never leaves the server. */
export interface Row {
  readonly seq: number;
  readonly id: string;
  readonly values: Values;
}

/** The objects whose records are part of the org. */
export const ORG_OBJECTS = [
  'User',
  'UserRole',
  'Group',
  'GroupMember',
  'QueueSobject',
  'PermissionSetAssignment',
  'Territory2Model',
  'Territory2',
  'UserTerritory2Association',
  'Profile',
  'PermissionSet',
  'PermissionSetGroup',
  'RecordType',
] as const;
export type OrgObject = (typeof ORG_OBJECTS)[number];

export function asOrgObject(name: string): OrgObject | undefined {
  return ORG_OBJECTS.find((object) => object === name);
}

export const BUILT_IN_ADMIN = 'admin';

/** An org as it is stored. */
export interface OrgData {
  readonly version: number;
  /** The database's clock when it was read, in milliseconds. An expiry writes nothing, and raises no version. */
  readonly time: number;
  /** The version at which `metadata`, and each object's rows, last changed. */
  readonly partVersions: Readonly<Record<string, number>>;
  /** Keys the cipher that hides `seq` in cursors and share Ids. */
  readonly secret: string;
  readonly metadata: Metadata;
  readonly objects: Objects;
  readonly rows: ReadonlyMap<OrgObject, readonly Row[]>;
}

export interface User extends Row {
  readonly username: string;
  readonly active: boolean;
  readonly type: UserType;
  readonly audience: Audience;
  /** The profile's name in metadata. */
  readonly profile: string;
  readonly role: Role | undefined;
  readonly managerId: string | undefined;
}

export interface Role extends Row {
  readonly name: string;
  readonly parent: Role | undefined;
  readonly children: readonly Role[];
  readonly users: readonly User[];
  readonly isPortal: boolean;
  /** What the owner of an account gets on its children. */
  readonly childLevels: ChildLevels;
}

export interface Territory extends Row {
  readonly name: string;
  readonly model: string;
  /** Whether its model is the active one. */
  readonly active: boolean;
  readonly parent: Territory | undefined;
  readonly children: readonly Territory[];
  readonly users: readonly User[];
  readonly levels: Levels;
}

/** A public group, a queue, or the group that stands for a role, a territory or a manager chain. */
export interface Group extends Row {
  readonly type: GroupType;
  /** Its developer name. */
  readonly name: string;
  readonly relatedId: string | undefined;
  readonly includesBosses: boolean;
}

export type Principal = User | Group;

/** Who exists and how they are arranged: one immutable value for each version and expiry. Records are keyed by Id. */
export interface Org extends OrgData {
  readonly users: ReadonlyMap<string, User>;
  /** By folded Username. One that two users have names neither. */
  readonly usersByName: ReadonlyMap<string, User>;
  readonly roles: ReadonlyMap<string, Role>;
  readonly territories: ReadonlyMap<string, Territory>;
  readonly groups: ReadonlyMap<string, Group>;
  /** The groups that stand for a role, a territory or a user, by its Id. */
  readonly groupsAbout: ReadonlyMap<string, readonly Group[]>;
  /** The direct members of each public group and queue. */
  readonly members: ReadonlyMap<string, readonly Principal[]>;
  /** The public groups and queues that each user or group is a direct member of. */
  readonly memberships: ReadonlyMap<string, readonly Group[]>;
  /** The permission set assignments that have not expired, by user. */
  readonly assignments: ReadonlyMap<unknown, readonly Row[]>;
  /** When the first of them will. */
  readonly expiresAt: number;
}

/** Whether an org is still the one that is stored, at a moment of the database. */
export function isCurrent(org: Org, version: number, time: number): boolean {
  return org.version === version && time < org.expiresAt;
}

export function isUser(principal: Principal): principal is User {
  return 'username' in principal;
}

export function findPrincipal(org: Org, id: string): Principal | undefined {
  return org.users.get(id) ?? org.groups.get(id);
}

/** A user by Username, in any case, or by Id. */
export function findUser(org: Org, usernameOrId: string): User | undefined {
  return org.usersByName.get(fold(usernameOrId)) ?? org.users.get(parseId(usernameOrId) ?? '');
}

/** By its exact name, as a database from format 1 may have an `ADMIN` too. */
export function builtInAdmin(org: Org): User | undefined {
  return (
    org.usersByName.get(BUILT_IN_ADMIN) ??
    [...org.users.values()].find(({ username }) => username === BUILT_IN_ADMIN)
  );
}

export function rowsOf(org: OrgData, object: OrgObject): readonly Row[] {
  return org.rows.get(object) ?? [];
}

/** A text or lookup field of a row; undefined if it is blank. */
export function textOf(values: Values, field: string): string | undefined {
  const value = values[field];
  return typeof value === 'string' ? value : undefined;
}

/** The roles or territories above this one, nearest first. */
export function ancestorsOf<Node extends { readonly parent: Node | undefined }>(node: Node): Node[] {
  const ancestors: Node[] = [];
  for (let above = node.parent; above; above = above.parent) ancestors.push(above);
  return ancestors;
}

/** The roles or territories below this one, at any depth. */
export function descendantsOf<Node extends { readonly children: readonly Node[] }>(node: Node): Node[] {
  const descendants = [...node.children];
  for (const below of descendants) descendants.push(...below.children);
  return descendants;
}

/** Whether `inner` is `outer`, or is among its members at any depth. */
export function encloses(org: Org, outer: Principal, inner: Principal): boolean {
  const inside = new Set([outer.id]);
  for (const id of inside) for (const member of org.members.get(id) ?? []) inside.add(member.id);
  return inside.has(inner.id);
}
