import { byFoldedName, fold } from '../model/fold.ts';
import { memoize } from '../model/memo.ts';
import { type Group, type Org, type Principal, textOf } from '../model/org.ts';
import type { Target, TargetType } from '../model/rule.ts';
import type { GroupType } from '../model/setup-objects.ts';

const GROUP_TYPE: Readonly<Record<Exclude<TargetType, 'user' | 'guestUser'>, GroupType>> = {
  group: 'Regular',
  queue: 'Queue',
  role: 'Role',
  roleAndSubordinates: 'RoleAndSubordinates',
  roleAndSubordinatesInternal: 'RoleAndSubordinatesInternal',
  portalRole: 'Role',
  portalRoleAndSubordinates: 'RoleAndSubordinates',
  territory: 'Territory',
  territoryAndSubordinates: 'TerritoryAndSubordinates',
  managers: 'Manager',
  managerSubordinates: 'ManagerAndSubordinatesInternal',
  allInternalUsers: 'Organization',
  allPartnerUsers: 'PRMOrganization',
  allCustomerPortalUsers: 'AllCustomerPortal',
};

/** The user or group that a target names, if there is just one. */
export function findTarget(org: Org, { type, name = '' }: Target): Principal | undefined {
  if (type === 'user' || type === 'guestUser') {
    const user = org.usersByName.get(fold(name));
    return (user?.audience === 'guest') === (type === 'guestUser') ? user : undefined;
  }
  return groupsByName(org).get(fold(`${GROUP_TYPE[type]} ${type.startsWith('all') ? '' : name}`));
}

const groupsByName = memoize((org: Org): Map<string, Group> => {
  // A load can bring a second group of all users, which means the same as the first.
  const distinct = new Map<string, Group>();
  for (const group of org.groups.values()) distinct.set(`${group.type} ${namesOf(org, group)}`, group);
  return byFoldedName(distinct.values(), (group) =>
    namesOf(org, group).map((name) => `${group.type} ${name}`),
  );
});

function namesOf(org: Org, { type, name, relatedId = '' }: Group): string[] {
  if (type === 'Regular' || type === 'Queue') return [name];
  const territory = org.territories.get(relatedId);
  if (territory)
    return [`${territory.model}.${territory.name}`, ...(territory.active ? [territory.name] : [])];
  return [org.roles.get(relatedId)?.name ?? org.users.get(relatedId)?.username ?? ''];
}

/** Whether a queue lists `object` among those that it can own. */
export function canOwn(org: Org, queue: Group, object: string): boolean {
  return queueObjects(org).has(`${queue.id} ${object}`.toLowerCase());
}

const queueObjects = memoize(
  (org: Org): Set<string> =>
    new Set(
      org.rows
        .get('QueueSobject')
        ?.map(({ values }) => `${textOf(values, 'QueueId')} ${textOf(values, 'SobjectType')}`.toLowerCase()),
    ),
);
