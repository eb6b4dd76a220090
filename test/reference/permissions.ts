import { audienceOf } from './people.ts';
import { fieldsOf, type Permissions, type World } from './world.ts';

// Section 8 of the sharing model. A permission is a line of text here: `Account read`, `Account.Rating edit`,
// `ViewAllData`.

const CRUD = ['read', 'create', 'edit', 'delete'];

function linesOf({ objects, fields, user = [], custom = [] }: Permissions = {}): string[] {
  const named = Object.entries({ ...objects, ...fields });
  return [...named.flatMap(([name, given]) => given.map((one) => `${name} ${one}`)), ...user, ...custom];
}

function profileOf(world: World, user: string): Permissions {
  if (audienceOf(world, user) === 'guest') {
    const ruled = Object.entries(world.rules).filter(([, rule]) => rule.to === user);
    const objects = Object.fromEntries(ruled.map(([name]) => [name.split('.')[0], ['read']]));
    return world.profiles[user] ?? { objects };
  }
  const { profile = 'Standard' } = world.users[user];
  if (profile === 'Admin') return { user: ['ModifyAllData'] };
  const usual = Object.keys(world.objects).map((object) => [object, CRUD]);
  const deployed = world.profiles[profile];
  if (!deployed || profile !== 'Standard') return deployed ?? { objects: Object.fromEntries(usual) };
  const onActivity = (object: string) =>
    deployed.user?.includes(`Edit${object}`)
      ? CRUD
      : deployed.user?.includes('ActivitiesAccess')
        ? ['read']
        : [];
  return {
    ...deployed,
    objects: { Task: onActivity('Task'), Event: onActivity('Event'), ...deployed.objects },
  };
}

/** Every permission that the user's profile, sets and groups add up to. */
export function permissionsOf(world: World, user: string): string[] {
  const assigned = (world.users[user].assigned ?? []).flatMap((name) => {
    if (Date.parse(world.users[user].until?.[name]) <= Date.now()) return [];
    const { sets = [name], mutes } = world.permissionSetGroups[name] ?? {};
    const muted = linesOf(mutes);
    return sets.flatMap((set) => linesOf(world.permissionSets[set])).filter((line) => !muted.includes(line));
  });
  return [...linesOf(profileOf(world, user)), ...assigned];
}

export function objectPermissions(world: World, user: string, object: string) {
  const isClosed = world.objects[object]?.inDevelopment && world.users[user].profile !== 'Admin';
  const lines = isClosed ? [] : permissionsOf(world, user);
  const has = (permission: string) => lines.includes(`${object} ${permission}`);
  const audience = audienceOf(world, user);
  const modifyAll = audience === 'internal' && (has('modifyAll') || lines.includes('ModifyAllData'));
  const viewAll = modifyAll || (audience === 'internal' && (has('viewAll') || lines.includes('ViewAllData')));
  return {
    read: viewAll || has('read'),
    edit: modifyAll || (audience !== 'guest' && has('edit')),
    delete: modifyAll || (audience !== 'guest' && has('delete')),
    transfer: lines.includes('TransferAnyEntity'),
    viewAll,
    modifyAll,
  };
}

/** Whether the user may read a field of the records that they can read. */
export function canReadField(world: World, user: string, object: string, name: string): boolean {
  const field = fieldsOf(world, object)[name];
  if (field?.required || field?.type === 'MasterDetail' || world.users[user].profile === 'Admin') return true;
  const full = `${object}.${name}`;
  const sets = [...Object.values(world.profiles), ...Object.values(world.permissionSets)];
  const lines = permissionsOf(world, user);
  const isMentioned = sets.some(({ fields = {} }) => full in fields);
  return !isMentioned || lines.includes(`${full} read`) || lines.includes(`${object} viewAllFields`);
}
