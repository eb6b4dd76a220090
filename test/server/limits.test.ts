import { getIntrospectionQuery } from 'graphql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { as, openEngine, serve } from './gateway.ts';

const engine = await openEngine();
const admin = await as('admin');
const { ask } = await serve(engine);
const times = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ');
const nest = (depth: number, open: string, core: string, close = '}') =>
  open.repeat(depth) + core + close.repeat(depth);

test.each([
  [
    'tokens',
    `{ ${'Id '.repeat(100_000)} }`,
    'more than 100000 tokens; pass data as variables (ROWCAUSE_MAX_TOKENS)',
  ],
  ['depth', `{ me { ${nest(29, 'Manager {', 'Id')} } }`, 'nested more than 30 deep (ROWCAUSE_MAX_DEPTH)'],
  ['depth that would overflow the parser', nest(30_000, '{ a ', '', '}'), '(ROWCAUSE_MAX_DEPTH)'],
  [
    'depth through fragments',
    `{ me { ...f0 } } ${times(40, (n) => `fragment f${n} on User { Manager { ...f${n + 1} } }`)}`,
    '(ROWCAUSE_MAX_DEPTH)',
  ],
  [
    'aliases',
    `{ ${times(501, (n) => `a${n}: __typename`)} }`,
    'more than 500 aliases (ROWCAUSE_MAX_ALIASES)',
  ],
  [
    'fields multiplied by fragments',
    `{ me { ...f0 } } ${times(25, (n) => `fragment f${n} on User { Manager { ...f${n + 1} } CreatedBy { ...f${n + 1} } }`)}`,
    'more than 20000 fields (ROWCAUSE_MAX_FIELDS)',
  ],
  ['one field repeated', `{ ${'__typename '.repeat(5000)} }`, 'repeats the same fields too many times'],
  ['the same in an unused fragment', `{ me { Id } } fragment f on User { ${'Id '.repeat(5000)} }`, 'repeats'],
  [
    'rows',
    '{ Account(first: 2000) { nodes { Contacts(last: 200) { edges { cursor } } } } }',
    'could return 402000 rows, and the limit is 300000; lower "first" (ROWCAUSE_MAX_ROWS)',
  ],
  [
    "rows by a variable's default",
    'query ($n: Int = 1000) { Account(first: $n) { nodes { Contacts(first: $n) { nodes { Id } } } } }',
    'could return 1001000 rows',
  ],
  [
    'filter depth',
    `{ Account(where: ${nest(51, '{ not: ', 'null')}) { totalCount } }`,
    'nested more than 50 deep (ROWCAUSE_MAX_FILTER_DEPTH)',
  ],
  [
    'list length',
    `{ Account(where: { Name: { in: [${'"a" '.repeat(10_001)}] } }) { totalCount } }`,
    'more than 10000 items (ROWCAUSE_MAX_LIST_LENGTH)',
  ],
])('a query is refused for its %s', async (_name, query, message) => {
  expect(await ask(query, admin)).toMatchObject({
    status: 400,
    error: { code: 'LIMIT_EXCEEDED', message: expect.stringContaining(message) },
  });
});

test('variables are held to the same limits, each time', async () => {
  const filtered = 'query ($where: Account_Filter) { Account(where: $where) { totalCount } }';
  const deep = JSON.parse(nest(51, '{"not":', 'null'));
  expect((await ask(filtered, admin, { where: deep })).error.message).toContain('MAX_FILTER_DEPTH');
  const long = { Name: { in: Array(10_001).fill('a') } };
  expect((await ask(filtered, admin, { where: long })).error.message).toContain('MAX_LIST_LENGTH');

  const paged = 'query ($n: Int) { Account(first: $n) { nodes { Contacts(first: $n) { nodes { Id } } } } }';
  expect((await ask(paged, admin, { n: 10 })).error).toBeUndefined();
  expect((await ask(paged, admin, { n: 1000 })).error.message).toContain('MAX_ROWS');
});

test('ordinary heavy use is within the limits', async () => {
  const queries = [
    getIntrospectionQuery(),
    '{ Account { nodes { Opportunities { nodes { OpportunityTeamMembers { nodes { Id } } } } Contacts { nodes { Cases { nodes { Id } } } } } } }',
    '{ Account(first: 2000) { nodes { Contacts { nodes { Id } } Cases(first: 2000) { totalCount } } } }',
    `mutation { insertAccount(records: [${times(2000, (n) => `{ Name: "A${n}", Phone: "1" }`)}]) { success } }`,
  ];
  for (const query of queries) expect((await ask(query, admin)).error).toBeUndefined();
});

test('a fragment cycle is an ordinary validation error', async () => {
  const { error } = await ask('{ ...a } fragment a on Query { ...a }', admin);
  expect(error).toEqual({
    code: 'GRAPHQL_VALIDATION_FAILED',
    message: 'Cannot spread fragment "a" within itself.',
  });
});

test('a body is limited, whether or not it declares its length', async () => {
  const small = await serve(engine, { maxBodyBytes: 100 });
  const stream = (text: string) =>
    fetch(`${small.url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/graphql' },
      body: new Blob([text]).stream(),
      duplex: 'half',
    });
  expect(await small.ask(`{ __typename ${' '.repeat(1_000_000)} }`)).toMatchObject({
    status: 413,
    error: { code: 'LIMIT_EXCEEDED', message: 'The body is larger than 100 bytes (ROWCAUSE_MAX_BODY_BYTES)' },
  });
  expect((await stream(`{ __typename ${' '.repeat(1_000_000)} }`)).status).toBe(413);
  expect(await (await stream('{ __typename }')).json()).toEqual({ data: { __typename: 'Query' } });
});

test('users and guests each have their requests a second', async () => {
  const slow = await serve(engine, { userRequestsPerSecond: 2, guestRequestsPerSecond: 1 });
  const clock = vi.spyOn(performance, 'now').mockReturnValue(1000);
  onTestFinished(() => clock.mockRestore());
  const status = async (headers?: Record<string, string>) =>
    (await slow.ask('{ __typename }', headers)).status;
  expect([await status(), await status()]).toEqual([200, 429]);
  expect([await status(admin), await status(admin), await status(admin)]).toEqual([200, 200, 429]);
  clock.mockReturnValue(2000);
  expect([await status(), await status(admin)]).toEqual([200, 200]);
});
