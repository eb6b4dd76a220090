import { emptyWorld, MAIN_MODEL, type Share, type User, type World } from '../reference/world.ts';
import { shareName } from '../support/description.ts';
import type { Random } from './random.ts';
import {
  ASSOCIATIONS,
  activeUsers,
  OBJECTS,
  OWNED,
  randomAssociation,
  randomObjects,
  randomRecord,
} from './random-objects.ts';
import {
  DEPARTMENTS,
  randomChildLevels,
  randomMember,
  randomMuting,
  randomPermissionSet,
  randomProfile,
  randomRestriction,
  randomRule,
  randomShare,
  randomTargets,
  randomTerritoryRule,
} from './random-sharing.ts';

export const MODELS = [MAIN_MODEL, 'Draft'];

/** A small org in which every mechanism of the sharing model is at work. `openOrg` takes it as it is. */
export function randomWorld(random: Random): World {
  const world = { ...emptyWorld(), objects: randomObjects(random) };
  addPermissions(random, world);
  addRoles(random, world);
  addUsers(random, world);
  addTerritories(random, world);
  addGroups(random, world);
  addRules(random, world);
  addRecords(random, world);
  const grantees = activeUsers(world).filter((name) => world.shares.some(({ to }) => to === name));
  for (const name of random.shuffled(grantees).slice(0, 2)) world.users[name].active = false;
  return world;
}

function addPermissions(random: Random, world: World) {
  const standard = randomProfile(random, 0.2);
  const usual = Object.fromEntries(OBJECTS.map((object) => [object, ['read', 'create', 'edit', 'delete']]));
  world.profiles = {
    Standard: { ...standard, objects: { ...usual, ...standard.objects } },
    Limited: randomProfile(random, 0.85),
    Shop: { ...randomProfile(random, 0.85), license: 'Guest User License' },
  };
  for (const name of ['SetA', 'SetB', 'SetC']) world.permissionSets[name] = randomPermissionSet(random);
  world.permissionSetGroups = {
    Bundle: { sets: ['SetA', 'SetB'], mutes: randomMuting(random) },
    Plain: { sets: ['SetC'] },
  };
}

function addRoles(random: Random, world: World) {
  for (let index = 0; index < 8; index++) {
    const parent = random.maybe(0.9, Object.keys(world.roles).slice(-4));
    world.roles[`Role${index}`] = { parent, children: randomChildLevels(random) };
  }
  const portal = (parent: string, portal: string) => ({
    parent,
    portal,
    children: randomChildLevels(random),
  });
  world.roles.PartnerBoss = portal(random.pick(rolesFor(world, 'Standard')), 'Partner');
  world.roles.PartnerRep = portal('PartnerBoss', 'Partner');
  world.roles.Customer = portal(random.pick(rolesFor(world, 'Standard')), 'CustomerPortal');
}

export function rolesFor(world: World, type = 'Standard'): string[] {
  const portal = { PowerPartner: 'Partner', PowerCustomerSuccess: 'CustomerPortal' }[type];
  if (!portal && type !== 'Standard' && type !== 'AutomatedProcess') return [];
  return Object.keys(world.roles).filter((name) => world.roles[name].portal === portal);
}

export function assignable(world: World): string[] {
  return Object.keys({ ...world.permissionSets, ...world.permissionSetGroups });
}

export function randomUser(random: Random, world: World, type = 'Standard'): User {
  return {
    type,
    role: random.maybe(0.9, rolesFor(world, type)),
    profile: random.pick(['Standard', 'Standard', 'Limited']),
    manager: random.maybe(0.6, activeUsers(world)),
    assigned: random.some(0.15, assignable(world)),
    fields: { Department: random.pick(DEPARTMENTS) },
  };
}

function addUsers(random: Random, world: World) {
  for (const name of ['ann', 'bob', 'cy', 'dee', 'eve', 'fay', 'gus', 'hal', 'ida']) {
    world.users[name] = randomUser(random, world);
  }
  const others = {
    robot: 'AutomatedProcess',
    pam: 'PowerPartner',
    pete: 'PowerPartner',
    carl: random.pick(['PowerCustomerSuccess', 'CustomerSuccess']),
    lite: 'CspLitePortal',
  };
  for (const [name, type] of Object.entries(others)) world.users[name] = randomUser(random, world, type);
  // Deployed roles have no portal type, so a partner may well be in an ordinary one.
  if (random.chance(0.5)) world.users.pete.role = random.pick(rolesFor(world));
  // Of the two sites, only Shop has a profile.
  world.users.Shop = { type: 'Guest' };
  world.users.Blog = { type: 'Guest' };
}

function addTerritories(random: Random, world: World) {
  for (const [model, count] of [
    [MAIN_MODEL, 5],
    ['Draft', 2],
  ]) {
    const names = Array.from({ length: count }, (_, index) => `${model}Area${index}`);
    for (const [index, name] of names.entries()) {
      world.territories[name] = {
        model,
        parent: random.maybe(0.8, names.slice(0, index)),
        users: random.shuffled(activeUsers(world)).slice(0, random.pick([0, 1, 2, 2])),
        level: random.pick(['Read', 'Read', 'Edit', 'All']),
        children: randomChildLevels(random),
      };
    }
    for (const name of names.slice(1))
      world.territoryRules[`${name}Rule`] = randomTerritoryRule(random, world, model);
  }
}

function addGroups(random: Random, world: World) {
  const group = () => ({
    members: [...new Set(random.several(1, 3, () => randomMember(random, world, Object.keys(world.groups))))],
    bosses: random.chance(0.5),
  });
  for (const name of ['GroupA', 'GroupB', 'GroupC', 'GroupD']) world.groups[name] = group();
  for (const name of ['QueueA', 'QueueB'])
    world.queues[name] = { ...group(), objects: ['Case', 'Project__c'] };
}

function addRules(random: Random, world: World) {
  const add = (object: string, kind: string, more = {}) => {
    world.rules[`${object}.${random.name('Rule')}`] = { ...randomRule(random, world, object, kind), ...more };
  };
  for (const to of randomTargets(random, world))
    add(random.pick(OWNED), random.pick(['owner', 'criteria']), { to });
  for (const kind of ['territory', 'guest']) add('Account', kind);
  add('Account', 'territory', { fromTerritory: `territoryAndSubordinates:${MAIN_MODEL}Area0` });
  for (const object of random.some(0.6, OWNED)) add(object, 'guest');
  for (const rule of random.several(3, 6, () => randomRestriction(random))) {
    world.restrictions[random.name('Restriction')] = rule;
  }
}

function addRecords(random: Random, world: World) {
  for (const object of [...OBJECTS, ...ASSOCIATIONS]) {
    world.records[object] = {};
    const [make, count] = OBJECTS.includes(object) ? [randomRecord, 16] : [randomAssociation, 3];
    for (let index = 0; index < count; index++) {
      const fields = make(random, world, object);
      if (fields) world.records[object][`${recordPrefix(object)}${index}`] = fields;
    }
  }
  for (let tries = 0; tries < 30; tries++) {
    const share = randomShare(random, world);
    if (share) putShare(world, share);
  }
}

export const recordPrefix = (object: string) => `${object.replace('__c', '').toLowerCase()}_`;

/** The same record, grantee and cause again replaces the share. */
export function putShare(world: World, share: Share) {
  world.shares = [...world.shares.filter((other) => shareName(other) !== shareName(share)), share];
}
