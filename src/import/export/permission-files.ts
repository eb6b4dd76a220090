import type { Objects } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import {
  OBJECT_PERMISSIONS,
  type PermissionSet,
  STANDARD_PROFILE,
  untouchedProfile,
} from '../../model/permission-set.ts';
import { OBJECT_TAGS } from '../metadata/read-permission-entries.ts';
import type { MetadataFile, Xml } from './xml.ts';

export function permissionFiles({ metadata, objects }: Org): MetadataFile[] {
  const profiles = new Map([[STANDARD_PROFILE, untouchedProfile(STANDARD_PROFILE)], ...metadata.profile]);
  const filesOf = (
    sets: ReadonlyMap<string, PermissionSet>,
    root: string,
    licenseTag: string,
  ): MetadataFile[] =>
    [...sets.values()].map((set) => ({
      path: [`${root.toLowerCase()}s`, `${set.name}.${root.toLowerCase()}`],
      root,
      content: { label: set.label, [licenseTag]: set.license, ...permissionsXml(spelledOut(set, objects)) },
    }));
  return [
    ...filesOf(profiles, 'Profile', 'userLicense'),
    ...filesOf(metadata.permissionSet, 'PermissionSet', 'license'),
    ...filesOf(metadata.mutingPermissionSet, 'MutingPermissionSet', 'license'),
    ...[...metadata.permissionSetGroup.values()].map((group) => ({
      path: ['permissionsetgroups', `${group.name}.permissionsetgroup`],
      root: 'PermissionSetGroup',
      content: {
        label: group.label,
        hasActivationRequired: group.activationRequired,
        permissionSets: group.permissionSets,
        mutingPermissionSets: group.mutingPermissionSets,
      },
    })),
  ];
}

/** A deployed profile has what its file lists and no more, so what this one has without saying must be said. */
function spelledOut(set: PermissionSet, objects: Objects): PermissionSet {
  if (!set.opensUnlisted) return set;
  const unlisted = [...objects.values()]
    .filter(({ name, kind }) => (kind === 'owned' || kind === 'detail') && !set.objects[name])
    .map(({ name }) => [name, ['read', 'create', 'edit', 'delete']] as const);
  return { ...set, objects: { ...set.objects, ...Object.fromEntries(unlisted) } };
}

function permissionsXml(set: PermissionSet): Xml {
  const enabled = (name: string): Xml => ({ name, enabled: true });
  return {
    hasActivationRequired: set.activationRequired,
    objectPermissions: Object.entries(set.objects).map(([object, given]) => ({
      object,
      ...Object.fromEntries(OBJECT_PERMISSIONS.map((each) => [OBJECT_TAGS[each], given.includes(each)])),
    })),
    fieldPermissions: Object.entries(set.fields).map(([field, given]) => ({
      field,
      readable: given.includes('read'),
      editable: given.includes('edit'),
    })),
    userPermissions: set.userPermissions.map(enabled),
    customPermissions: set.customPermissions.map(enabled),
  };
}
