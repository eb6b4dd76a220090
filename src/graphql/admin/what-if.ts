import type { OrgEdit } from '../../admin/change-org.ts';
import { refused } from '../../admin/edits/input.ts';
import { setGrantAccessUsingHierarchies, setOrgWideDefault } from '../../admin/edits/objects.ts';
import { updatePermissionSet, updatePermissionSetGroup } from '../../admin/edits/permission-sets.ts';
import {
  createRestrictionRule,
  deleteRestrictionRule,
  updateRestrictionRule,
} from '../../admin/edits/restriction-rules.ts';
import { createSharingRule, deleteSharingRule, updateSharingRule } from '../../admin/edits/sharing-rules.ts';
import {
  createTerritoryRule,
  deleteTerritoryRule,
  updateTerritoryRule,
} from '../../admin/edits/territories.ts';
import {
  type Proposal,
  proposeAssignment,
  proposeEdit,
  proposeMembership,
  proposeRoleMove,
  proposeUserMove,
} from '../../admin/what-if/proposals.ts';
import { whatIf } from '../../admin/what-if/what-if.ts';
import type { Org } from '../../model/org.ts';
import { sessionOf } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';
import { addImpactType } from './impact-type.ts';
import { addProposedChange, type MutationInputs, type ProposedChange } from './proposed-change.ts';
import type { UserSummaryRef } from './user-summary.ts';

const MAX_CHANGES = 100;

export function addWhatIf(admin: AdminBuilder, inputs: MutationInputs, user: UserSummaryRef): void {
  const change = addProposedChange(admin, inputs);
  const impact = addImpactType(admin, user);
  admin.queries((t) => ({
    whatIf: t.field({
      type: impact,
      description:
        'Who would gain and lose access if these changes were made. It changes nothing and locks nothing.',
      args: {
        changes: t.arg({
          type: [change],
          required: true,
          description: `Up to ${MAX_CHANGES}. Each is made on top of those before it.`,
        }),
      },
      resolve: (_, { changes }, context) => {
        if (changes.length > MAX_CHANGES)
          throw refused(`give at most ${MAX_CHANGES} changes, not ${changes.length}`);
        return whatIf(sessionOf(context), changes.map(proposalOf));
      },
    }),
  }));
}

function proposalOf(change: ProposedChange): Proposal {
  const when = <Input>(input: Input | null | undefined, propose: (input: Input) => Proposal): Proposal[] =>
    input === null || input === undefined ? [] : [propose(input)];
  const edit = <Input>(
    input: Input | null | undefined,
    plan: (org: Org, input: Input) => OrgEdit,
  ): Proposal[] => when(input, (given) => proposeEdit((org) => plan(org, given)));
  const [proposal, ...others] = [
    edit(change.createSharingRule, createSharingRule),
    edit(change.updateSharingRule, updateSharingRule),
    edit(change.deleteSharingRule, deleteSharingRule),
    edit(change.setOrgWideDefault, setOrgWideDefault),
    edit(change.setGrantAccessUsingHierarchies, setGrantAccessUsingHierarchies),
    edit(change.createRestrictionRule, createRestrictionRule),
    edit(change.updateRestrictionRule, updateRestrictionRule),
    edit(change.deleteRestrictionRule, (org, name) => deleteRestrictionRule(org, { name })),
    edit(change.createTerritoryRule, createTerritoryRule),
    edit(change.updateTerritoryRule, updateTerritoryRule),
    edit(change.deleteTerritoryRule, deleteTerritoryRule),
    edit(change.updateProfile, (org, input) => updatePermissionSet(org, 'profile', input)),
    edit(change.updatePermissionSet, (org, input) => updatePermissionSet(org, 'permissionSet', input)),
    edit(change.updateMutingPermissionSet, (org, input) =>
      updatePermissionSet(org, 'mutingPermissionSet', input),
    ),
    edit(change.updatePermissionSetGroup, updatePermissionSetGroup),
    when(change.moveRole, proposeRoleMove),
    when(change.moveUser, proposeUserMove),
    when(change.addGroupMember, (input) => proposeMembership(input, true)),
    when(change.removeGroupMember, (input) => proposeMembership(input, false)),
    when(change.assignPermissionSet, (input) => proposeAssignment(input, true)),
    when(change.unassignPermissionSet, (input) => proposeAssignment(input, false)),
  ].flat();
  if (!proposal || others.length > 0) throw refused('give exactly one field of each ProposedChange');
  return proposal;
}
