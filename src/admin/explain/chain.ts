import { SUBJECT } from '../../access/key.ts';
import { membersOf, ownReach, territoriesOf } from '../../access/membership.ts';
import { memoize } from '../../model/memo.ts';
import {
  ancestorsOf,
  descendantsOf,
  type Group,
  isUser,
  type Org,
  type Principal,
  type Role,
  type Row,
  type Territory,
  type User,
} from '../../model/org.ts';
import { isWrittenByUsers } from '../../model/setup-objects.ts';
import { labelOf } from '../words.ts';
import type { Mention, Step, Told } from './step.ts';

/* How a user comes to hold a key. That they do hold it is known already; these functions only find the way. */

const bySeq = <Item extends Row>(items: ReadonlyMap<string, Item>): Map<number, Item> =>
  new Map([...items.values()].map((item) => [item.seq, item]));

const subjects = memoize((org: Org) => ({
  users: bySeq(org.users),
  groups: bySeq(org.groups),
  territories: bySeq(org.territories),
}));

/** Who an owner's or a grantee's key stands for. */
export function principalOfKey(org: Org, key: number): Principal | undefined {
  return subjects(org)[key % 2 === 0 ? 'users' : 'groups'].get(Math.floor(key / SUBJECT));
}

export function territoryOfKey(org: Org, key: number): Territory | undefined {
  return subjects(org).territories.get(Math.floor(key / SUBJECT));
}

export function mentionOf(principal: Principal): Mention {
  return { object: isUser(principal) ? 'User' : 'Group', id: principal.id };
}

const GROUP_WORDS: Readonly<Record<Group['type'], readonly [Step['kind'], (name: string) => string]>> = {
  Regular: ['Group', (name) => `the group ${name}`],
  Queue: ['Queue', (name) => `the queue ${name}`],
  Role: ['Role', (name) => `the role ${name}`],
  RoleAndSubordinates: ['Role', (name) => `the role ${name} and its subordinates`],
  RoleAndSubordinatesInternal: ['Role', (name) => `the role ${name} and its internal subordinates`],
  Territory: ['Territory', (name) => `the territory ${name}`],
  TerritoryAndSubordinates: ['Territory', (name) => `the territory ${name} and its subordinates`],
  Manager: ['Manager', (name) => `the management chain of ${name}`],
  ManagerAndSubordinatesInternal: ['Manager', (name) => `the team of ${name}`],
  Organization: ['Group', (name) => `the group ${name}`],
  PRMOrganization: ['Group', (name) => `the group ${name}`],
  AllCustomerPortal: ['Group', (name) => `the group ${name}`],
};

/** A user or a group inside a sentence. */
export function nounOf(principal: Principal): string {
  return isUser(principal) ? labelOf(principal) : GROUP_WORDS[principal.type][1](labelOf(principal));
}

/** The same at the start of one. A name stays as it is written. */
export function subjectOf(principal: Principal): string {
  return isUser(principal) ? labelOf(principal) : nounOf(principal).replace('the', 'The');
}

/** The steps from a user to the user or group whose access they have. */
export function chainTo(org: Org, user: User, target: Principal): Told[] {
  if (isUser(target)) return target === user ? [] : above(user, target);
  const own = ownReach(org, user).groups;
  const direct = descend(org, target, (member) => (isUser(member) ? member === user : own.has(member)));
  if (direct) return joining(user, direct);

  const roles = new Set<Role | undefined>(user.role && descendantsOf(user.role));
  const isSubordinate = (other: User): boolean => other.active && roles.has(other.role);
  const isRoleBelow = (group: Group): boolean => roles.has(org.roles.get(group.relatedId ?? ''));
  const subordinateIn = (member: Principal): User | undefined =>
    !isUser(member) && member.type.startsWith('Manager')
      ? undefined
      : membersOf(org, member).find(isSubordinate);
  const inherited = descend(
    org,
    target,
    (member) => (!isUser(member) && isRoleBelow(member)) || subordinateIn(member) !== undefined,
  );
  const [first] = inherited ?? [];
  if (!inherited || !first) return [];
  const subordinate = !isUser(first) && isRoleBelow(first) ? undefined : subordinateIn(first);
  return subordinate
    ? [...above(user, subordinate), ...joining(subordinate, inherited)]
    : [...above(user, first), ...joining(first, inherited)];
}

/** The shortest nesting from a user or a system group that `isStart` accepts, out to `target`. */
function descend(org: Org, target: Group, isStart: (member: Principal) => boolean): Principal[] | undefined {
  const nestings = new Map<Principal, Principal[]>([[target, [target]]]);
  for (const [principal, nesting] of nestings) {
    if (!isUser(principal) && isWrittenByUsers(principal.type)) {
      for (const member of org.members.get(principal.id) ?? [])
        if (!nestings.has(member)) nestings.set(member, [member, ...nesting]);
    } else if (isStart(principal)) return nesting;
  }
  return undefined;
}

function joining(first: Principal, nesting: readonly Principal[]): Told[] {
  const outer = nesting.filter((each) => each !== first);
  return outer.map((group, index) =>
    stepOf(group, `${subjectOf(outer[index - 1] ?? first)} is in ${nounOf(group)}.`),
  );
}

function stepOf(principal: Principal, text: string): Told {
  if (isUser(principal))
    return { kind: 'Subordinate', name: labelOf(principal), ...mentionOf(principal), text };
  const name = `${labelOf(principal)}${principal.type.includes('Subordinates') ? ' and subordinates' : ''}`;
  return { kind: GROUP_WORDS[principal.type][0], name, ...mentionOf(principal), text };
}

function above(user: User, lower: Principal): Told[] {
  const { role } = user;
  if (!role) return [];
  const name = labelOf(role);
  return [
    { kind: 'Role', name, object: 'UserRole', id: role.id, text: `${labelOf(user)} is in the role ${name}.` },
    {
      ...stepOf(lower, `That role is above ${nounOf(lower)}.`),
      mentions: isUser(lower) ? [{ ...mentionOf(lower), fields: ['UserRoleId'] }] : [],
    },
  ];
}

/** The steps from a user to a territory whose records they reach. */
export function chainToTerritory(org: Org, user: User, target: Territory): Told[] {
  const line = [target, ...ancestorsOf(target)];
  const homeOf = (member: User): Territory | undefined =>
    line.find((territory) => territoriesOf(org, member).includes(territory));
  const below = user.role ? descendantsOf(user.role).flatMap(({ users }) => users) : [];
  const member = [user, ...below].find((each) => each.active && homeOf(each));
  const home = member && homeOf(member);
  if (!member || !home) return [];
  const step = (territory: Territory, subject: string): Told => ({
    kind: 'Territory',
    name: labelOf(territory),
    object: 'Territory2',
    id: territory.id,
    text: `${subject} the territory ${labelOf(territory)}.`,
  });
  return [
    ...chainTo(org, user, member),
    step(home, `${labelOf(member)} is assigned to`),
    ...(home === target ? [] : [step(target, 'That territory is above')]),
  ];
}
