import type { AdminBuilder } from './guard.ts';
import type { addObjects } from './objects.ts';
import type { addPermissionSets } from './permission-sets.ts';
import type { addRestrictionRules } from './restriction-rules.ts';
import type { RuleParts } from './rule-parts.ts';
import type { addSharingRules } from './sharing-rules.ts';
import type { addTerritories } from './territories.ts';

/** The input types of the mutations that can be previewed. */
export interface MutationInputs {
  readonly parts: RuleParts;
  readonly sharingRule: ReturnType<typeof addSharingRules>;
  readonly restrictionRule: ReturnType<typeof addRestrictionRules>;
  readonly territoryRule: ReturnType<typeof addTerritories>;
  readonly permissions: ReturnType<typeof addPermissionSets>;
  readonly objects: ReturnType<typeof addObjects>;
}

export type ProposedChange = ReturnType<typeof addProposedChange>['$inferInput'];

const required = (description: string) => ({ required: true, description }) as const;
const OBJECT = required("The object's API name.");
const RULE = required("The rule's name.");
const USER = required('An Id or a Username.');
const AS_MUTATION = 'As the mutation of this name.';

export function addProposedChange({ types }: AdminBuilder, inputs: MutationInputs) {
  const { parts, sharingRule, restrictionRule, territoryRule, permissions, objects } = inputs;
  const ruleDeletion = types.inputType('ProposedRuleDeletion', {
    description: 'The arguments of `deleteSharingRule`.',
    fields: (t) => ({ object: t.string(OBJECT), name: t.string(RULE) }),
  });
  const territoryRuleDeletion = types.inputType('ProposedTerritoryRuleDeletion', {
    description: 'The arguments of `deleteTerritoryRule`.',
    fields: (t) => ({ model: t.string(required("The model's developer name.")), name: t.string(RULE) }),
  });
  const orgWideDefault = types.inputType('ProposedDefault', {
    description: 'The arguments of `setOrgWideDefault`.',
    fields: (t) => ({
      object: t.string(OBJECT),
      sharingModel: t.field({ type: objects.model, description: 'For internal users.' }),
      externalSharingModel: t.field({ type: objects.model, description: 'For partner and portal users.' }),
    }),
  });
  const hierarchy = types.inputType('ProposedHierarchy', {
    description: 'The arguments of `setGrantAccessUsingHierarchies`.',
    fields: (t) => ({ object: t.string(OBJECT), enabled: t.boolean(required('Whether superiors inherit.')) }),
  });
  const roleMove = types.inputType('ProposedRoleMove', {
    description: 'The arguments of `moveRole`.',
    fields: (t) => ({
      name: t.string(required("The role's developer name.")),
      parent: t.string({ description: "The new parent's developer name. Null makes it a top role." }),
    }),
  });
  const userMove = types.inputType('ProposedUserMove', {
    description: 'A user and their new role.',
    fields: (t) => ({
      user: t.string(USER),
      role: t.string({ description: "The role's developer name, or null for none." }),
    }),
  });
  const membership = types.inputType('ProposedMembership', {
    description: 'A public group or a queue, and one of its direct members.',
    fields: (t) => ({
      group: t.string(required('Its developer name. Of a group and a queue with one name, the group.')),
      member: t.field({ type: parts.targetInput, ...required('A user, a role, a territory or a group.') }),
    }),
  });
  const assignment = types.inputType('ProposedAssignment', {
    description: 'A user and a permission set.',
    fields: (t) => ({
      user: t.string(USER),
      permissionSet: t.string(required('The name of a permission set, or else of a permission set group.')),
    }),
  });

  return types.inputType('ProposedChange', {
    description: 'One change to preview. Give exactly one field.',
    fields: (t) => ({
      createSharingRule: t.field({ type: sharingRule.createInput, description: AS_MUTATION }),
      updateSharingRule: t.field({ type: sharingRule.updateInput, description: AS_MUTATION }),
      deleteSharingRule: t.field({ type: ruleDeletion, description: AS_MUTATION }),
      setOrgWideDefault: t.field({ type: orgWideDefault, description: AS_MUTATION }),
      setGrantAccessUsingHierarchies: t.field({ type: hierarchy, description: AS_MUTATION }),
      createRestrictionRule: t.field({ type: restrictionRule.createInput, description: AS_MUTATION }),
      updateRestrictionRule: t.field({ type: restrictionRule.updateInput, description: AS_MUTATION }),
      deleteRestrictionRule: t.string({ description: "The rule's name." }),
      createTerritoryRule: t.field({ type: territoryRule.createInput, description: AS_MUTATION }),
      updateTerritoryRule: t.field({ type: territoryRule.updateInput, description: AS_MUTATION }),
      deleteTerritoryRule: t.field({ type: territoryRuleDeletion, description: AS_MUTATION }),
      updateProfile: t.field({ type: permissions.setInput, description: AS_MUTATION }),
      updatePermissionSet: t.field({ type: permissions.setInput, description: AS_MUTATION }),
      updateMutingPermissionSet: t.field({ type: permissions.setInput, description: AS_MUTATION }),
      updatePermissionSetGroup: t.field({ type: permissions.groupInput, description: AS_MUTATION }),
      moveRole: t.field({ type: roleMove, description: AS_MUTATION }),
      moveUser: t.field({ type: userMove, description: "An update of a User's `UserRoleId`." }),
      addGroupMember: t.field({ type: membership, description: 'An insert of a GroupMember.' }),
      removeGroupMember: t.field({ type: membership, description: 'A delete of one.' }),
      assignPermissionSet: t.field({
        type: assignment,
        description: 'An insert of a PermissionSetAssignment.',
      }),
      unassignPermissionSet: t.field({ type: assignment, description: 'A delete of one.' }),
    }),
  });
}
