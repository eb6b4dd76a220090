import { audienceOf } from '../reference/people.ts';
import { isAtLeast, levelOfDefault } from '../reference/reference.ts';
import {
  type ChildLevels,
  type Criteria,
  MAIN_MODEL,
  type Permissions,
  type Restriction,
  type Rule,
  type Share,
  type Target,
  type TerritoryRule,
  type World,
} from '../reference/world.ts';
import type { Random } from './random.ts';
import { activeUsers, namesOf, OBJECTS, OWNED } from './random-objects.ts';

export const DEPARTMENTS = ['North', 'South', null];

export function randomChildLevels(random: Random): ChildLevels {
  const level = () => random.pick(['None', 'None', 'Read', 'Edit']);
  return { Contact: level(), Case: level(), Opportunity: level() };
}

/** What a group can hold. Only `groups` may be nested, which keeps cycles out. */
export function randomMember(random: Random, world: World, groups: string[]): Target {
  const role = random.pick(Object.keys(world.roles));
  const choices = [
    random.pick(activeUsers(world)),
    random.pick(activeUsers(world)),
    random.pick(groups),
    `${random.pick(['role', 'role', 'roleAndSubordinates', 'roleAndSubordinatesInternal'])}:${role}`,
    randomTerritoryTarget(random, world),
  ];
  return random.pick(choices.filter(Boolean));
}

function randomTerritoryTarget(random: Random, world: World): Target {
  return `${random.pick(['territory', 'territoryAndSubordinates'])}:${random.pick(Object.keys(world.territories))}`;
}

/** One target of each kind. */
export function randomTargets(random: Random, world: World): Target[] {
  const { roles, groups, queues } = world;
  const typed = (names: string[], ...types: string[]) => types.map((type) => `${type}:${random.pick(names)}`);
  const portalRoles = Object.keys(roles).filter((name) => roles[name].portal);
  return [
    random.pick(activeUsers(world)),
    ...Object.keys(groups),
    random.pick(Object.keys(queues)),
    ...typed(Object.keys(roles), 'role', 'roleAndSubordinates', 'roleAndSubordinatesInternal'),
    ...typed(portalRoles, random.pick(['portalRole', 'portalRoleAndSubordinates'])),
    ...typed(activeUsers(world), 'managers', 'managerSubordinates'),
    randomTerritoryTarget(random, world),
    random.pick(['allInternalUsers', 'allPartnerUsers', 'allCustomerPortalUsers']),
  ];
}

function randomTarget(random: Random, world: World): Target {
  return random.maybe(0.15, activeUsers(world)) ?? random.pick(randomTargets(random, world));
}

const ITEMS = [
  ['Region__c', ['equals', 'notEqual'], ['North', 'north', 'South, 50%', '"Far, away", North', 'null', '']],
  ['Region__c', ['contains', 'notContain', 'startsWith'], ['orth', 'N', '%', '_', 'So, Fa']],
  ['Tier__c', ['equals', 'notEqual'], ['Gold', 'silver', 'GOLD,Bronze', '']],
  ['Score__c', ['equals', 'notEqual'], ['2.50', '0, 10', '']],
  ['Score__c', ['lessThan', 'greaterThan', 'lessOrEqual', 'greaterOrEqual'], ['0', '2.5', '1,000', 'USD 10']],
  ['Flag__c', ['equals', 'notEqual'], ['true', 'FALSE', '1', '0']],
  ['Due__c', ['equals', 'lessThan', 'greaterOrEqual'], ['2024-01-31', '2/1/2024']],
  ['Tags__c', ['includes', 'excludes'], ['a', 'a;b', 'c, a;b']],
];
const RECORD_TYPE_ITEM = ['RecordTypeId', ['equals', 'notEqual'], ['Product fault', 'Ask']];
const LOGIC = [
  [null, null, 'NOT 1'],
  [null, '1 OR 2', '1 and not 2'],
  ['(1 OR 2) AND 3', 'NOT (1 or 2) OR (3 AND 1)'],
];

function randomCriteria(random: Random, object: string): Criteria {
  if (random.chance(0.03)) return { where: [['CreatedById', 'notEqual', '']] };
  const where = random.several(1, 3, () => {
    const [field, operations, values] = random.pick(object === 'Case' ? [...ITEMS, RECORD_TYPE_ITEM] : ITEMS);
    return [field, random.pick(operations), random.pick(values)];
  });
  const logic = random.pick(LOGIC[where.length - 1]);
  return { where, ...(logic && { logic }) };
}

const KINDS = ['owner', 'owner', 'criteria', 'criteria', 'guest'];

export function randomRule(
  random: Random,
  world: World,
  object: string,
  kind = random.pick(object === 'Account' ? [...KINDS, 'territory'] : KINDS),
): Rule {
  if (kind === 'guest') {
    const guests = Object.keys(world.users).filter((name) => audienceOf(world, name) === 'guest');
    return { ...randomCriteria(random, object), to: random.pick(guests) };
  }
  const source = {
    owner: () => ({ from: random.maybe(0.15, Object.keys(world.queues)) ?? randomTarget(random, world) }),
    criteria: () => ({ ...randomCriteria(random, object), ownedByAll: random.chance(0.5) }),
    territory: () => ({ fromTerritory: randomTerritoryTarget(random, world) }),
  };
  return { ...source[kind](), ...randomGrant(random, world, object), active: random.chance(0.9) };
}

export function randomGrant(random: Random, world: World, object: string) {
  return {
    to: randomTarget(random, world),
    level: random.pick(['Read', 'Edit']),
    ...(object === 'Account' && { children: randomChildLevels(random) }),
  };
}

/** A share that an administrator may write, or undefined if the one drawn is not. */
export function randomShare(random: Random, world: World, object = random.pick(OWNED)): Share | undefined {
  const { default: internal, external, reasons } = world.objects[object];
  const share = {
    record: random.pick(namesOf(world, object)),
    ...randomGrant(random, world, object),
    cause: random.maybe(0.4, reasons) ?? 'Manual',
    ...(random.chance(0.15) && { expiresAt: '2999-01-01T00:00:00.000Z' }),
  };
  const isToInsider = share.to in world.users && audienceOf(world, share.to) === 'internal';
  const givesMore = !isAtLeast(levelOfDefault(isToInsider ? internal : external), share.level);
  const isToOwner = world.records[object][share.record]?.OwnerId === share.to;
  // Only a user with a manager is sure to have manager groups.
  const hasId = !share.to.startsWith('manager') || world.users[share.to.split(':')[1]].manager;
  const isAllowed = share.record && hasId && givesMore && !isToOwner && internal !== 'ControlledByParent';
  // A portal role's group is its role group, and a share has only the group.
  return isAllowed ? { ...share, to: share.to.replace('portalRole', 'role') } : undefined;
}

export function randomTerritoryRule(random: Random, world: World, model = MAIN_MODEL): TerritoryRule {
  const names = Object.keys(world.territories).filter((name) => world.territories[name].model === model);
  return {
    ...randomCriteria(random, 'Account'),
    territories: random.shuffled(names).slice(0, random.pick([1, 1, 2])),
    inherited: random.chance(0.5),
    active: random.chance(0.9),
  };
}

export function randomRestriction(random: Random): Restriction {
  const object = random.pick(OBJECTS);
  const parent =
    {
      Account: 'Parent',
      Project__c: 'Account__r',
      Milestone__c: 'Project__r',
      Step__c: 'Milestone__r',
      Staffing__c: 'Contact__r',
    }[object] ?? 'Account';
  const onAny = [
    "Region__c = 'NORTH, south'",
    'Region__c=$User.Department',
    "ISPICKVAL(Tier__c, 'Gold')=true",
    'Flag__c = true',
    `${parent}.Region__c = $User.Department`,
    `${parent}.Flag__c = true`,
  ];
  const onOwned = [
    'OwnerId = $User.Id',
    'Owner:User.ManagerId = $User.Id',
    'Owner:User.UserRoleId = $User.UserRoleId',
    "Owner:User.Department = 'North'",
  ];
  return {
    object,
    userCriteria: random.pick([
      '$User.IsActive = true',
      "$User.Department = 'north'",
      "$User.Department = 'South'",
      '$Permission.Trusted = false',
      '$Permission.Trusted = true',
    ]),
    recordFilter: random.pick(OWNED.includes(object) ? [...onAny, ...onOwned] : onAny),
    scoping: random.chance(0.3),
    active: random.chance(0.9),
  };
}

/** The fields that a profile or a permission set may mention, and so hide from everyone else. */
const GUARDED = [
  'Account.Score__c',
  'Contact.Region__c',
  'Case.AccountId',
  'Opportunity.Tier__c',
  'Milestone__c.Due__c',
];
const LADDER = ['read', 'edit', 'create', 'delete'];

function permissionsOn(random: Random, share: number, give: () => string[]): Permissions {
  return {
    objects: Object.fromEntries(random.some(share, OBJECTS).map((object) => [object, give()])),
    fields: Object.fromEntries(random.some(share, GUARDED).map((field) => [field, ['read']])),
  };
}

export function randomProfile(random: Random, share: number): Permissions {
  return permissionsOn(random, share, () => LADDER.slice(0, random.pick([0, 1, 2, 4, 4, 4])));
}

export function randomPermissionSet(random: Random): Permissions {
  const give = () =>
    random.pick([['read'], LADDER, LADDER, ['viewAll'], ['modifyAll'], ['read', 'viewAllFields']]);
  return {
    ...permissionsOn(random, 0.35, give),
    user: [...random.some(0.1, ['ViewAllData', 'ModifyAllData']), ...random.some(0.3, ['TransferAnyEntity'])],
    custom: random.some(0.5, ['Trusted']),
  };
}

/** Muting a permission mutes those that need it, as Salesforce's editor makes sure. */
export function randomMuting(random: Random): Permissions {
  const all = ['read', 'viewAll', 'viewAllFields', 'create', 'edit', 'delete', 'modifyAll'];
  return {
    ...permissionsOn(random, 0.6, () => all.slice(random.pick([0, 4, 5]))),
    fields: {},
    user: random.some(0.5, ['ViewAllData', 'TransferAnyEntity']),
    custom: random.some(0.5, ['Trusted']),
  };
}
