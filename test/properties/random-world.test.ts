import { expect, test } from 'vitest';
import { best, Reference } from '../reference/reference.ts';
import type { World } from '../reference/world.ts';
import { viewers } from './agreement.ts';
import { Random } from './random.ts';
import { CHANGE_KINDS, randomChange } from './random-change.ts';
import { namesOf, OBJECTS } from './random-objects.ts';
import { randomWorld } from './random-world.ts';

// Agreement with the reference says nothing about a mechanism that never decides an answer. These are among
// the orgs that `reads.test.ts` tries, in the main suite and the slow one.
const references = [1, 2, 3, 4].map((seed) => new Reference(randomWorld(new Random(seed))));

function questions({ world }: Reference) {
  const records = OBJECTS.flatMap((object) => namesOf(world, object));
  return viewers(world).flatMap((user) => records.map((record) => [user, record]));
}

const CAUSES = [
  ...['Default', 'Owner', 'Manual', 'Expert__c', 'Rule', 'GuestRule', 'Team', 'Territory', 'TerritoryRule'],
  ...['ImplicitParent', 'ImplicitChild', 'ControlledByParent'],
];

test.each(CAUSES)('%s alone gives someone their level', (cause) => {
  const decides = (reference: Reference) =>
    questions(reference).some(([user, record]) => {
      const levelOf = (grants) => best(grants.map(({ level }) => level));
      const grants = reference.grants(user, record);
      const level = reference.level(user, record);
      return level === levelOf(grants) && level !== levelOf(grants.filter((grant) => grant.cause !== cause));
    });
  expect(references.some(decides)).toBe(true);
});

const set = (named, values) => Object.values(named).map((item) => Object.assign(item, values));
const rulesWith = ({ rules }: World, key: string) => Object.values(rules).filter((rule) => rule[key]);
const dropTargets = (shape: RegExp) => (world: World) => {
  const isKept = (target: string) => !shape.test(target);
  set(
    Object.values(world.rules).filter(({ to }) => !isKept(to)),
    { active: false },
  );
  world.shares = world.shares.filter(({ to }) => isKept(to));
  for (const group of Object.values({ ...world.groups, ...world.queues }))
    group.members = group.members.filter(isKept);
};
const dropPermission = (permission: string) => (world: World) => {
  for (const set of Object.values(world.permissionSets)) {
    for (const list of [...Object.values(set.objects), set.user, set.custom]) {
      if (list.includes(permission)) list[list.indexOf(permission)] = 'nothing';
    }
  }
};

const WITHOUT: Record<string, (world: World) => unknown> = {
  'the role hierarchy': ({ roles }) => set(roles, { parent: null }),
  'the hierarchy switch': ({ objects }) => set(objects, { hierarchy: true }),
  'external defaults': ({ objects }) =>
    Object.values(objects).map((one) => set([one], { external: one.default })),
  'inactive users': ({ users }) => set(users, { active: true }),
  'groups that leave out bosses': ({ groups }) => set(groups, { bosses: true }),
  'queues that leave out bosses': ({ queues }) => set(queues, { bosses: true }),
  'queue members': ({ queues }) => set(queues, { members: [] }),
  'group targets': dropTargets(/^Group/),
  'role targets': dropTargets(/^role:/),
  'targets with subordinates': dropTargets(/^roleAndSubordinates:/),
  'internal-only targets': dropTargets(/^roleAndSubordinatesInternal:/),
  'portal role targets': dropTargets(/^portalRole/),
  'territory targets': dropTargets(/^territory/),
  'manager groups': dropTargets(/^manager/),
  'all-users targets': dropTargets(/^all/),
  'owner rules': (world) => set(rulesWith(world, 'from'), { active: false }),
  'criteria rules': (world) => set(rulesWith(world, 'where'), { active: false }),
  'inactive rules': ({ rules }) => set(rules, { active: true }),
  'filter logic': ({ rules }) => set(rules, { logic: undefined }),
  includeRecordsOwnedByAll: ({ rules }) => set(rules, { ownedByAll: true }),
  accountSettings: ({ rules }) => set(rules, { children: {} }),
  "roles' child levels": ({ roles }) => set(roles, { children: {} }),
  'private opportunities': ({ records }) => set(records.Opportunity, { IsPrivate: false }),
  'ControlledByParent contacts': ({ objects }) => set([objects.Contact], { default: 'Private' }),
  writeRequiresMasterRead: ({ objects }) =>
    Object.values(objects).map(({ fields }) => set(fields, { writeRequiresMasterRead: false })),
  profiles: ({ users }) => set(users, { profile: 'Standard' }),
  muting: ({ permissionSetGroups }) => set(permissionSetGroups, { mutes: {} }),
  'View All': dropPermission('viewAll'),
  'Modify All': dropPermission('modifyAll'),
  'custom permissions': dropPermission('Trusted'),
  'restriction rules': ({ restrictions }) => set(restrictions, { active: false }),
  'the territory hierarchy': ({ territories }) => set(territories, { parent: null }),
  'inherited assignment rules': ({ territoryRules }) => set(territoryRules, { inherited: false }),
  'assignment by hand': ({ records }) => set([records], { ObjectTerritory2Association: {} }),
  "opportunities' territories": ({ records }) => set(records.Opportunity, { Territory2Id: null }),
  IsExcludedFromRealign: ({ records }) => set(records.Account, { IsExcludedFromRealign: false }),
};

test.each(Object.keys(WITHOUT))('some level would differ without %s', (mechanism) => {
  const differs = (reference: Reference) => {
    const world = structuredClone(reference.world);
    WITHOUT[mechanism](world);
    const without = new Reference(world);
    return questions(reference).some(
      (question) => without.level(...question) !== reference.level(...question),
    );
  };
  expect(references.some(differs)).toBe(true);
});

test('every kind of change can be made', () => {
  const random = new Random(1);
  const isPossible = (kind: string) => references.some(({ world }) => randomChange(random, world, kind));
  expect(CHANGE_KINDS.filter((kind) => !isPossible(kind))).toEqual([]);
});
