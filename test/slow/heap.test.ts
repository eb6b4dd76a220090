import { expect, test } from 'vitest';
import { createDatabase } from '../support/database.ts';
import { startGateway, tokenFor } from '../support/process.ts';

const database = await createDatabase();
const gateway = await startGateway({ database, env: { NODE_OPTIONS: '--max-old-space-size=512' } });
const authorization = `Bearer ${await tokenFor('admin')}`;

async function post(body: BodyInit) {
  const headers = { authorization, 'content-type': 'application/json' };
  const response = await fetch(`${gateway.url}/graphql`, { method: 'POST', headers, body, duplex: 'half' });
  return { status: response.status, ...JSON.parse(await response.text()) };
}

const { data } = await gateway.graphql(
  'admin',
  'mutation { insertAccount(records: [{ Name: "Acme" }]) { id } }',
);
await gateway.graphql(
  'admin',
  'mutation ($records: [Contact_Insert!]!) { insertContact(records: $records) { id } }',
  {
    records: Array(50).fill({
      LastName: 'Ito',
      AccountId: data.insertAccount[0].id,
      Description: 'x'.repeat(32_000),
    }),
  },
);

/** Just under the limit on a body. */
const FULL = 10_000_000;
const FILTERED = 'query ($where: Account_Filter) { Account(where: $where) { totalCount } }';
const query = (text: string) => JSON.stringify({ query: text });
const where = (json: string) => `{"query": "${FILTERED}", "variables": {"where": ${json}}}`;
const list = (length: number, item: string) => `[${Array(length).fill(item)}]`;
const aliases = (count: number, field: string) =>
  Array.from({ length: count }, (_, n) => `a${n}: ${field}`).join(' ');

/** Goes from an account to its fifty contacts and back, so that 51 records make 127,551 rows. */
function roundabout(selection: string) {
  const step = (inner: string) => `Contacts { nodes { Account { ${inner} } } }`;
  return query(`{ Account(first: 1) { nodes { ${step(step(`Contacts { nodes { ${selection} } }`))} } } }`);
}

test.each([
  ['MAX_BODY_BYTES', 'a body of 100 MB', () => new Blob(Array(10).fill(' '.repeat(FULL))).stream()],
  ['MAX_TOKENS', 'five million fields', () => query(`{ ${'a '.repeat(FULL / 2)} }`)],
  ['MAX_DEPTH', 'five million levels of fields', () => query('{a'.repeat(FULL / 2))],
  [
    'MAX_INPUT_VALUES',
    'five million levels of lists',
    () => where('['.repeat(FULL / 2) + ']'.repeat(FULL / 2)),
  ],
  ['MAX_INPUT_VALUES', 'three million filters in a list', () => where(`{"or": ${list(3_000_000, '{}')}}`)],
  [
    'MAX_INPUT_VALUES',
    'three million filters in short lists',
    () => where(`{"or": ${list(1000, `{"or": ${list(3000, '{}')}}`)}}`),
  ],
  [
    'MAX_INPUT_VALUES',
    'one large filter used 400 times',
    () => where(`{"or": ${list(10_000, '{}')}}`).replace(/Account\(.*?}/, (field) => aliases(400, field)),
  ],
  ['MAX_VALUES', 'sixty million values', () => roundabout(aliases(480, 'LastName'))],
  ['MAX_REPLY_CHARACTERS', 'four gigabytes of text', () => roundabout('Description')],
])('with 512 MB of heap, ROWCAUSE_%s refuses %s, four times at once', async (variable, _what, body) => {
  for (const { errors } of await Promise.all([1, 2, 3, 4].map(() => post(body())))) {
    expect(errors).toMatchObject([
      { message: expect.stringContaining(`(ROWCAUSE_${variable})`), extensions: { code: 'LIMIT_EXCEEDED' } },
    ]);
  }
});

test('the largest filter within the limits is answered', async () => {
  const { errors } = await post(where(`{"or": ${list(4, `{"or": ${list(10_000, '{}')}}`)}}`));
  expect(errors).toBeUndefined();
});

test.each([
  ['scalars', aliases(26, 'LastName'), { a25: 'Ito' }],
  ['parents', 'Account { Name }', { Account: { Name: 'Acme' } }],
])('the largest replies of %s within the limits are answered, two at once', async (_what, selection, row) => {
  const last = (account) => account.Contacts.nodes[49];
  for (const { data } of await Promise.all([1, 2].map(() => post(roundabout(selection))))) {
    expect(last(last(last(data.Account.nodes[0]).Account).Account)).toMatchObject(row);
  }
  expect(gateway.output.stderr).toBe('');
});
