import { audienceOf, isActive } from '../reference/people.ts';
import {
  type Fields,
  fieldsOf,
  mastersOf,
  type Named,
  type World,
  type WorldObject,
} from '../reference/world.ts';
import type { Random } from './random.ts';

export const OWNED = ['Account', 'Contact', 'Case', 'Opportunity', 'Project__c'];
/** A detail, a detail of that, and a junction. */
export const DETAILS = ['Milestone__c', 'Step__c', 'Staffing__c'];
export const OBJECTS = [...OWNED, ...DETAILS];
export const REASONS = ['Expert__c', 'Audit__c'];

/** The fields that every object has, with so few values that records often agree. */
export const VALUES = {
  Region__c: ['North', 'north', 'South', 'Far, away', '50%', null],
  Tier__c: ['Gold', 'Silver', 'Bronze', null],
  Score__c: [-1, 0, 2.5, 10, 1000, 20000, null],
  Flag__c: [true, false],
  Due__c: ['2023-12-31', '2024-01-31', '2024-02-01', null],
  Tags__c: ['a', 'a;b', 'b;c', 'ab', null],
};

const COMMON_FIELDS = {
  Region__c: { type: 'Text' },
  Tier__c: { type: 'Picklist' },
  Score__c: { type: 'Number' },
  Flag__c: { type: 'Checkbox' },
  Due__c: { type: 'Date' },
  Tags__c: { type: 'MultiselectPicklist' },
};

export function randomObjects(random: Random): Named<WorldObject> {
  const master = (to: string, childRelationshipName: string) => ({
    type: 'MasterDetail',
    to,
    childRelationshipName,
    reparentableMasterDetail: true,
    writeRequiresMasterRead: random.chance(0.5),
  });
  const lookups = {
    Project__c: { Account__c: { type: 'Lookup', to: 'Account', childRelationshipName: 'Projects__r' } },
    Milestone__c: { Project__c: master('Project__c', 'Milestones__r') },
    Step__c: { Milestone__c: master('Milestone__c', 'Steps__r') },
    Staffing__c: {
      Project__c: master('Project__c', 'Staffings__r'),
      Contact__c: master('Contact', 'Staffings__r'),
    },
  };
  const objects = Object.fromEntries(
    OBJECTS.map((name) => [
      name,
      {
        fields: { ...COMMON_FIELDS, ...lookups[name] },
        ...(OWNED.includes(name) && { ...randomDefaults(random, name), reasons: [...REASONS] }),
      },
    ]),
  );
  objects.Case.recordTypes = { Bug: 'Product fault', Ask: 'Question' };
  objects.Project__c.hierarchy = random.chance(0.5);
  return objects;
}

/** Mostly Private, because an open default hides what the other mechanisms do. */
export function randomDefaults(random: Random, object: string) {
  if (object === 'Contact' && random.chance(0.4)) {
    return { default: 'ControlledByParent', external: random.pick(['Private', 'ControlledByParent']) };
  }
  const models = ['Private', 'Read', 'ReadWrite', 'ReadWriteTransfer', 'FullAccess'];
  const internal = random.maybe(0.2, models.slice(1)) ?? 'Private';
  return { default: internal, external: random.pick(models.slice(0, models.indexOf(internal) + 1)) };
}

export function namesOf(world: World, object: string): string[] {
  return Object.keys(world.records[object] ?? {});
}

/** The users who can be given something. */
export function activeUsers(world: World): string[] {
  return Object.keys(world.users).filter(
    (name) => isActive(world, name) && audienceOf(world, name) !== 'guest',
  );
}

export function randomOwner(random: Random, world: World, object: string): string {
  const queues = Object.keys(world.queues).filter((name) => world.queues[name].objects.includes(object));
  const unshared = activeUsers(world).filter((name) => /Automated|Lite/.test(world.users[name].type));
  return random.maybe(0.25, queues) ?? random.maybe(0.1, unshared) ?? random.pick(activeUsers(world));
}

/** All of a record but its owner. Its lookups name records that were made before it. */
export function randomFields(random: Random, world: World, object: string, name?: string): Fields {
  const lookups = Object.entries(fieldsOf(world, object))
    .filter(([, { to }]) => to)
    .map(([field, { type, to }]) => {
      const all = namesOf(world, to);
      const earlier = all.includes(name) ? all.slice(0, all.indexOf(name)) : all;
      return [field, random.maybe(type === 'MasterDetail' ? 1 : 0.8, earlier)];
    });
  const special = {
    Account: () => ({ IsExcludedFromRealign: random.chance(0.25) }),
    Case: () => ({ RecordTypeId: random.pick(['Bug', 'Ask']) }),
    Opportunity: () => ({
      IsPrivate: random.chance(0.25),
      Territory2Id: random.maybe(0.5, Object.keys(world.territories)),
    }),
  };
  const common = Object.entries(VALUES).map(([field, values]) => [field, random.pick(values)]);
  return { ...Object.fromEntries([...common, ...lookups]), ...special[object]?.() };
}

/** Undefined for a detail when there is no master to give it. */
export function randomRecord(random: Random, world: World, object: string): Fields | undefined {
  const fields = randomFields(random, world, object);
  if (OWNED.includes(object)) return { ...fields, OwnerId: randomOwner(random, world, object) };
  return mastersOf(world, object).every(([field]) => fields[field]) ? fields : undefined;
}

export const ASSOCIATIONS = [
  'AccountTeamMember',
  'OpportunityTeamMember',
  'CaseTeamMember',
  'ObjectTerritory2Association',
];

/** A team member or a territory assignment. Undefined if the world has that one, or has nothing to link. */
export function randomAssociation(random: Random, world: World, object: string): Fields | undefined {
  const record = (object: string) => random.pick(namesOf(world, object));
  const user = random.pick(activeUsers(world));
  const level = random.pick(['Read', 'Edit']);
  const childLevel = () => random.pick(['None', 'Read', 'Edit']);
  const fields = {
    AccountTeamMember: {
      AccountId: record('Account'),
      UserId: user,
      AccountAccessLevel: level,
      ContactAccessLevel: childLevel(),
      CaseAccessLevel: childLevel(),
      OpportunityAccessLevel: childLevel(),
    },
    OpportunityTeamMember: {
      OpportunityId: record('Opportunity'),
      UserId: user,
      OpportunityAccessLevel: level,
    },
    CaseTeamMember: { ParentId: record('Case'), MemberId: user, AccessLevel: level },
    ObjectTerritory2Association: {
      ObjectId: record('Account'),
      Territory2Id: random.pick(Object.keys(world.territories)),
    },
  }[object];
  const ends = (row: Fields) => Object.values(row).slice(0, 2).join();
  const isNew = Object.values(world.records[object] ?? {}).every((row) => ends(row) !== ends(fields));
  return isNew && Object.values(fields).every(Boolean) ? fields : undefined;
}
