import type { Metadata } from '../../model/metadata.ts';
import { OBJECT_PERMISSIONS, type PermissionSet } from '../../model/permission-set.ts';
import { OBJECT_TAGS } from '../metadata/read-permission-entries.ts';
import type { MetadataFile, Xml } from './xml.ts';

export function permissionFiles(metadata: Metadata): MetadataFile[] {
  const filesOf = (
    sets: ReadonlyMap<string, PermissionSet>,
    root: string,
    licenseTag: string,
  ): MetadataFile[] =>
    [...sets.values()].map((set) => ({
      path: [`${root.toLowerCase()}s`, `${set.name}.${root.toLowerCase()}`],
      root,
      content: { label: set.label, [licenseTag]: set.license, ...permissionsXml(set) },
    }));
  return [
    ...filesOf(metadata.profile, 'Profile', 'userLicense'),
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
