import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createRowcause, type Records, type Rowcause, RowcauseError } from '../../src/index.ts';
import { createOrg, openOrg, type TestOrg } from '../support/org.ts';
import { ENV, embed, SALES } from './embed.ts';

const names = (records) => records.map(({ Name }) => Name);

describe('reading', () => {
  let [org, rowcause, bob, cy]: [TestOrg, Rowcause, Records, Records] = [];
  beforeAll(async () => {
    org = await openOrg(SALES);
    rowcause = await createRowcause({ databaseUrl: org.url, env: ENV, worker: false });
    [bob, cy] = await Promise.all([rowcause.as('bob'), rowcause.as('CY')]);
  });
  afterAll(async () => {
    await rowcause.close();
    await org.close();
  });

  test('a user gets their own records, and system mode gets all', async () => {
    expect(cy.user).toEqual({ Id: org.id('cy'), Username: 'cy' });
    expect(names(await cy.all('Account'))).toEqual(['core']);
    expect(await bob.count('Account')).toBe(2);
    expect(names(await (await rowcause.asSystem()).all('Account'))).toEqual(['acme', 'bolt', 'core']);
  });

  test('where, orderBy and cursors are those of GraphQL', async () => {
    const options = {
      fields: ['Name', 'AnnualRevenue'],
      where: {
        AnnualRevenue: { gt: 100 },
        Owner: { Username: { like: 'b%' } },
        CreatedDate: { gt: new Date(0) },
      },
      orderBy: [{ AnnualRevenue: { order: 'DESC' } }],
      first: 1,
    };
    const { nodes, pageInfo } = await bob.list('Account', options);
    expect(nodes).toEqual([{ Id: org.id('bolt'), Name: 'bolt', AnnualRevenue: 1200.5 }]);
    expect(pageInfo.hasNextPage).toBe(true);
    expect(names((await bob.list('Account', { ...options, after: pageInfo.endCursor })).nodes)).toEqual([
      'acme',
    ]);
    expect(await bob.count('Account', { where: { AnnualRevenue: { lt: 1000 } } })).toBe(1);
  });

  test('a hidden record is a missing one', async () => {
    const ids = [org.id('core').slice(0, 15), org.id('acme'), 'nonsense'];
    expect(await Promise.all(ids.map((id) => cy.get('Account', id, { fields: ['Name'] })))).toEqual([
      { Id: org.id('core'), Name: 'core' },
      null,
      null,
    ]);
    expect((await cy.access(ids)).map(({ MaxAccessLevel }) => MaxAccessLevel)).toEqual([
      'All',
      'None',
      'None',
    ]);
  });

  test('a hidden field is left out, and cannot be named', async () => {
    expect(await cy.get('Account', org.id('core'))).not.toHaveProperty('AnnualRevenue');
    for (const options of [
      { fields: ['AnnualRevenue'] },
      { where: { AnnualRevenue: { gt: 1 } } },
      { orderBy: [{ AnnualRevenue: { order: 'ASC' } }] },
    ]) {
      await expect(cy.list('Account', options)).rejects.toMatchObject({ code: 'FIELD_NOT_READABLE' });
    }
  });

  test.each([
    [{ where: { Name: 'acme' } }, 'where.Name: Expected type "StringOperators" to be an object'],
    [{ where: { Nmae: { eq: 'acme' } } }, 'Did you mean "Name"'],
    [{ where: { Id: { eq: undefined } } }, 'where: eq cannot be undefined'],
    [{ where: { Name: /acme/ } }, 'where: Name cannot be /acme/'],
    [{ where: { AnnualRevenue: { eq: Number.NaN } } }, 'where: eq cannot be NaN'],
    [{ where: 'Name = 1' }, 'Expected type "Account_Filter" to be an object'],
    [{ orderBy: [{ Name: { order: 'desc' } }] }, 'Did you mean the enum value "DESC"'],
    [{ filter: {} }, 'options: Unrecognized key: "filter"'],
    [{ first: 1.5 }, 'options.first'],
    [{ fields: ['Nope'] }, 'Account has no field "Nope"'],
  ])('what could be misread is refused: %o', async (options, message) => {
    const error = await bob.list('Account', options).catch((error) => error);
    expect(error).toBeInstanceOf(RowcauseError);
    expect(error).toMatchObject({ code: 'BAD_USER_INPUT', message: expect.stringContaining(message) });
  });

  test.each(['gone', 'nobody'])('nothing acts as %s', async (username) => {
    await expect(rowcause.as(username)).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });
});

test('writes are checked as the user, and give a result each', async () => {
  const org = await createOrg(SALES);
  const cy = await (await embed(org)).as('cy');
  const codes = (results) => results.map(({ errors }) => errors[0]?.statusCode ?? 'ok');
  const [{ id }] = await cy.insert('Account', [{ Name: 'dyne', NumberOfEmployees: 7 }]);
  const edits = [
    { Id: id, Name: 'Dyne' },
    { Id: org.id('acme'), Name: 'mine' },
  ];
  expect(codes(await cy.update('Account', edits))).toEqual([
    'ALL_OR_NONE_OPERATION_ROLLED_BACK',
    'NOT_FOUND',
  ]);
  expect(codes(await cy.upsert('Account', 'Id', edits.slice(0, 1)))).toEqual(['ok']);
  expect(codes(await cy.delete('Account', [org.id('core'), org.id('acme')], { allOrNone: false }))).toEqual([
    'ok',
    'NOT_FOUND',
  ]);
  expect(await cy.all('Account', { fields: ['Name', 'NumberOfEmployees'] })).toEqual([
    { Id: id, Name: 'Dyne', NumberOfEmployees: 7 },
  ]);
});

test('all() reads past the largest page', async () => {
  const cy = await (await embed(await createOrg(SALES))).as('cy');
  await cy.insert('Account', Array(2000).fill({ Name: 'one of many' }));
  expect(new Set((await cy.all('Account', { fields: [] })).map(({ Id }) => Id)).size).toBe(2001);
});

test('an API that is kept follows grants, revocations and deactivation elsewhere', async () => {
  const org = await createOrg(SALES);
  const cy = await (await embed(org)).as('cy');
  // Several times, so that the cache comes to answer.
  const counts = async () => [
    await cy.count('Account'),
    await cy.count('Account'),
    (await cy.all('Account')).length,
  ];
  expect(await counts()).toEqual([1, 1, 1]);
  await org.as('bob').share('acme', 'cy');
  expect(await counts()).toEqual([2, 2, 2]);
  await org.as('bob').delete('acme > cy');
  expect(await counts()).toEqual([1, 1, 1]);
  await org.admin.update('cy', { IsActive: false });
  expect(await counts()).toEqual([0, 0, 0]);
  expect((await cy.insert('Account', [{ Name: 'late' }]))[0].success).toBe(false);
});
