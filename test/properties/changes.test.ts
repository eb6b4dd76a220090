import { expect, test } from 'vitest';
import { Reference } from '../reference/reference.ts';
import { createOrg } from '../support/org.ts';
import { expectSameAccess, expectSameLists, expectSamePages, viewers } from './agreement.ts';
import { perform } from './perform.ts';
import { Random, seeds } from './random.ts';
import { CHANGE_KINDS, randomChange } from './random-change.ts';
import { namesOf, OBJECTS } from './random-objects.ts';
import { randomQuery } from './random-query.ts';
import { randomWorld } from './random-world.ts';
import { RECORD_CHANGES } from './record-changes.ts';

/** Asking as everyone after every step would take minutes, so those whose access changed come first. */
function witnesses(random: Random, before: Reference, after: Reference): string[] {
  const records = OBJECTS.flatMap((object) => namesOf(after.world, object));
  const isAffected = (user: string) =>
    !(user in before.world.users) ||
    records.some((name) => before.level(user, name) !== after.level(user, name));
  const users = random.shuffled(viewers(after.world));
  return [...new Set([...users.filter(isAffected).slice(0, 2), users.at(-1)])];
}

test.each(seeds(1))(
  'after every kind of change, in any order, the reference agrees (SEED=%i)',
  async (seed) => {
    const random = new Random(seed);
    let reference = new Reference(randomWorld(random));
    const org = await createOrg(reference.world, { jobBatchSize: 10 });
    // It learns of each change only from the database, as a second process would.
    const other = await org.gateway({ plan: random.pick(['sparse', 'dense']) });
    for (const gateway of [org, other]) {
      for (const user of viewers(reference.world))
        await expectSameLists(gateway, reference, user, 'at first');
    }

    for (const kind of random.shuffled([...CHANGE_KINDS, ...Object.keys(RECORD_CHANGES)])) {
      const change = randomChange(random, reference.world, kind);
      if (!change) continue;
      const before = reference;
      reference = new Reference(change.world);
      const users = witnesses(random, before, reference);
      const gateway = random.pick([org, other]);
      for (const user of users.filter((user) => viewers(before.world).includes(user))) {
        await expectSameLists(gateway, before, user, `before ${kind}`);
      }
      await gateway.engine.sets.settled();

      await perform(org, change);
      const when = `after ${kind} ${JSON.stringify(change.calls)}`;
      expect(await org.differences(), when).toEqual([]);
      for (const user of users) {
        await expectSameAccess(gateway, reference, user, when);
        await expectSameLists(gateway, reference, user, when);
      }
      await expectSamePages(gateway, reference, users[0], randomQuery(random, change.world), { size: 7 });
    }

    for (const user of viewers(reference.world)) {
      await expectSameAccess(org, reference, user, 'at last');
      await expectSameLists(other, reference, user, 'at last');
    }
  },
);
