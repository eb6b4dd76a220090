import { audienceOf, isActive } from '../reference/people.ts';
import type { Named, World } from '../reference/world.ts';
import { childLevelFields, linkName } from '../support/description.ts';
import type { Random } from './random.ts';
import { activeUsers } from './random-objects.ts';
import { DEPARTMENTS, randomChildLevels, randomMember } from './random-sharing.ts';
import { assignable, MODELS, randomUser, rolesFor } from './random-world.ts';
import type { ChangeKind } from './record-changes.ts';

/** Linking only to what was made earlier keeps cycles out. */
function before(named: Named<unknown>, name: string): string[] {
  const names = Object.keys(named);
  return names.includes(name) ? names.slice(0, names.indexOf(name)) : names;
}

function pickUser(random: Random, world: World) {
  const name = random.pick(Object.keys(world.users).filter((name) => audienceOf(world, name) !== 'guest'));
  return [name, world.users[name]];
}

/** Takes `other` out of the list if it is there, and otherwise adds it. */
function toggleLink(owner: string, list: string[], other: string, object: string, values: object) {
  const name = linkName(owner, other);
  if (!list.includes(other)) {
    list.push(other);
    return [['insert', object, { [name]: values }]];
  }
  list.splice(list.indexOf(other), 1);
  return [['delete', name]];
}

export const PEOPLE_CHANGES: Record<string, ChangeKind> = {
  addUser(random, world) {
    const name = random.name('user');
    const user = { ...randomUser(random, world), assigned: [] };
    world.users[name] = user;
    const values = {
      UserRoleId: user.role,
      ProfileId: user.profile,
      ManagerId: user.manager,
      ...user.fields,
    };
    return [['insert', 'User', { [name]: values }]];
  },

  changeRole(random, world) {
    const [name, user] = pickUser(random, world);
    user.role = random.maybe(0.9, rolesFor(world, user.type));
    return [['update', name, { UserRoleId: user.role }]];
  },

  changeManager(random, world) {
    const [name, user] = pickUser(random, world);
    user.manager = random.maybe(
      0.8,
      before(world.users, name).filter((one) => activeUsers(world).includes(one)),
    );
    return [['update', name, { ManagerId: user.manager }]];
  },

  changeDepartment(random, world) {
    const [name, user] = pickUser(random, world);
    user.fields = { Department: random.pick(DEPARTMENTS) };
    return [['update', name, user.fields]];
  },

  changeProfile(random, world) {
    const [name, user] = pickUser(random, world);
    if (user.type !== 'Standard') return;
    user.profile = user.profile === 'Standard' ? 'Limited' : 'Standard';
    return [['update', name, { ProfileId: user.profile }]];
  },

  changeUserType(random, world) {
    const types = ['Standard', 'PowerPartner', 'PowerCustomerSuccess'];
    const [name, user] = pickUser(random, world);
    if (!types.includes(user.type)) return;
    user.type = random.pick(types);
    user.role = random.pick(rolesFor(world, user.type));
    return [['update', name, { UserType: user.type, UserRoleId: user.role }]];
  },

  toggleActive(random, world) {
    const inactive = Object.keys(world.users).filter((name) => !isActive(world, name));
    const name = random.maybe(0.5, inactive) ?? random.pick(activeUsers(world));
    world.users[name].active = !isActive(world, name);
    return [['update', name, { IsActive: world.users[name].active }]];
  },

  toggleAssignment(random, world) {
    const name = random.pick(activeUsers(world));
    const { assigned } = world.users[name];
    const set = random.maybe(0.7, assigned) ?? random.pick(assignable(world));
    const field = set in world.permissionSets ? 'PermissionSetId' : 'PermissionSetGroupId';
    return toggleLink(name, assigned, set, 'PermissionSetAssignment', { AssigneeId: name, [field]: set });
  },

  addRole(random, world) {
    const name = random.name('NewRole');
    const parent = random.pick(rolesFor(world));
    world.roles[name] = { parent };
    return [['insert', 'UserRole', { [name]: { ParentRoleId: parent } }]];
  },

  moveRole(random, world) {
    const name = random.pick(rolesFor(world));
    const parent = random.maybe(
      0.9,
      before(world.roles, name).filter((role) => !world.roles[role].portal),
    );
    world.roles[name].parent = parent;
    return [
      random.chance(0.5)
        ? ['mutate', 'moveRole', { name, parent }]
        : ['update', name, { ParentRoleId: parent }],
    ];
  },

  changeRoleLevels(random, world) {
    const [name, role] = random.pick(Object.entries(world.roles));
    role.children = randomChildLevels(random);
    return [['update', name, childLevelFields(role.children, 'ForAccountOwner')]];
  },

  toggleMember(random, world) {
    const [name, { members }] = random.pick(Object.entries({ ...world.groups, ...world.queues }));
    const member = random.maybe(0.5, members) ?? randomMember(random, world, before(world.groups, name));
    return toggleLink(name, members, member, 'GroupMember', { GroupId: name, UserOrGroupId: member });
  },

  toggleBosses(random, world) {
    const [name, group] = random.pick(Object.entries({ ...world.groups, ...world.queues }));
    group.bosses = !group.bosses;
    return [['update', name, { DoesIncludeBosses: group.bosses }]];
  },

  /** Its shares and memberships go with it, and must not pass to a new group of the same name. */
  replaceGroup(random, world) {
    const name = random.pick(Object.keys(world.groups));
    const rules = Object.keys(world.rules).filter((rule) =>
      [world.rules[rule].from, world.rules[rule].to].includes(name),
    );
    for (const rule of rules) delete world.rules[rule];
    world.shares = world.shares.filter(({ to }) => to !== name);
    for (const group of Object.values({ ...world.groups, ...world.queues })) {
      group.members = group.members.filter((member) => member !== name);
    }
    const user = random.pick(activeUsers(world));
    world.groups[name] = { members: [user], bosses: true };
    return [
      ...rules
        .map((rule) => rule.split('.'))
        .map(([object, name]) => ['mutate', 'deleteSharingRule', { object, name }]),
      ['delete', name],
      ['insert', 'Group', { [name]: {} }],
      ['insert', 'GroupMember', { [linkName(name, user)]: { GroupId: name, UserOrGroupId: user } }],
    ];
  },

  toggleTerritoryUser(random, world) {
    const [name, { users }] = random.pick(Object.entries(world.territories));
    const user = random.maybe(0.5, users) ?? random.pick(activeUsers(world));
    return toggleLink(name, users, user, 'UserTerritory2Association', { Territory2Id: name, UserId: user });
  },

  moveTerritory(random, world) {
    const [name, territory] = random.pick(Object.entries(world.territories));
    const isInModel = (other: string) => world.territories[other].model === territory.model;
    territory.parent = random.maybe(0.8, before(world.territories, name).filter(isInModel));
    return [['update', name, { ParentTerritory2Id: territory.parent }]];
  },

  changeTerritoryLevels(random, world) {
    const [name, territory] = random.pick(Object.entries(world.territories));
    Object.assign(territory, {
      level: random.pick(['Read', 'Edit', 'All']),
      children: randomChildLevels(random),
    });
    return [
      ['update', name, { AccountAccessLevel: territory.level, ...childLevelFields(territory.children) }],
    ];
  },

  switchTerritoryModel(_, world) {
    world.activeModel = MODELS.find((model) => model !== world.activeModel);
    return [['mutate', 'activateTerritoryModel', { name: world.activeModel, replace: true }]];
  },
};
