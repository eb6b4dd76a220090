import { at, quote } from '../../model/errors.ts';
import { fieldNamed, objectNamed } from '../../model/object.ts';
import { type Org, rowsOf } from '../../model/org.ts';
import {
  ADMIN_PROFILE,
  BUILT_IN_PROFILE_LABELS,
  emptySet,
  type FieldPermission,
  type ObjectPermission,
  type PermissionSet,
  type PermissionSetGroup,
  untouchedProfile,
} from '../../model/permission-set.ts';
import type { OrgEdit } from '../change-org.ts';
import { byName, checkUnused, existing, type Optional, orKept, put, refused, remove } from './input.ts';

/** The three components that are lists of permissions. */
export const SET_NOUNS = {
  profile: 'profile',
  permissionSet: 'permission set',
  mutingPermissionSet: 'muting permission set',
} as const;
export type SetKind = keyof typeof SET_NOUNS;

type Entry<Permission> = Optional<{ permissions: readonly Permission[] }>;

export type PermissionSetInput = { readonly name: string } & Optional<{
  label: string;
  license: string;
  objects: readonly ({ readonly object: string } & Entry<ObjectPermission>)[];
  fields: readonly ({ readonly object: string; readonly field: string } & Entry<FieldPermission>)[];
  userPermissions: readonly string[];
  customPermissions: readonly string[];
}>;

export type GroupInput = { readonly name: string } & Optional<{
  label: string;
  permissionSets: readonly string[];
  mutingPermissionSets: readonly string[];
}>;

/** The built-in profiles exist whether or not anything has been said about them. */
export function setsOf({ metadata }: Org, kind: SetKind): ReadonlyMap<string, PermissionSet> {
  const builtIn = kind === 'profile' ? [...BUILT_IN_PROFILE_LABELS.keys()].map(untouchedProfile) : [];
  return byName([...builtIn, ...metadata[kind].values()]);
}

export function createPermissionSet(org: Org, kind: SetKind, input: PermissionSetInput): OrgEdit {
  checkUnused(setsOf(org, kind), input.name, SET_NOUNS[kind]);
  return amendSet(org, kind, emptySet(input.name), input);
}

export function updatePermissionSet(org: Org, kind: SetKind, input: PermissionSetInput): OrgEdit {
  const current = existing(setsOf(org, kind), input.name, SET_NOUNS[kind]);
  if (kind === 'profile' && current.name === ADMIN_PROFILE) {
    throw refused(`the profile ${ADMIN_PROFILE} always has every permission, and cannot be changed`);
  }
  return amendSet(org, kind, current, input);
}

export function deletePermissionSet(org: Org, kind: SetKind, input: { readonly name: string }): OrgEdit {
  const { name } = existing(setsOf(org, kind), input.name, SET_NOUNS[kind]);
  at(`the ${SET_NOUNS[kind]} ${quote(name)} cannot be deleted`, () => {
    if (kind === 'profile') return checkProfileUnused(org, name);
    const groups = [...org.metadata.permissionSetGroup.values()];
    const group = groups.find((each) => each[`${kind}s`].includes(name));
    if (group) throw refused(`take it out of the group ${group.name} first`);
    if (kind === 'permissionSet') checkUnassigned(org, 'PermissionSet', 'Name', name);
  });
  return remove(kind, name);
}

function amendSet(org: Org, kind: SetKind, current: PermissionSet, input: PermissionSetInput): OrgEdit {
  const { objects, fields } = at(`${SET_NOUNS[kind]} ${quote(current.name)}`, () => ({
    objects: amendEntries(
      current.objects,
      input.objects,
      ({ object }) => objectNamed(org.objects, object).name,
    ),
    fields: amendEntries(current.fields, input.fields, (entry) => {
      const object = objectNamed(org.objects, entry.object);
      return `${object.name}.${fieldNamed(object, entry.field).name}`;
    }),
  }));
  return put(kind, current.name, {
    ...current,
    label: input.label ?? current.label,
    license: orKept(input.license, current.license),
    objects,
    fields,
    userPermissions: input.userPermissions ?? current.userPermissions,
    customPermissions: input.customPermissions ?? current.customPermissions,
  });
}

/** An entry replaces its namesake. With no list of permissions, it takes the mention away. */
function amendEntries<Permission, Given extends Entry<Permission>>(
  current: Readonly<Record<string, readonly Permission[]>>,
  entries: readonly Given[] | null | undefined,
  nameOf: (entry: Given) => string,
): Record<string, readonly Permission[]> {
  const amended = new Map(Object.entries(current));
  for (const entry of entries ?? []) {
    if (entry.permissions) amended.set(nameOf(entry), [...new Set<Permission>(entry.permissions)]);
    else amended.delete(nameOf(entry));
  }
  return Object.fromEntries(amended);
}

export function createPermissionSetGroup(org: Org, input: GroupInput): OrgEdit {
  const { name } = input;
  checkUnused(org.metadata.permissionSetGroup, name, 'permission set group');
  return amendGroup(org, { name, label: name, permissionSets: [], mutingPermissionSets: [] }, input);
}

export function updatePermissionSetGroup(org: Org, input: GroupInput): OrgEdit {
  return amendGroup(
    org,
    existing(org.metadata.permissionSetGroup, input.name, 'permission set group'),
    input,
  );
}

export function deletePermissionSetGroup(org: Org, input: { readonly name: string }): OrgEdit {
  const { name } = existing(org.metadata.permissionSetGroup, input.name, 'permission set group');
  at(`the permission set group ${quote(name)} cannot be deleted`, () =>
    checkUnassigned(org, 'PermissionSetGroup', 'DeveloperName', name),
  );
  return remove('permissionSetGroup', name);
}

function amendGroup(org: Org, current: PermissionSetGroup, input: GroupInput): OrgEdit {
  const members = (kind: Exclude<SetKind, 'profile'>): readonly string[] =>
    input[`${kind}s`]?.map((name) => existing(org.metadata[kind], name, SET_NOUNS[kind]).name) ??
    current[`${kind}s`];
  return put('permissionSetGroup', current.name, {
    ...current,
    label: input.label ?? current.label,
    permissionSets: members('permissionSet'),
    mutingPermissionSets: members('mutingPermissionSet'),
  });
}

function checkProfileUnused(org: Org, name: string): void {
  if (BUILT_IN_PROFILE_LABELS.has(name)) throw refused('it is built in');
  const id = rowsOf(org, 'Profile').find(({ values }) => values.DeveloperName === name)?.id;
  const user = [...org.users.values()].find(
    ({ profile, values }) => profile === name || values.ProfileId === id,
  );
  if (user) throw refused(`give its users, such as ${quote(user.username)}, another profile first`);
}

function checkUnassigned(
  org: Org,
  object: 'PermissionSet' | 'PermissionSetGroup',
  nameField: string,
  name: string,
): void {
  const id = rowsOf(org, object).find(({ values }) => values[nameField] === name)?.id;
  if (rowsOf(org, 'PermissionSetAssignment').some(({ values }) => values[`${object}Id`] === id)) {
    throw refused('delete its PermissionSetAssignment records first');
  }
}
