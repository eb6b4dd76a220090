import { beforeAll, expect, test } from 'vitest';
import { as, insert, openEngine, serve } from './gateway.ts';

let send: (body: object, user?: string) => Promise<object>;
beforeAll(async () => {
  const engine = await openEngine();
  await insert(engine, 'User', { Username: 'ann', LastName: 'Ames' });
  await insert(engine, 'Account', { Name: 'Acme "`%s`" \\' }, { Name: 'Bolt' });
  const { url } = await serve(engine);
  send = async (body, user = 'admin') => {
    const headers = { 'content-type': 'application/json', ...(await as(user)) };
    const response = await fetch(`${url}/graphql`, { method: 'POST', headers, body: JSON.stringify(body) });
    return { status: response.status, ...(await response.json()) };
  };
});

const byName =
  'query Named($name: String, $first: Int) { Account(where: { Name: { eq: $name } }, first: $first) { nodes { Name } } }';

test.each([
  [
    'fragments',
    { query: '{ Account { nodes { ...A Owner { __typename Name } } } } fragment A on Account { Name }' },
  ],
  [
    'text that looks like code',
    { query: '{ Account(where: { Name: { eq: "Acme \\"`%s`\\" \\\\" } }) { totalCount } }' },
  ],
  ['the same in a variable', { query: byName, variables: { name: 'Acme "`%s`" \\' } }],
  ['a variable that is left out', { query: byName, variables: {} }],
  [
    'one that is left out of a list',
    { query: 'query ($a: String) { Account(where: { Name: { in: [$a, "Bolt"] } }) { totalCount } }' },
  ],
  ['a variable of the wrong type', { query: byName, variables: { first: 'x' } }],
  [
    'an unknown input field',
    {
      query: 'query ($w: Account_Filter) { Account(where: $w) { totalCount } }',
      variables: { w: { Nope: {} } },
    },
  ],
  [
    'null in a filter',
    {
      query: 'query ($w: Account_Filter) { Account(where: $w) { totalCount } }',
      variables: { w: { Name: null } },
    },
  ],
  ['a refusal in a resolver', { query: byName, variables: { first: 5000 } }],
  ['a refusal that nulls its parent', { query: '{ me { Name } jobs { __typename } }' }, 'ann'],
  [
    'a long decimal',
    { query: '{ Account(where: { AnnualRevenue: { gt: 12345678901234567890.5 } }) { totalCount } }' },
  ],
  [
    'names that objects have',
    {
      query:
        'query ($constructor: Int, $__proto__: Int) { toString: Account(first: $constructor, last: $__proto__) { totalCount } }',
    },
  ],
  ['an alias that is a prototype', { query: '{ __proto__: me { Name } }' }],
  [
    'skipped fields',
    {
      query: 'query ($no: Boolean = true) { me { Name @skip(if: $no) ... @include(if: $no) { Username } } }',
    },
  ],
  [
    'one of several operations',
    { query: 'query A { me { Name } } query B { me { Username } }', operationName: 'B' },
  ],
  ['an operation that is not there', { query: 'query A { me { Name } }', operationName: 'B' }],
])('a query that keeps coming gets the same reply: %s', async (_, body, user?) => {
  const first = await send(body, user);
  for (let round = 0; round < 4; round++) expect(await send(body, user)).toEqual(first);
});
