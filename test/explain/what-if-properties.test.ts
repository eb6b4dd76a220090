import { expect, test } from 'vitest';
import { perform } from '../properties/perform.ts';
import { Random, seeds } from '../properties/random.ts';
import { randomChange } from '../properties/random-change.ts';
import { namesOf, OBJECTS } from '../properties/random-objects.ts';
import { randomWorld } from '../properties/random-world.ts';
import { Reference } from '../reference/reference.ts';
import { ruleDefinition } from '../support/description.ts';
import { createOrg } from '../support/org.ts';
import { impactOf } from './asking.ts';

const KINDS = `createRule createRule rewriteRule retargetRule toggleRule deleteRule editRuleTwice setDefault setDefault
  toggleHierarchy createRestriction toggleRestriction deleteRestriction editProfile editPermissionSet editMuting
  saveTerritoryRule deleteTerritoryRule changeRole changeRole moveRole toggleMember toggleMember toggleAssignment`;

/** The `ProposedChange` that stands for one call of a random change. */
function proposalOf(org, [method, name, args, rule]) {
  if (method === 'saveRule') {
    const { accountSettings, ...input } = ruleDefinition(args, rule, (text) => org.names.target(text));
    const { Contact = 'None', Case = 'None', Opportunity = 'None' } = accountSettings ?? {};
    const levels = {
      contactAccessLevel: Contact,
      caseAccessLevel: Case,
      opportunityAccessLevel: Opportunity,
    };
    return { [name]: input.object === 'Account' ? { ...input, accountSettings: levels } : input };
  }
  if (method === 'update') {
    return 'UserRoleId' in args
      ? { moveUser: { user: name, role: args.UserRoleId } }
      : { moveRole: { name, parent: args.ParentRoleId } };
  }
  if (method === 'mutate') {
    if (name.endsWith('activateSharingRule'))
      return { updateSharingRule: { ...args, active: name.startsWith('activate') } };
    return { [name]: name === 'deleteRestrictionRule' ? args.name : (args.input ?? args) };
  }
  const isAdded = method === 'insert';
  const [owner, other] = (isAdded ? Object.keys(args)[0] : name).split(' > ');
  return org.names.objectOf(owner) === 'User'
    ? { [isAdded ? 'assignPermissionSet' : 'unassignPermissionSet']: { user: owner, permissionSet: other } }
    : {
        [isAdded ? 'addGroupMember' : 'removeGroupMember']: { group: owner, member: org.names.target(other) },
      };
}

/** By `object from to`, the records of each user whose level went that way. */
function differenceOf(world, before, after) {
  const shifts = {};
  for (const object of OBJECTS) {
    for (const user of Object.keys(world.users)) {
      for (const record of namesOf(world, object)) {
        const [from, to] = [before(user, record), after(user, record)];
        if (from === to) continue;
        const shift = `${object} ${from} ${to}`;
        shifts[shift] = { ...shifts[shift], [user]: [...(shifts[shift]?.[user] ?? []), record] };
      }
    }
  }
  return shifts;
}

/** What the org itself answers for each user and record. */
async function levelsIn(org, world) {
  const records = OBJECTS.flatMap((object) => namesOf(world, object));
  const fields = Object.keys(world.users).map(
    (user) => `${user}: recordAccess(userId: "${user}", recordIds: $ids) { MaxAccessLevel }`,
  );
  const data = await org.admin.data(`query ($ids: [ID!]!) { ${fields.join(' ')} }`, {
    ids: records.map((record) => org.id(record)),
  });
  return (user, record) => data[user][records.indexOf(record)].MaxAccessLevel;
}

test.each(seeds(1))('a preview equals the difference that the change then makes (SEED=%i)', async (seed) => {
  const random = new Random(seed);
  let reference = new Reference(randomWorld(random));
  const org = await createOrg(reference.world);
  let shiftsSeen = 0;

  for (const kind of random.shuffled(KINDS.split(/\s+/))) {
    const change = randomChange(random, reference.world, kind);
    if (!change) continue;
    const about = `${kind} ${JSON.stringify(change.calls)}`;
    const { changes } = await impactOf(org, ...change.calls.map((call) => proposalOf(org, call)));
    await perform(org, change);
    const before = reference;
    reference = new Reference(change.world);
    const real = differenceOf(change.world, before.level.bind(before), reference.level.bind(reference));

    const expected = Object.entries(real).map(([shift, users]) => {
      const pairs = Object.values(users).flat();
      const counts = Object.entries(users).map(([user, records]) => [user, records.length]);
      return [shift, counts.length, new Set(pairs).size, pairs.length, Object.fromEntries(counts)];
    });
    const previewed = changes.map(({ object, from, to, userCount, recordCount, pairCount, users }) => {
      const counts = users.map(({ user, recordCount }) => [user.username, recordCount]);
      return [`${object} ${from} ${to}`, userCount, recordCount, pairCount, Object.fromEntries(counts)];
    });
    const byShift = ([a], [b]) => a.localeCompare(b);
    expect(previewed.sort(byShift), about).toEqual(expected.sort(byShift));
    for (const { object, from, to, sampleRecords } of changes) {
      const samples = sampleRecords.map(({ id }) => org.nameOf(id));
      expect(Object.values(real[`${object} ${from} ${to}`]).flat(), about).toEqual(
        expect.arrayContaining(samples),
      );
    }
    shiftsSeen += changes.length;
  }
  expect(shiftsSeen).toBeGreaterThan(0);
  const actual = await levelsIn(org, reference.world);
  expect(differenceOf(reference.world, actual, reference.level.bind(reference))).toEqual({});
});
