import { SYSTEM_FIELDS } from '../model/build-objects.ts';
import { memoize } from '../model/memo.ts';
import type { Metadata } from '../model/metadata.ts';
import type { Field, SObject } from '../model/object.ts';
import { type Org, rowsOf, textOf, type User } from '../model/org.ts';
import {
  ADMIN_PROFILE,
  type FieldPermission,
  type ObjectPermission,
  opensWithoutEntry,
  type PermissionSet,
  STANDARD_PROFILE,
} from '../model/permission-set.ts';
import { findTarget } from './targets.ts';

/** What a user may do with objects and fields, whichever records they reach. */
export interface Permissions {
  onObject(object: SObject, permission: ObjectPermission): boolean;
  onField(object: SObject, field: Field, permission: FieldPermission): boolean;
  /** A user permission, such as `ViewAllData`. */
  has(permission: string): boolean;
  /** In lower case. */
  readonly custom: ReadonlySet<string>;
}

/** Permission sets that count together, and the sets that mute them. */
interface Bundle {
  readonly sets: readonly PermissionSet[];
  readonly muting: readonly PermissionSet[];
}

/** Muting any of these takes the permission away, because it cannot be had without them. */
const NEEDS: Readonly<Record<ObjectPermission, readonly ObjectPermission[]>> = {
  read: ['read'],
  create: ['read', 'create'],
  edit: ['read', 'edit'],
  delete: ['read', 'edit', 'delete'],
  viewAll: ['read', 'viewAll'],
  modifyAll: ['read', 'edit', 'delete', 'viewAll', 'modifyAll'],
  viewAllFields: ['read', 'viewAllFields'],
};

const NAME_FIELDS = ['Name', 'FirstName', 'CaseNumber'];

export function isAdministrator(user: User): boolean {
  return user.active && user.audience === 'internal' && user.profile === ADMIN_PROFILE;
}

export function permissionsOf(org: Org, user: User): Permissions {
  const isAdmin = isAdministrator(user);
  const isInternal = user.audience === 'internal';
  const bundles = user.active ? bundlesOf(org, user) : [];
  const gives = (listed: (set: PermissionSet) => boolean, muted = listed): boolean =>
    bundles.some(({ sets, muting }) => sets.some(listed) && !muting.some(muted));
  // An external user can be allowed to transfer records, but not to view or modify all data.
  const has = (name: string): boolean =>
    isAdmin ||
    ((isInternal || name.startsWith('Transfer')) && gives((set) => set.userPermissions.includes(name)));
  const lists = (object: SObject, permission: ObjectPermission): boolean =>
    gives(
      (set) => set.objects[object.name]?.includes(permission) ?? false,
      (set) => NEEDS[permission].some((needed) => set.objects[object.name]?.includes(needed)),
    );

  function onObject(object: SObject, permission: ObjectPermission): boolean {
    if (isAdmin || !user.active || object.inDevelopment) return isAdmin;
    if (permission === 'viewAllFields') return lists(object, permission);
    if (user.audience === 'guest' && permission !== 'read' && permission !== 'create') return false;
    if (has('ModifyAllData') || (isInternal && lists(object, 'modifyAll'))) return true;
    if (permission === 'modifyAll') return false;
    const viewsAll = has('ViewAllData') || (isInternal && lists(object, 'viewAll'));
    if (permission === 'viewAll') return viewsAll;
    return (
      (permission === 'read' && viewsAll) ||
      lists(object, permission) ||
      builtIn(org, user, object, permission)
    );
  }

  function onField(object: SObject, field: Field, permission: FieldPermission): boolean {
    const name = `${object.name}.${field.name}`;
    const isAlwaysOpen = field.required || SYSTEM_FIELDS.has(field.name) || NAME_FIELDS.includes(field.name);
    if (isAdmin || isAlwaysOpen || !mentionedFields(org.metadata).has(name)) return true;
    if (permission === 'read' && onObject(object, 'viewAllFields')) return true;
    return gives(
      (set) => ['read' as const, permission].every((needed) => set.fields[name]?.includes(needed)),
      (set) => ['read' as const, permission].some((needed) => set.fields[name]?.includes(needed)),
    );
  }

  const custom = bundles
    .flatMap(({ sets }) => sets.flatMap((set) => set.customPermissions))
    .filter((name) => gives((set) => set.customPermissions.includes(name)));
  return { onObject, onField, has, custom: new Set(custom.map((name) => name.toLowerCase())) };
}

/** What the Standard profile has until a deploy brings it, and what a guest has who has no profile. */
function builtIn(org: Org, user: User, object: SObject, permission: ObjectPermission): boolean {
  if (user.profile === STANDARD_PROFILE) {
    const stored = org.metadata.profile.get(STANDARD_PROFILE);
    return !stored || opensWithoutEntry(stored, object.name, permission);
  }
  if (user.profile !== '' || permission !== 'read') return false;
  return [...org.metadata.sharingRule.values()].some(
    (rule) => rule.kind === 'guest' && rule.object === object.name && findTarget(org, rule.sharedTo) === user,
  );
}

function bundlesOf(org: Org, user: User): Bundle[] {
  const { profile, permissionSet, mutingPermissionSet, permissionSetGroup } = org.metadata;
  const usable = (sets: ReadonlyMap<string, PermissionSet>, names: readonly string[]): PermissionSet[] =>
    names.flatMap((name) => sets.get(name) ?? []).filter((set) => !set.activationRequired);
  const assigned = (org.assignments.get(user.id) ?? []).map(({ values }): Bundle => {
    const setName = namesById(org).get(values.PermissionSetId);
    if (setName) return { sets: usable(permissionSet, [setName]), muting: [] };
    const group = permissionSetGroup.get(namesById(org).get(values.PermissionSetGroupId) ?? '');
    return {
      sets: usable(permissionSet, group && !group.activationRequired ? group.permissionSets : []),
      muting: group?.mutingPermissionSets.flatMap((name) => mutingPermissionSet.get(name) ?? []) ?? [],
    };
  });
  return [{ sets: usable(profile, [user.profile]), muting: [] }, ...assigned];
}

const namesById = memoize(
  (org: Org) =>
    new Map<unknown, string | undefined>([
      ...rowsOf(org, 'PermissionSet').map(({ id, values }) => [id, textOf(values, 'Name')] as const),
      ...rowsOf(org, 'PermissionSetGroup').map(
        ({ id, values }) => [id, textOf(values, 'DeveloperName')] as const,
      ),
    ]),
);

const mentionedFields = memoize(
  ({ profile, permissionSet }: Metadata) =>
    new Set([...profile.values(), ...permissionSet.values()].flatMap((set) => Object.keys(set.fields))),
);
