import { findTarget } from '../../access/targets.ts';
import { RowcauseError } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { allRules, draftOf, type Metadata } from '../../model/metadata.ts';
import { objectNamed, type Values } from '../../model/object.ts';
import { type Org, type OrgObject, type Row, rowsOf } from '../../model/org.ts';
import { BUILT_IN_PROFILE_LABELS } from '../../model/permission-set.ts';
import { targetsOfRule } from '../../model/rule.ts';
import type { GroupType } from '../../model/setup-objects.ts';
import { saveMetadata } from '../../recalc/org-changed.ts';
import type { Writer } from '../writer.ts';
import { obstaclesToDeleting } from './check-deletion.ts';
import { deleteRecords } from './delete.ts';
import { insertRecords, updateRecords } from './persist.ts';

/* Setup records that follow from other things. Each function needs the org lock. */

/** Inserts and updates an object's rows to match `wanted`, and returns the stored ones that it does not have. */
async function matchRows(
  writer: Writer,
  name: OrgObject,
  keyFields: readonly string[],
  wanted: readonly Values[],
): Promise<Row[]> {
  const object = objectNamed(writer.org.objects, name);
  const keyOf = (values: Values): string => keyFields.map((field) => values[field] ?? '').join(' ');
  const stored = new Map(rowsOf(writer.org, name).map((row) => [keyOf(row.values), row]));
  const updates = wanted.flatMap((values) => {
    const before = stored.get(keyOf(values));
    return before && Object.keys(values).some((field) => before.values[field] !== values[field])
      ? [{ before, values }]
      : [];
  });
  await updateRecords(writer, object, updates);
  await insertRecords(
    writer,
    object,
    wanted.filter((values) => !stored.delete(keyOf(values))).map((values) => ({ ...values })),
  );
  return [...stored.values()];
}

/** Gives each profile, permission set, group of them and record type a row, and so an Id. */
export async function syncMirrors(writer: Writer, metadata: Metadata): Promise<void> {
  const profiles = new Set([...BUILT_IN_PROFILE_LABELS.keys(), ...metadata.profile.keys()]);
  const mirrors: [OrgObject, string[], Values[]][] = [
    [
      'Profile',
      ['DeveloperName'],
      [...profiles].map((name) => ({
        DeveloperName: name,
        Name: BUILT_IN_PROFILE_LABELS.get(name) ?? metadata.profile.get(name)?.label ?? name,
        UserLicense: BUILT_IN_PROFILE_LABELS.has(name)
          ? 'Salesforce'
          : (metadata.profile.get(name)?.license ?? null),
      })),
    ],
    [
      'PermissionSet',
      ['Name'],
      [...metadata.permissionSet.values()].map(({ name, label }) => ({ Name: name, Label: label })),
    ],
    [
      'PermissionSetGroup',
      ['DeveloperName'],
      [...metadata.permissionSetGroup.values()].map(({ name, label }) => ({
        DeveloperName: name,
        MasterLabel: label,
      })),
    ],
    [
      'RecordType',
      ['SobjectType', 'DeveloperName'],
      [...metadata.object.values()].flatMap((object) =>
        (object.recordTypes ?? []).map(({ name, label, active }) => ({
          SobjectType: object.name,
          DeveloperName: name,
          Name: label,
          IsActive: active,
        })),
      ),
    ],
  ];
  for (const [name, keyFields, wanted] of mirrors) {
    const object = objectNamed(writer.org.objects, name);
    const gone = await matchRows(writer, name, keyFields, wanted);
    const obstacles = await obstaclesToDeleting(writer, object, gone);
    for (const { id, values } of gone) {
      if (obstacles.has(id))
        throw new RowcauseError(
          'INVALID_METADATA',
          `The ${name} ${values.Name} cannot be deleted: ${obstacles.get(id)}`,
        );
    }
    await deleteRecords(writer, object, gone);
  }
}

/** Gives every target a Group, so that records can be shared with it and groups can hold it. */
export async function syncSystemGroups(writer: Writer): Promise<void> {
  await matchRows(writer, 'Group', ['Type', 'RelatedId'], systemGroupsOf(writer.org));
}

function systemGroupsOf(org: Org): Values[] {
  const group = (
    Type: GroupType,
    DeveloperName: string,
    Name: unknown,
    RelatedId: string | null = null,
  ): Values => ({
    Type,
    DeveloperName,
    Name: String(Name),
    RelatedId,
    DoesIncludeBosses: !Type.startsWith('Manager'),
  });
  const about = (nodes: Iterable<Row & { name: string }>, ...types: GroupType[]): Values[] =>
    [...nodes].flatMap(({ id, name, values }) => types.map((type) => group(type, name, values.Name, id)));
  // Two groups for each of thousands of users would mostly be empty, so only those that are of use are made.
  const inRules = allRules(org.metadata)
    .flatMap(targetsOfRule)
    .filter(({ type }) => type.startsWith('manager'));
  const named = new Set(inRules.map(({ name = '' }) => org.usersByName.get(fold(name))?.id));
  const users = [...org.users.values()];
  const managers = new Set(users.map(({ managerId }) => managerId));
  const managed = users.filter(
    ({ id, managerId }) => managerId !== undefined || managers.has(id) || named.has(id),
  );
  return [
    group('Organization', 'AllInternalUsers', 'All Internal Users'),
    group('PRMOrganization', 'AllPartnerUsers', 'All Partner Users'),
    group('AllCustomerPortal', 'AllCustomerPortalUsers', 'All Customer Portal Users'),
    ...about(org.roles.values(), 'Role', 'RoleAndSubordinates', 'RoleAndSubordinatesInternal'),
    ...about(org.territories.values(), 'Territory', 'TerritoryAndSubordinates'),
    ...about(
      managed.map((user) => ({ ...user, name: user.username })),
      'Manager',
      'ManagerAndSubordinatesInternal',
    ),
  ];
}

/** A deployed queue may list users who come later. */
export async function admitAwaitedMembers(writer: Writer): Promise<void> {
  const { org } = writer;
  const next = draftOf(org.metadata);
  const members: Values[] = [];
  for (const [name, { usernames }] of org.metadata.awaitedMembers) {
    const queue = findTarget(org, { type: 'queue', name });
    const userNamed = (username: string) => findTarget(org, { type: 'user', name: username });
    for (const user of usernames.flatMap((username) => userNamed(username) ?? [])) {
      if (queue) members.push({ GroupId: queue.id, UserOrGroupId: user.id });
    }
    const awaited = usernames.filter((username) => !userNamed(username));
    if (awaited.length > 0) next.awaitedMembers.set(name, { usernames: awaited });
    else next.awaitedMembers.delete(name);
  }
  await matchRows(writer, 'GroupMember', ['GroupId', 'UserOrGroupId'], members);
  await saveMetadata(writer, next);
}
