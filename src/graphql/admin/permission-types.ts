import {
  type FieldPermission,
  OBJECT_PERMISSIONS,
  type ObjectPermission,
  type PermissionSet,
  type PermissionSetGroup,
} from '../../model/permission-set.ts';
import type { AdminBuilder } from './guard.ts';

export type PermissionTypes = ReturnType<typeof addPermissionTypes>;

const NAME = 'Its name in metadata.';
const LABEL = 'The name that people see.';
const OBJECT = "The object's API name.";
const FIELD = "The field's API name.";
const LICENSE = "The user licence, such as `Partner Community`. A profile's decides its users' `UserType`.";
const USER_PERMISSIONS = 'Such as `ViewAllData`, `ModifyAllData` and `TransferAnyEntity`.';
const CUSTOM_PERMISSIONS = 'Names that a restriction rule can test as `$Permission.Name`.';
const ACTIVATION = 'Whether it is session-based. Rowcause has no activation, so such a one gives nothing.';
const SETS = 'The names of the permission sets that it adds up.';
const MUTING_SETS = 'The names of the muting sets that subtract, inside this group only.';

export function addPermissionTypes({ types }: AdminBuilder) {
  const onObject = types.enumType('ObjectPermissionKind', {
    description: 'A permission on an object. `edit` and `delete` do nothing without `read`.',
    values: OBJECT_PERMISSIONS,
  });
  const onField = types.enumType('FieldPermissionKind', {
    description: 'A permission on a field. `edit` does nothing without `read`.',
    values: ['read', 'edit'] as const,
  });
  const objectEntry = types
    .objectRef<[string, readonly ObjectPermission[]]>('ObjectPermissionEntry')
    .implement({
      description: 'What a set says about one object.',
      fields: (t) => ({
        object: t.string({ description: OBJECT, resolve: ([name]) => name }),
        permissions: t.field({
          type: [onObject],
          description: 'May be empty.',
          resolve: ([, listed]) => listed,
        }),
      }),
    });
  const fieldEntry = types.objectRef<[string, readonly FieldPermission[]]>('FieldPermissionEntry').implement({
    description: 'What a set says about one field.',
    fields: (t) => ({
      object: t.string({ description: OBJECT, resolve: ([name]) => name.slice(0, name.indexOf('.')) }),
      field: t.string({ description: FIELD, resolve: ([name]) => name.slice(name.indexOf('.') + 1) }),
      permissions: t.field({
        type: [onField],
        description: 'May be empty.',
        resolve: ([, listed]) => listed,
      }),
    }),
  });
  const set = types.objectRef<PermissionSet>('PermissionSetMetadata').implement({
    description: 'A profile, a permission set or a muting set. A muting set lists what it takes away.',
    fields: (t) => ({
      name: t.exposeString('name', { description: NAME }),
      label: t.exposeString('label', { description: LABEL }),
      license: t.exposeString('license', { nullable: true, description: LICENSE }),
      objects: t.field({
        type: [objectEntry],
        description:
          'The objects that it mentions. What the two built-in profiles have anyway is not listed.',
        resolve: ({ objects }) => Object.entries(objects).sort(),
      }),
      fields: t.field({
        type: [fieldEntry],
        description: 'The fields that it mentions.',
        resolve: ({ fields }) => Object.entries(fields).sort(),
      }),
      userPermissions: t.exposeStringList('userPermissions', { description: USER_PERMISSIONS }),
      customPermissions: t.exposeStringList('customPermissions', { description: CUSTOM_PERMISSIONS }),
      activationRequired: t.boolean({
        description: ACTIVATION,
        resolve: (each) => each.activationRequired ?? false,
      }),
    }),
  });
  const group = types.objectRef<PermissionSetGroup>('PermissionSetGroupMetadata').implement({
    description: 'Permission sets that are assigned together.',
    fields: (t) => ({
      name: t.exposeString('name', { description: NAME }),
      label: t.exposeString('label', { description: LABEL }),
      permissionSets: t.exposeStringList('permissionSets', { description: SETS }),
      mutingPermissionSets: t.exposeStringList('mutingPermissionSets', { description: MUTING_SETS }),
      activationRequired: t.boolean({
        description: ACTIVATION,
        resolve: (each) => each.activationRequired ?? false,
      }),
    }),
  });

  const description = 'Replaces the old list. An empty one gives nothing; null takes the entry away.';
  const objectInput = types.inputType('ObjectPermissionInput', {
    description: 'What a set is to say about one object.',
    fields: (t) => ({
      object: t.string({ required: true, description: OBJECT }),
      permissions: t.field({ type: [onObject], description }),
    }),
  });
  const fieldInput = types.inputType('FieldPermissionInput', {
    description:
      'What a set is to say about one field. While any profile or permission set mentions a field, it is hidden from all who are not given it.',
    fields: (t) => ({
      object: t.string({ required: true, description: OBJECT }),
      field: t.string({ required: true, description: FIELD }),
      permissions: t.field({ type: [onField], description }),
    }),
  });
  const setInput = types.inputType('PermissionSetInput', {
    description: 'A profile, a permission set or a muting set. In an update, what is left out stays.',
    fields: (t) => ({
      name: t.string({ required: true, description: NAME }),
      label: t.string({ description: LABEL }),
      license: t.string({ description: LICENSE }),
      objects: t.field({
        type: [objectInput],
        description: 'Objects that are not listed keep their entries.',
      }),
      fields: t.field({ type: [fieldInput], description: 'Fields that are not listed keep their entries.' }),
      userPermissions: t.stringList({ description: `${USER_PERMISSIONS} Replaces the old list.` }),
      customPermissions: t.stringList({ description: `${CUSTOM_PERMISSIONS} Replaces the old list.` }),
    }),
  });
  const groupInput = types.inputType('PermissionSetGroupInput', {
    description:
      'A permission set group. In an update, what is left out stays, and a list replaces the old one.',
    fields: (t) => ({
      name: t.string({ required: true, description: NAME }),
      label: t.string({ description: LABEL }),
      permissionSets: t.stringList({ description: SETS }),
      mutingPermissionSets: t.stringList({ description: MUTING_SETS }),
    }),
  });
  return { set, group, setInput, groupInput };
}
