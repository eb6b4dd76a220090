import { describe, expect, test } from 'vitest';
import { save } from '../../src/records/save.ts';
import { beforeEachStatement } from '../support/interleave.ts';
import { createOrg } from '../support/org.ts';
import { PLANS } from '../support/plans.ts';
import { relayedGateway } from '../support/relay.ts';

const deal = (OwnerId: string, StageName: string, Amount: number | null) => ({
  OwnerId,
  StageName,
  Amount,
  CloseDate: '2030-01-01',
});
const DEALS = {
  users: { ann: null, bob: null, zoe: null },
  records: {
    Opportunity: {
      blank: deal('ann', 'Open', null),
      dime: deal('ann', 'Won', 0.1),
      hiddenLow: deal('zoe', 'Lost', 0.15),
      twin1: deal('ann', 'won', 0.2),
      twin2: deal('ann', 'Open', 0.2),
      hiddenMid: deal('zoe', 'Won', 7777),
      big: deal('ann', 'Open', 9000),
      hiddenTop: deal('zoe', 'Won', 88_888),
    },
  },
};
const BY_NAME = 'orderBy: [{ Name: { order: ASC } }]';
const BY_AMOUNT = 'orderBy: [{ Amount: { order: ASC } }]';

async function openDeals(settings = {}) {
  const org = await createOrg(DEALS, settings);
  await org.warm('ann', 'Opportunity');
  const page = async (args: string, order = BY_AMOUNT) => {
    const { list } = await org.as('ann').data(`{
      list: Opportunity(${order} ${args}) { nodes { Name } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } }
    }`);
    return { names: list.nodes.map(({ Name }) => Name), ...list.pageInfo };
  };
  // So that these orders are in memory, where they can be.
  for (const order of [BY_NAME, BY_AMOUNT]) await page('', order);
  await org.engine.sets.settled();
  return { org, page };
}

describe.each(Object.entries(PLANS))('with %s', (_, settings) => {
  test('a cursor stands on the last visible row, and tells nothing of the hidden ones after it', async () => {
    const { org, page } = await openDeals(settings);
    const first = await page('first: 3', BY_NAME);
    expect(first).toMatchObject({ names: ['big', 'blank', 'dime'], hasNextPage: true });
    expect(Buffer.from(first.endCursor, 'base64url').toString()).not.toMatch(/hidden|twin/i);

    await org.admin.transfer('hiddenLow', 'ann');
    expect((await page(`first: 1, after: "${first.endCursor}"`, BY_NAME)).names).toEqual(['hiddenLow']);

    for (const name of ['hiddenLow', 'hiddenMid', 'hiddenTop']) await org.admin.delete(name);
    expect(await page('first: 3', BY_NAME)).toEqual(first);
  });

  test('a cursor keeps its place among ties, when its row is gone and others have come', async () => {
    const { org, page } = await openDeals(settings);
    const { names, endCursor } = await page('first: 3');
    expect(names).toEqual(['blank', 'dime', 'twin1']);
    await org.admin.delete('twin1');
    await org.admin.insert('Opportunity', {
      earlier: deal('ann', 'Open', 0.01),
      later: deal('ann', 'Open', 5),
    });

    const rest = await page(`first: 3, after: "${endCursor}"`);
    expect(rest).toMatchObject({ names: ['twin2', 'later', 'big'], hasNextPage: false });
    expect(await page(`last: 2, before: "${endCursor}"`)).toMatchObject({
      names: ['earlier', 'dime'],
      hasPreviousPage: true,
    });
    expect((await page(`after: "${endCursor}", before: "${rest.endCursor}"`)).names).toEqual([
      'twin2',
      'later',
    ]);
  });

  test('records that move while pages are read make no other go missing or repeat', async () => {
    const contacts = [...'abcdefghij'].map((name) => [name, { OwnerId: 'ann', AccountId: 'acme' }]);
    const org = await createOrg({
      users: { ann: null },
      records: { Account: { acme: { OwnerId: 'ann' } }, Contact: Object.fromEntries(contacts) },
    });
    const { gateway, relay } = await relayedGateway(org, settings);
    const renameFirstFour = async (letters: string) => {
      const records = [...'abcd'].map((name, index) => ({ Id: org.id(name), LastName: letters[index] }));
      await save(await org.admin.session(), {
        operation: 'update',
        object: 'Contact',
        records,
        allOrNone: true,
      });
    };
    const lists = [
      [(page) => `{ Contact${page} }`, (data) => data.Contact],
      [(page) => `{ Account { nodes { Contacts${page} } } }`, (data) => data.Account.nodes[0].Contacts],
    ];

    for (const [queryFor, pageIn] of lists) {
      const page = async (args: string) =>
        pageIn(
          await gateway
            .as('ann')
            .data(queryFor(`(${BY_NAME} ${args}) { nodes { Name } pageInfo { endCursor } }`)),
        );
      const readAll = async () => {
        const first = await page('first: 2');
        const rest = await page(`after: "${first.pageInfo.endCursor}"`);
        return [...first.nodes, ...rest.nodes].map(({ Name }) => Name).join('');
      };
      await beforeEachStatement(org, relay, {
        async reset() {
          await renameFirstFour('abcd');
          await readAll();
          await gateway.engine.sets.settled();
        },
        run: readAll,
        interrupt: () => renameFirstFour('wxyz'),
        check(names, when) {
          expect(names, when).toMatch(/^[a-d]*efghij[w-z]*$/);
          // One that moves past the cursor is listed in its old place, its new one, or both.
          for (const moved of [/[aw]/, /[bx]/, /[cy]/, /[dz]/]) expect(names, when).toMatch(moved);
        },
      });
    }
  });
});

test('a cursor of another list, or a damaged one, is refused, as is a page that cannot be', async () => {
  const { org, page } = await openDeals();
  const { endCursor } = await page('first: 2');
  const refusal = async (list: string) =>
    (await org.as('ann').query(`{ ${list} { nodes { Id } } }`)).errors?.[0].extensions.code;
  const damaged = Buffer.from(
    Buffer.from(endCursor, 'base64url').toString().replace('"0.1"', `"0.1'"`),
  ).toString('base64url');

  expect(await refusal(`Opportunity(${BY_AMOUNT}, after: "${endCursor}")`)).toBeUndefined();
  for (const list of [
    `Opportunity(after: "${endCursor}")`,
    `Opportunity(orderBy: [{ Amount: { order: DESC } }], after: "${endCursor}")`,
    `Case(after: "${endCursor}")`,
    ...[damaged, endCursor.slice(0, -4), '', 'e30'].map(
      (cursor) => `Opportunity(${BY_AMOUNT}, after: "${cursor}")`,
    ),
  ])
    expect(await refusal(list), list).toBe('INVALID_CURSOR');
  expect(await refusal('Opportunity(first: 2001)')).toBe('LIMIT_EXCEEDED');
  expect(await refusal('Opportunity(first: -1)')).toBe('BAD_USER_INPUT');
  expect(await refusal('Opportunity(first: 1, last: 1)')).toBe('BAD_USER_INPUT');
});

test.each([
  ['cold', { cacheBytes: 0 }],
  ['warm', {}],
])('%s aggregates are exact, and over visible records only', async (_, settings) => {
  const { org } = await openDeals(settings);
  const totals = async (user: string, args: string, selection: string) =>
    (await org.as(user).data(`{ aggregate { Opportunity${args} { ${selection} } } }`)).aggregate.Opportunity;
  const all = 'count sum { Amount } min { Amount } max { Amount Name }';

  expect(await totals('ann', '', all)).toEqual([
    { count: 5, sum: { Amount: 9000.5 }, min: { Amount: 0.1 }, max: { Amount: 9000, Name: 'twin2' } },
  ]);
  expect(
    await totals('ann', '(groupBy: [StageName])', 'group { StageName } count sum { Amount } avg { Amount }'),
  ).toEqual([
    { group: { StageName: 'Open' }, count: 3, sum: { Amount: 9000.2 }, avg: { Amount: 4500.1 } },
    { group: { StageName: 'Won' }, count: 2, sum: { Amount: 0.3 }, avg: { Amount: 0.15 } },
  ]);
  expect(
    await totals('ann', '(groupBy: [Amount], where: { StageName: { eq: "Open" } })', 'group { Amount }'),
  ).toEqual([null, 0.2, 9000].map((Amount) => ({ group: { Amount } })));
  expect(await totals('bob', '', all)).toEqual([
    { count: 0, sum: { Amount: null }, min: { Amount: null }, max: { Amount: null, Name: null } },
  ]);
  expect(await totals('bob', '(groupBy: [StageName])', 'count')).toEqual([]);

  await org.admin.transfer('big', 'zoe');
  expect(await totals('ann', '', 'sum { Amount }')).toEqual([{ sum: { Amount: 0.5 } }]);
});
