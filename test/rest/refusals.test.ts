import { afterAll, expect, test, vi } from 'vitest';
import { openOrg } from '../support/org.ts';
import { tokenFor } from '../support/process.ts';
import { BASE, refusal, serveRest } from './client.ts';

const org = await openOrg({
  users: { ann: null, Shop: { type: 'Guest' }, Blog: { type: 'Guest' } },
  rules: { 'Account.Public': { where: [['Rating', 'equals', 'Hot']], to: 'Shop' } },
  records: { Account: { acme: { OwnerId: 'ann', Rating: 'Hot' }, apex: { OwnerId: 'ann' } } },
});
afterAll(() => org.close());
const { send, query, logged } = await serveRest(org, {
  maxBodyBytes: 1000,
  maxFilterDepth: 3,
  maxListLength: 4,
  guestIntrospection: false,
});
const ACME = `/sobjects/Account/${org.id('acme')}`;

test.each([
  [
    'GET /services/apexrest/x',
    undefined,
    '404 NOT_FOUND: Nothing is here. The REST API is below a version, such as /services/data/v62.0.',
  ],
  ['GET /search', undefined, '404 NOT_FOUND: The resource "/search" is not supported'],
  ['PUT /query', undefined, '405 METHOD_NOT_ALLOWED: "/query" takes GET, not PUT'],
  ['GET /query', undefined, '400 MALFORMED_QUERY: Give the query as ?q=SELECT…'],
  ['GET /sobjects/Nope/describe', undefined, '404 NOT_FOUND: There is no object "Nope"'],
  ['GET /sobjects/Account/acme', undefined, '400 MALFORMED_ID: "acme" is not an Id of 15 or 18 characters'],
  [
    'GET /sobjects/Account/%E9',
    undefined,
    '400 INVALID_INPUT: "%E9" in the path is not percent-encoded UTF-8',
  ],
  ['POST /sobjects/Account', '{', '400 JSON_PARSER_ERROR: The body is not valid JSON'],
  ['POST /sobjects/Account', [], '400 JSON_PARSER_ERROR: The body: must be an object of fields'],
  [
    'PATCH /sobjects/Account/Name/a',
    {},
    '400 INVALID_FIELD: Account.Name is neither an external Id nor unique, so it cannot match records',
  ],
  [
    'PATCH /sobjects/Account/001000000000001',
    { id: '001000000000002' },
    '400 INVALID_FIELD: Id is "001000000000001" in the path, and something else in the body',
  ],
  [
    'POST /composite/sobjects',
    { records: [{}] },
    '400 JSON_PARSER_ERROR: records[0].attributes: must name the object, as {"type": "Account"}',
  ],
  [
    'POST /composite/sobjects',
    { records: [], allOrNothing: true },
    '400 JSON_PARSER_ERROR: The body: Unrecognized key: "allOrNothing"',
  ],
  ['DELETE /composite/sobjects', undefined, '400 MISSING_ARGUMENT: Name the records, as ?ids=ID,ID'],
  [
    'DELETE /composite/sobjects?ids=a&allOrNone=1',
    undefined,
    '400 INVALID_INPUT: allOrNone must be true or false',
  ],
  [
    'POST /sobjects/Account',
    { Name: 'x'.repeat(1000) },
    '413 LIMIT_EXCEEDED: The body is larger than 1000 bytes (ROWCAUSE_MAX_BODY_BYTES)',
  ],
  [
    'POST /sobjects/Account',
    { Name: [[[[[]]]]] },
    '400 LIMIT_EXCEEDED: A filter or input is nested more than 3 deep (ROWCAUSE_MAX_FILTER_DEPTH)',
  ],
  [
    'POST /composite/sobjects/Account',
    { ids: Array(5).fill(org.id('acme')) },
    '400 LIMIT_EXCEEDED: A list has more than 4 items (ROWCAUSE_MAX_LIST_LENGTH)',
  ],
])('%s is refused in the shape of Salesforce', async (request, body, expected) => {
  const reply = await send('ann', request, body);
  expect(refusal(reply)).toBe(expected);
  expect(Object.keys(reply.body[0]).sort()).toEqual(['errorCode', 'fields', 'message']);
});

test("the gateway's limits hold for a query", async () => {
  const ask = async (where: string) => refusal(await query('ann', `SELECT Id FROM Account WHERE ${where}`));
  expect(await ask("((((Name = 'a'))))")).toBe(
    '400 LIMIT_EXCEEDED: The query is nested more than 3 deep (ROWCAUSE_MAX_FILTER_DEPTH)',
  );
  expect(await ask('NumberOfEmployees IN (1, 2, 3, 4, 5)')).toBe(
    '400 LIMIT_EXCEEDED: A list has more than 4 items (ROWCAUSE_MAX_LIST_LENGTH)',
  );
});

test('a query selects from 55 parents at most', async () => {
  const steps = ['Manager', 'CreatedBy', 'LastModifiedBy'];
  const paths = [1, 2, 3, 4].reduce(
    (some) => some.flatMap((path) => steps.map((step) => `${step}.${path}`)),
    ['Name'],
  );
  expect(refusal(await query('ann', `SELECT ${paths} FROM User`))).toBe(
    '400 MALFORMED_QUERY: Fields of 55 parents at most can be selected',
  );
});

test('a body of too many values is refused before it is parsed', async () => {
  const small = await serveRest(org, { maxInputValues: 50 });
  expect(refusal(await small.send('ann', 'POST /composite/sobjects', `[${'{},'.repeat(10)}`))).toContain(
    'ROWCAUSE_MAX_INPUT_VALUES',
  );
});

test('too many requests get 429', async () => {
  const slow = await serveRest(org, { userRequestsPerSecond: 1 });
  await expect
    .poll(async () => (await Promise.all([1, 2].map(() => slow.send('ann', 'GET /')))).map(refusal))
    .toContain(
      '429 REQUEST_LIMIT_EXCEEDED: More than 1 requests a second (ROWCAUSE_USER_REQUESTS_PER_SECOND)',
    );
});

test('a conditional write is refused, and not made regardless', async () => {
  expect(refusal(await send('ann', `DELETE ${ACME}`, undefined, { 'if-match': '"1"' }))).toBe(
    '400 INVALID_INPUT: The header If-Match is not supported',
  );
});

test('an unknown user, or no token and no site, gets 401', async () => {
  expect(refusal(await send('nobody', `GET ${ACME}`))).toBe(
    '401 INVALID_SESSION_ID: The token names no active user',
  );
  expect(refusal(await send(null, `GET ${ACME}`))).toBe(
    '401 INVALID_SESSION_ID: Send a token, as Authorization: Bearer TOKEN',
  );
});

test("a site's guest sees what is shared with it, and describes nothing when introspection is off", async () => {
  const asGuest = (request: string) => send(null, request, undefined, { 'rowcause-site': 'Shop' });
  expect((await asGuest('GET /query?q=SELECT+Name+FROM+Account')).body.records).toMatchObject([
    { Name: 'acme' },
  ]);
  for (const path of ['/sobjects', '/sobjects/Account/describe']) {
    expect(refusal(await asGuest(`GET ${path}`))).toBe(
      '400 INSUFFICIENT_ACCESS: Guests may not describe objects here',
    );
  }
});

test('a token in the URL counts for identity alone, and is never logged', async () => {
  const token = await tokenFor('ann');
  const { identity } = (await send('ann', `GET ${BASE}`, undefined, { 'x-forwarded-proto': 'https' })).body;
  expect(identity).toMatch(/^https:/);
  expect((await send(null, `GET ${new URL(identity).pathname}?oauth_token=${token}`)).body.username).toBe(
    'ann',
  );
  expect((await send(null, `GET ${ACME}?oauth_token=${token}`)).status).toBe(401);
  expect(JSON.stringify(logged)).toContain('/services/');
  expect(JSON.stringify(logged)).not.toContain(token);
});

test.each([
  ['ECONNREFUSED', '503 SERVER_UNAVAILABLE: The database is not available. Try again shortly.'],
  ['XX000', '500 UNKNOWN_EXCEPTION: Unexpected error.'],
])('an error %s of the database is logged, and not shown', async (code, expected) => {
  vi.spyOn(org.engine, 'currentOrg').mockRejectedValueOnce(Object.assign(new Error('a secret'), { code }));
  logged.length = 0;
  expect(refusal(await send('ann', `GET ${ACME}`))).toBe(expected);
  expect(logged.map(({ msg }) => msg)).toContain('request failed');
});
