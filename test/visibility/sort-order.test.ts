import { expect, test } from 'vitest';
import { seeded } from '../../bench/random.ts';
import { createOrg } from '../support/org.ts';
import { relayedGateway } from '../support/relay.ts';

const PAGE = `query ($sort: SortDirection!, $after: String, $first: Int) {
  Lead(orderBy: [{ Rank__c: $sort }], first: $first, after: $after) { nodes { Id } pageInfo { endCursor hasNextPage } } }`;
const leads = (type, ranks) => ({
  users: { ann: null, zoe: null },
  objects: { Lead: { fields: { Rank__c: { type, indexed: true } } } },
  records: {
    Lead: Object.fromEntries(
      Object.entries(ranks).map(([name, Rank__c]) => [name, { OwnerId: 'ann', Rank__c }]),
    ),
  },
});

async function page(org, after?, sort = {}, first = 2) {
  const { nodes, pageInfo } = (await org.as('ann').data(PAGE, { sort, after, first })).Lead;
  return { names: nodes.map(({ Id }) => org.nameOf(Id)), ...pageInfo };
}

async function warmGateway(org) {
  const relayed = await relayedGateway(org);
  for (let round = 0; round < 2; round++) {
    await page(relayed.gateway);
    await relayed.gateway.engine.sets.settled();
  }
  return relayed;
}

async function allPages(org, sort) {
  const names = [];
  for (let last = { hasNextPage: true, endCursor: undefined }; last.hasNextPage; names.push(...last.names)) {
    last = await page(org, last.endCursor, sort, 4);
  }
  return names;
}

test('an order in memory follows writes, in each direction and with blanks at either end', async () => {
  const random = seeded(1);
  const rank = () => random.of([null, null, 'a', 'A', 'b', 'é', 'Z', '10', '9']);
  const names = Array.from({ length: 14 }, (_, index) => `lead${index}`);
  const org = await createOrg(leads('Text', Object.fromEntries(names.map((name) => [name, rank()]))));
  const [{ gateway }, uncached] = [await warmGateway(org), await org.gateway({ cacheBytes: 0 })];
  const { loads } = gateway.engine.sets.stats();

  for (let round = 0; round < 6; round++) {
    for (let count = 0; count < 4; count++) await org.admin.update(random.of(names), { Rank__c: rank() });
    await org.admin.transfer(random.of(names), random.of(['ann', 'zoe']));
    await org.admin.delete(names.shift());
    names.push(`new${round}`);
    await org.admin.insert('Lead', { [`new${round}`]: { OwnerId: 'ann', Rank__c: rank() } });
    for (const order of ['ASC', 'DESC']) {
      for (const nulls of ['FIRST', 'LAST']) {
        expect(await allPages(gateway, { order, nulls })).toEqual(await allPages(uncached, { order, nulls }));
      }
    }
  }
  expect(gateway.engine.sets.stats().loads).toBe(loads);
});

test('a warm page, first or later, is a catch-up and one statement', async () => {
  const { gateway, relay } = await warmGateway(await createOrg(leads('Number', { a: 1, b: 2, c: 3 })));
  const { endCursor } = await page(gateway);
  expect(await relay.statementsOf(() => page(gateway))).toHaveLength(2);
  expect(await relay.statementsOf(() => page(gateway, endCursor))).toHaveLength(2);
});

test('a cursor keeps its place when its record moves or goes', async () => {
  const org = await createOrg(leads('Number', { a: 1, b: 2, c: 3, d: 4, e: 5 }));
  const { gateway } = await warmGateway(org);
  const { endCursor } = await page(gateway);

  await org.admin.update('b', { Rank__c: 4.5 });
  expect((await page(gateway, endCursor)).names).toEqual(['c', 'd']);
  await org.admin.delete('b');
  expect((await page(gateway, endCursor)).names).toEqual(['c', 'd']);
});

test('records that move between the pick and the fetch do not make the page skip others', async () => {
  const org = await createOrg(leads('Number', { a: 1, b: 2, c: 3, d: 4, e: 5 }));
  const { gateway, relay } = await warmGateway(org);
  const caughtUp = relay.holdReply();
  const reading = page(gateway);
  await caughtUp;
  await org.admin.update('b', { Rank__c: 8 });
  await org.admin.update('c', { Rank__c: 9 });
  relay.release();

  expect((await reading).names).toEqual(['a', 'd']);
});

test('a field that becomes text is sorted as text', async () => {
  const org = await createOrg(leads('Number', { nine: 9, ten: 10, two: 2 }));
  const { gateway } = await warmGateway(org);
  await org.add({ objects: leads('Text', {}).objects });
  await org.admin.update('two', { Rank__c: '2a' });
  expect(await allPages(gateway, {})).toEqual(['ten', 'two', 'nine']);
});
