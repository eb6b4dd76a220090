import { type Fields, MAIN_MODEL, type Named, type Target, type World } from './world.ts';

// Section 3 of the sharing model: who is in a target, and who inherits from it.

export function audienceOf(world: World, user: string): 'internal' | 'external' | 'guest' {
  const { type = 'Standard' } = world.users[user];
  if (type === 'Guest') return 'guest';
  return type === 'Standard' || type === 'AutomatedProcess' ? 'internal' : 'external';
}

export function isActive(world: World, user: string): boolean {
  return world.users[user].active !== false;
}

/** A user's record, as rules read it. */
export function userFields(world: World, name: string): Fields {
  const { role, manager, type = 'Standard', fields } = world.users[name];
  const IsActive = isActive(world, name);
  return {
    Id: name,
    Username: name,
    UserRoleId: role,
    ManagerId: manager,
    UserType: type,
    IsActive,
    ...fields,
  };
}

/** What is above `name` in a tree, nearest first. */
export function above(tree: Named<object>, name: string | null | undefined, link = 'parent'): string[] {
  const next = tree[name]?.[link];
  return next ? [next, ...above(tree, next, link)] : [];
}

export function isAtOrBelow(
  tree: Named<object>,
  name: string | null | undefined,
  top: string,
  link?: string,
) {
  return name === top || above(tree, name, link).includes(top);
}

export function isInActiveModel(world: World, territory: string): boolean {
  return (world.territories[territory].model ?? MAIN_MODEL) === world.activeModel;
}

/** The territories that a target names, if it names any. */
export function territoriesOf(world: World, target: Target): string[] {
  const [type, name] = target.split(':');
  return Object.keys(world.territories)
    .filter((territory) => isInActiveModel(world, territory))
    .filter((territory) =>
      type === 'territoryAndSubordinates'
        ? isAtOrBelow(world.territories, territory, name)
        : type === 'territory' && territory === name,
    );
}

/** The roles that a target names, if it names any. */
function rolesOf(world: World, target: Target): string[] {
  const [type, name] = target.split(':');
  const subtree = Object.keys(world.roles).filter((role) => isAtOrBelow(world.roles, role, name));
  if (type === 'role' || type === 'portalRole') return [name];
  if (type === 'roleAndSubordinates' || type === 'portalRoleAndSubordinates') return subtree;
  return type === 'roleAndSubordinatesInternal' ? subtree.filter((role) => !world.roles[role].portal) : [];
}

function groupNamed(world: World, target: Target) {
  return world.groups[target] ?? world.queues[target];
}

/** A target with its groups and queues opened up, to any depth. */
function leavesOf(world: World, target: Target): Target[] {
  return groupNamed(world, target)?.members.flatMap((member) => leavesOf(world, member)) ?? [target];
}

export function isMember(world: World, user: string, target: Target): boolean {
  const { role, type } = world.users[user];
  const isInternal = audienceOf(world, user) === 'internal';
  return leavesOf(world, target).some((leaf) => {
    const [kind, name] = leaf.split(':');
    switch (kind) {
      case 'allInternalUsers':
        return isInternal;
      case 'allPartnerUsers':
        return type === 'PowerPartner';
      case 'allCustomerPortalUsers':
        return type === 'PowerCustomerSuccess' || type === 'CustomerSuccess';
      case 'managers':
        return above(world.users, name, 'manager').includes(user);
      case 'managerSubordinates':
        return isAtOrBelow(world.users, user, name, 'manager');
      case 'roleAndSubordinatesInternal':
        return isInternal && rolesOf(world, leaf).includes(role);
      case 'territory':
      case 'territoryAndSubordinates':
        return territoriesOf(world, leaf).some((one) => world.territories[one].users?.includes(user));
      default:
        return leaf === user || rolesOf(world, leaf).includes(role);
    }
  });
}

export function isSuperior(world: World, user: string, role: string | null | undefined): boolean {
  return above(world.roles, role).includes(world.users[user].role);
}

/** Whether `user` gets what is shared with `target` by being above it. */
export function inheritsFrom(world: World, user: string, target: Target): boolean {
  if (/^manager(s|Subordinates):/.test(target) || groupNamed(world, target)?.bosses === false) return false;
  const members = Object.keys(world.users).filter(
    (name) => isActive(world, name) && isMember(world, name, target),
  );
  const roles = [
    // A role counts even with no member in it.
    ...leavesOf(world, target).map((leaf) => /^(?:role|portalRole)\w*:(.+)/.exec(leaf)?.[1]),
    ...members.map((name) => world.users[name].role),
  ];
  return roles.some((role) => isSuperior(world, user, role));
}
