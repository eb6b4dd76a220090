import { expect, test } from 'vitest';
import { Reference } from '../reference/reference.ts';
import { createOrg } from '../support/org.ts';
import { PLANS } from '../support/plans.ts';
import { expectSameAccess, expectSameLists, expectSamePages, viewers } from './agreement.ts';
import { Random, seeds } from './random.ts';
import { randomQuery } from './random-query.ts';
import { randomWorld } from './random-world.ts';

const PAGINGS = [1, 7, 50].flatMap((size) => [{ size }, { size, backwards: true }]);

test.each(seeds(2))('lists, counts and recordAccess agree with the reference (SEED=%i)', async (seed) => {
  const random = new Random(seed);
  const world = randomWorld(random);
  const reference = new Reference(world);
  const org = await createOrg(world);
  expect(await org.differences()).toEqual([]);
  for (const user of viewers(world)) await expectSameAccess(org, reference, user, 'at first');

  for (const [plan, settings] of Object.entries(PLANS)) {
    const gateway = await org.gateway(settings);
    const readPagesAs = async (user: string, pagings: typeof PAGINGS) => {
      const query = randomQuery(random, world);
      const orders = [];
      for (const paging of pagings)
        orders.push(await expectSamePages(gateway, reference, user, query, paging));
      expect(orders, `ties break one way in ${JSON.stringify(query)}`).toEqual(pagings.map(() => orders[0]));
    };

    for (const user of viewers(world)) {
      await readPagesAs(user, [random.pick(PAGINGS)]);
      await expectSameLists(gateway, reference, user, `cold, with ${plan}`);
    }
    await gateway.engine.sets.settled();
    const { hits } = gateway.engine.sets.stats();
    for (const user of viewers(world)) {
      await expectSameLists(gateway, reference, user, `warm, with ${plan}`);
      await readPagesAs(user, random.shuffled(PAGINGS).slice(0, 3));
    }
    expect(gateway.engine.sets.stats().hits > hits, 'whether sets answered').toBe(plan !== 'no cache');
  }
});
