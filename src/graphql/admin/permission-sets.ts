import type { OrgEdit } from '../../admin/change-org.ts';
import { applyEdit } from '../../admin/edits/apply.ts';
import { existing } from '../../admin/edits/input.ts';
import {
  createPermissionSet,
  createPermissionSetGroup,
  deletePermissionSet,
  deletePermissionSetGroup,
  type GroupInput,
  SET_NOUNS,
  type SetKind,
  setsOf,
  updatePermissionSet,
  updatePermissionSetGroup,
} from '../../admin/edits/permission-sets.ts';
import type { Org } from '../../model/org.ts';
import type { PermissionSetGroup } from '../../model/permission-set.ts';
import { sessionOf } from '../builder.ts';
import type { Context } from '../context.ts';
import type { AdminBuilder } from './guard.ts';
import { inNameOrder } from './lists.ts';
import { addPermissionTypes, type PermissionTypes } from './permission-types.ts';

const NAME = { required: true, description: 'Its name in metadata.' } as const;

export function addPermissionSets(admin: AdminBuilder) {
  const types = addPermissionTypes(admin);
  addSets(admin, types, 'profile', 'Profile');
  addSets(admin, types, 'permissionSet', 'PermissionSet');
  addSets(admin, types, 'mutingPermissionSet', 'MutingPermissionSet');
  addGroups(admin, types);
  return types;
}

function addSets(
  { queries, mutations }: AdminBuilder,
  { set, setInput }: PermissionTypes,
  kind: SetKind,
  title: string,
): void {
  const noun = SET_NOUNS[kind];
  queries((t) => ({
    [`${kind}s`]: t.field({
      type: [set],
      description: `Every ${noun}, by name.`,
      resolve: (_, _args, context) => inNameOrder(setsOf(sessionOf(context).org, kind)),
    }),
  }));
  mutations((t) => {
    const save = (description: string, edit: typeof createPermissionSet) =>
      t.field({
        type: set,
        description,
        args: { input: t.arg({ type: setInput, required: true, description: `The ${noun}.` }) },
        resolve: async (_, { input }, context) => {
          const { org } = await applyEdit(sessionOf(context), (current) => edit(current, kind, input));
          return existing(setsOf(org, kind), input.name, noun);
        },
      });
    return {
      [`create${title}`]: save(`Adds a ${noun}.`, createPermissionSet),
      [`update${title}`]: save(`Changes a ${noun}. It holds at once.`, updatePermissionSet),
      [`delete${title}`]: t.boolean({
        description: `Deletes a ${noun} that is not in use. Always true.`,
        args: { name: t.arg.string(NAME) },
        resolve: async (_, args, context) => {
          await applyEdit(sessionOf(context), (org) => deletePermissionSet(org, kind, args));
          return true;
        },
      }),
    };
  });
}

function addGroups({ queries, mutations }: AdminBuilder, { group, groupInput }: PermissionTypes): void {
  queries((t) => ({
    permissionSetGroups: t.field({
      type: [group],
      description: 'Every permission set group, by name.',
      resolve: (_, _args, context) => inNameOrder(sessionOf(context).org.metadata.permissionSetGroup),
    }),
  }));
  mutations((t) => ({
    createPermissionSetGroup: t.field({
      type: group,
      description: 'Adds a permission set group.',
      args: { input: t.arg({ type: groupInput, required: true, description: 'The group.' }) },
      resolve: (_, { input }, context) => saveGroup(context, createPermissionSetGroup, input),
    }),
    updatePermissionSetGroup: t.field({
      type: group,
      description: 'Changes a permission set group. It holds at once.',
      args: { input: t.arg({ type: groupInput, required: true, description: 'The changes.' }) },
      resolve: (_, { input }, context) => saveGroup(context, updatePermissionSetGroup, input),
    }),
    deletePermissionSetGroup: t.boolean({
      description: 'Deletes a permission set group that is assigned to nobody. Always true.',
      args: { name: t.arg.string(NAME) },
      resolve: async (_, args, context) => {
        await applyEdit(sessionOf(context), (org) => deletePermissionSetGroup(org, args));
        return true;
      },
    }),
  }));
}

async function saveGroup(
  context: Context,
  edit: (org: Org, input: GroupInput) => OrgEdit,
  input: GroupInput,
): Promise<PermissionSetGroup> {
  const { org } = await applyEdit(sessionOf(context), (current) => edit(current, input));
  return existing(org.metadata.permissionSetGroup, input.name, 'permission set group');
}
