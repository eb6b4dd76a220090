import type { Criteria, Field, Named, Permissions, Rule, Share, World } from '../reference/world.ts';
import { MAIN_MODEL } from '../reference/world.ts';

// From the names of a description to what the core stores.

type Short<Part extends keyof World, Form> = Named<World[Part][string] | Form>;

/**
 * Any part of a `World`, with short forms: a role may be just its parent, a user just their role, a group just
 * its members, an object just its default, and a field just its type.
 */
export type Description = Partial<Omit<World, 'roles' | 'users' | 'groups' | 'objects'>> & {
  roles?: Short<'roles', string | null>;
  users?: Short<'users', string | null>;
  groups?: Short<'groups', string[]>;
  objects?: Short<'objects', string | { fields: Named<Field | string> }>;
};

export function mapValues(named = {}, change) {
  return Object.fromEntries(Object.entries(named).map(([name, value]) => [name, change(value, name)]));
}

/** The description with its short forms written out. */
export function spellOut(description: Description): Partial<World> {
  const long = (named, key) =>
    mapValues(named, (value) => (value?.constructor === Object ? value : { [key]: value }));
  return {
    ...description,
    roles: long(description.roles, 'parent'),
    users: long(description.users, 'role'),
    groups: long(description.groups, 'members'),
    objects: mapValues(long(description.objects, 'default'), (object) => ({
      ...object,
      fields: long(object.fields, 'type'),
    })),
  };
}

export const childLevels = (children) => ({
  Contact: 'None',
  Case: 'None',
  Opportunity: 'None',
  ...children,
});

/** `{ ContactAccessLevel: 'Read', … }` */
export const childLevelFields = (children, suffix = 'Level') =>
  Object.fromEntries(
    Object.entries(children ?? {}).map(([child, level]) => [`${child}Access${suffix}`, level]),
  );

export function criteriaOf({ where, logic }: Criteria) {
  const items = where.map(([field, operation, value]) => ({ field, operation, value }));
  return { items, ...(logic && { booleanFilter: logic }) };
}

export function ruleDefinition(fullName: string, rule: Rule, targetOf) {
  const [object, name] = fullName.split('.');
  const sharedTo = targetOf(rule.to);
  const source = rule.where
    ? {
        kind: sharedTo.type === 'guestUser' ? 'guest' : 'criteria',
        criteria: criteriaOf(rule),
        includeRecordsOwnedByAll: rule.ownedByAll ?? true,
      }
    : { kind: rule.from ? 'owner' : 'territory', sharedFrom: targetOf(rule.from ?? rule.fromTerritory) };
  return {
    object,
    name,
    label: name,
    active: rule.active ?? true,
    accessLevel: rule.level ?? 'Read',
    sharedTo,
    ...(rule.children && { accountSettings: childLevels(rule.children) }),
    ...source,
  };
}

function permissionSet(name: string, { license, objects = {}, fields = {}, user, custom }: Permissions) {
  const set = {
    name,
    label: name,
    objects,
    fields,
    userPermissions: user ?? [],
    customPermissions: custom ?? [],
  };
  return { ...set, ...(license && { license }) };
}

/** What is said about an object is added to what it has. */
function objectDefinition(name, object, stored = { name, fields: [] }) {
  const fields = Object.entries(object.fields).map(([name, { to, ...field }]) => ({
    name,
    ...field,
    ...(to && { referenceTo: [to] }),
  }));
  const stated = {
    sharingModel: object.default,
    externalSharingModel: object.external,
    grantAccessUsingHierarchies: object.hierarchy,
    inDevelopment: object.inDevelopment,
    fields: [...stored.fields.filter((field) => !(field.name in object.fields)), ...fields],
    sharingReasons: object.reasons?.map((name) => ({ name, label: name })),
    recordTypes:
      object.recordTypes &&
      Object.entries(object.recordTypes).map(([name, label]) => ({ name, label, active: true })),
  };
  return {
    ...stored,
    ...Object.fromEntries(Object.entries(stated).filter(([, value]) => value !== undefined)),
  };
}

export function draftComponents(draft, world: Partial<World>) {
  const each = (named, work) => mapValues(named, work);
  each(world.objects, (object, name) =>
    draft.object.set(name, objectDefinition(name, object, draft.object.get(name))),
  );
  each(world.profiles, (profile, name) => draft.profile.set(name, permissionSet(name, profile)));
  each(world.permissionSets, (set, name) => draft.permissionSet.set(name, permissionSet(name, set)));
  each(world.permissionSetGroups, ({ sets, mutes }, name) => {
    const muting = `${name}_Muted`;
    if (mutes) draft.mutingPermissionSet.set(muting, permissionSet(muting, mutes));
    const mutingPermissionSets = mutes ? [muting] : [];
    draft.permissionSetGroup.set(name, { name, label: name, permissionSets: sets, mutingPermissionSets });
  });
  each(world.restrictions, ({ scoping, conceals, ...rule }, name) => {
    const kind = conceals
      ? {
          enforcementType: 'FieldRestrict',
          classification: { type: 'ComplianceCategory', names: [conceals] },
        }
      : { enforcementType: scoping ? 'Scoping' : 'Restrict' };
    draft.restrictionRule.set(name, { name, label: name, active: true, ...kind, ...rule });
  });
}

export function draftTerritoryRules(draft, world: Partial<World>, modelOf) {
  for (const [name, rule] of Object.entries(world.territoryRules ?? {})) {
    const model = modelOf(rule.territories[0]);
    draft.territoryRule.set(`${model}.${name}`, {
      model,
      name,
      label: name,
      active: rule.active ?? true,
      criteria: criteriaOf(rule),
      territories: rule.territories.map((name) => ({ name, inherited: rule.inherited ?? false })),
    });
  }
}

/** The setup records of a description, by object and name, in an order in which they can be saved. */
export function setupRecords(world: Partial<World>, isKnown: (name: string) => boolean) {
  const { users, groups, queues = {}, territories = {}, activeModel = MAIN_MODEL } = world;
  const links = (named, key, link) =>
    Object.fromEntries(
      Object.entries(named).flatMap(([name, item]) =>
        (item[key] ?? []).map((other) => [linkName(name, other), link(name, other)]),
      ),
    );
  const group =
    (Type) =>
    ({ bosses = true }) => ({ Type, DoesIncludeBosses: bosses });
  const models = Object.values(territories).map(({ model = MAIN_MODEL }) => model);
  return {
    UserRole: mapValues(world.roles, ({ parent, portal, children }) => ({
      ParentRoleId: parent,
      PortalType: portal,
      ...childLevelFields(children, 'ForAccountOwner'),
    })),
    User: mapValues(users, ({ role, profile, type, manager, fields }) => ({
      UserRoleId: role,
      ProfileId: profile,
      UserType: type,
      ManagerId: manager,
      ...fields,
    })),
    Territory2Model: Object.fromEntries(
      models
        .filter((model) => !isKnown(model))
        .map((model) => [model, { State: model === activeModel ? 'Active' : 'Planning' }]),
    ),
    Territory2: mapValues(territories, ({ model = MAIN_MODEL, parent, level, children }) => ({
      Territory2ModelId: model,
      ParentTerritory2Id: parent,
      AccountAccessLevel: level,
      ...childLevelFields(children),
    })),
    UserTerritory2Association: links(territories, 'users', (Territory2Id, UserId) => ({
      Territory2Id,
      UserId,
    })),
    Group: { ...mapValues(groups, group('Regular')), ...mapValues(queues, group('Queue')) },
    QueueSobject: links(queues, 'objects', (QueueId, SobjectType) => ({ QueueId, SobjectType })),
    GroupMember: links({ ...groups, ...queues }, 'members', (GroupId, UserOrGroupId) => ({
      GroupId,
      UserOrGroupId,
    })),
    PermissionSetAssignment: links(users, 'assigned', (AssigneeId, set) => ({
      AssigneeId,
      ExpirationDate: users[AssigneeId].until?.[set],
      [world.permissionSetGroups?.[set] ? 'PermissionSetGroupId' : 'PermissionSetId']: set,
    })),
  };
}

/**
 * The name of a row that links two things: a group and its member, a territory and its user, a user and their
 * permission set, a record and its grantee (and the cause, unless that is Manual).
 */
export const linkName = (...ends: string[]) => ends.join(' > ');

export const shareName = ({ record, to, cause = 'Manual' }: Share) =>
  linkName(record, to, ...(cause === 'Manual' ? [] : [cause]));
