import { findTarget } from '../../access/targets.ts';
import { buildOrg } from '../../model/build-org.ts';
import { quote } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { newId } from '../../model/id.ts';
import { draftOf } from '../../model/metadata.ts';
import { objectNamed, type Value, type Values } from '../../model/object.ts';
import {
  encloses,
  findUser,
  isUser,
  type Org,
  type OrgObject,
  type Row,
  rowsOf,
  textOf,
  type User,
} from '../../model/org.ts';
import { targetsOfRule } from '../../model/rule.ts';
import type { EngineSettings } from '../../model/settings.ts';
import type { OrgEdit } from '../change-org.ts';
import { byName, existing, notFound, refused } from '../edits/input.ts';
import { principalOf, type TargetInput } from '../edits/references.ts';
import { checkRoleMove, type RoleMove } from '../edits/roles.ts';
import { planMetadata } from '../metadata.ts';
import { planRules, settleRules } from '../rules.ts';
import { validateRules } from '../validate.ts';

/** A change that is made in memory alone: the org as it would be once the change and all jobs have ended. */
export type Proposal = (org: Org, settings: EngineSettings) => Org;

/** Any edit of metadata or of sharing rules. It is refused as the real one would be. */
export function proposeEdit(plan: (org: Org) => OrgEdit): Proposal {
  return (org, settings) => {
    const { metadata: edit, rules = [] } = plan(org);
    validateRules(org, rules, settings);
    const edited = edit ? { ...org, ...planMetadata(org, edit) } : org;
    const metadata = draftOf(edited.metadata);
    settleRules(metadata, planRules(edited, rules));
    return { ...edited, metadata };
  };
}

export function proposeRoleMove(move: RoleMove): Proposal {
  return (org) => {
    const { role, parent } = checkRoleMove(org, move);
    return updated(org, 'UserRole', role, 'ParentRoleId', parent?.id ?? null);
  };
}

export function proposeUserMove(move: { readonly user: string; readonly role?: string | null }): Proposal {
  return (org) => {
    if (move.role === undefined) throw refused('give the new role, or null for none');
    const user = userNamed(org, move.user);
    const role =
      move.role === null ? undefined : existing(byName([...org.roles.values()]), move.role, 'role');
    if (role && user.audience === 'guest') throw refused('a guest has no role');
    return updated(org, 'User', user, 'UserRoleId', role?.id ?? null);
  };
}

export function proposeMembership(
  { group: name, member: target }: { readonly group: string; readonly member: TargetInput },
  isMember: boolean,
): Proposal {
  return (org) => {
    const group = findTarget(org, { type: 'group', name }) ?? findTarget(org, { type: 'queue', name });
    if (!group) throw notFound('public group or queue', name);
    const member = principalOf(org, target);
    if (isUser(member) && member.audience === 'guest') throw refused('a guest can join nothing');
    if (isMember && encloses(org, member, group))
      throw refused(`the group ${quote(name)} would be inside itself`);
    const link = { GroupId: group.id, UserOrGroupId: member.id };
    return linked(
      org,
      'GroupMember',
      link,
      isMember,
      `${target.name ?? target.type} is not a member of ${name}`,
    );
  };
}

export function proposeAssignment(
  { user: username, permissionSet: name }: { readonly user: string; readonly permissionSet: string },
  isAssigned: boolean,
): Proposal {
  return (org) => {
    const named = (object: OrgObject, field: string): Row | undefined =>
      rowsOf(org, object).find(({ values }) => fold(textOf(values, field) ?? '') === fold(name));
    const set = named('PermissionSet', 'Name');
    const { id } = set ?? named('PermissionSetGroup', 'DeveloperName') ?? {};
    if (!id) throw notFound('permission set or permission set group', name);
    const link = {
      AssigneeId: userNamed(org, username).id,
      [set ? 'PermissionSetId' : 'PermissionSetGroupId']: id,
    };
    return linked(org, 'PermissionSetAssignment', link, isAssigned, `${username} is not assigned ${name}`);
  };
}

/** A user outside every chain of managers gets their manager groups once a rule names them. */
export function withManagerGroups(org: Org): Org {
  const targets = [...org.metadata.sharingRule.values()]
    .flatMap(targetsOfRule)
    .filter(({ type }) => type === 'managerSubordinates');
  return targets.reduce((current, target) => {
    const user = findTarget(current, { ...target, type: 'user' });
    if (!user || findTarget(current, target)) return current;
    const group = { Type: 'ManagerAndSubordinatesInternal', RelatedId: user.id, DoesIncludeBosses: false };
    return inserted(current, 'Group', group);
  }, org);
}

function userNamed(org: Org, usernameOrId: string): User {
  const user = findUser(org, usernameOrId);
  if (!user) throw notFound('user', usernameOrId);
  return user;
}

function linked(org: Org, object: OrgObject, link: Values, isWanted: boolean, ifAbsent: string): Org {
  const others = rowsOf(org, object).filter(({ values }) =>
    Object.entries(link).some(([field, value]) => values[field] !== value),
  );
  const isPresent = others.length < rowsOf(org, object).length;
  if (isWanted) return isPresent ? org : inserted(org, object, link);
  if (!isPresent) throw refused(ifAbsent);
  return withRows(org, object, others);
}

function inserted(org: Org, object: OrgObject, values: Values): Org {
  const rows = rowsOf(org, object);
  const seq = rows.reduce((last, row) => Math.max(last, row.seq), 0) + 1;
  const id = newId(objectNamed(org.objects, object).prefix);
  return withRows(org, object, [...rows, { seq, id, values: { ...values, Id: id } }]);
}

function updated(org: Org, object: OrgObject, { id }: Row, field: string, value: Value): Org {
  const rows = rowsOf(org, object).map((row) =>
    row.id === id ? { ...row, values: { ...row.values, [field]: value } } : row,
  );
  return withRows(org, object, rows);
}

function withRows(org: Org, object: OrgObject, rows: readonly Row[]): Org {
  return buildOrg({ ...org, rows: new Map(org.rows).set(object, rows) });
}
