import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { beginWrite, endOrBlock } from '../support/interleave.ts';
import { openOrg, type TestOrg } from '../support/org.ts';

// The tests share one org, and each writes records of its own.

let org: TestOrg;
beforeAll(async () => {
  org = await openOrg(
    {
      users: { ann: null, bob: null, vic: { profile: 'Viewer' } },
      queues: { Triage: { objects: ['Case'], members: ['bob'] } },
      profiles: { Viewer: { objects: { Loan__c: ['read'] } } },
      objects: {
        Loan__c: {
          fields: {
            Code__c: { type: 'Text', length: 5, unique: true },
            Ext__c: { type: 'Text', externalId: true },
            Rate__c: { type: 'Number', precision: 4, scale: 2 },
            Size__c: {
              type: 'Picklist',
              values: ['Small', 'Large'],
              restricted: true,
              defaultValue: 'Small',
            },
            Mail__c: 'Email',
            Account__c: { type: 'Lookup', to: 'Account' },
            Backer__c: { type: 'Lookup', to: 'Account', deleteConstraint: 'Restrict' },
          },
        },
        Payment__c: { fields: { Loan__c: { type: 'MasterDetail', to: 'Loan__c' } } },
      },
      records: {
        Account: { acme: { OwnerId: 'ann' }, hidden: { OwnerId: 'bob' } },
        Loan__c: {
          own: { OwnerId: 'ann' },
          readable: { OwnerId: 'bob' },
          editable: { OwnerId: 'bob' },
          secret: { OwnerId: 'bob', Code__c: 'TAKEN' },
        },
        Payment__c: { first: { Loan__c: 'own' } },
      },
      shares: [
        { record: 'readable', to: 'ann' },
        { record: 'editable', to: 'ann', level: 'Edit' },
      ],
    },
    { maxBatchSize: 10 },
  );
});
afterAll(() => org.close());

const NOWHERE = '001000000000000AAA';

async function write(user: string, call: string) {
  const selection = '{ success id created errors { statusCode message fields } }';
  return (await org.as(user).data(`mutation { results: ${call} ${selection} }`)).results;
}
const outcomes = (results) =>
  results.map(({ created, errors }) => errors[0]?.statusCode ?? (created ? 'created' : 'updated'));
const loans = async (where: string, selection = 'Name') =>
  (await org.admin.data(`{ Loan__c(where: { ${where} }) { nodes { ${selection} } } }`)).Loan__c.nodes;

describe('a value is refused, with its field', () => {
  test.each([
    ['Code__c', '"sixsix"', 'STRING_TOO_LONG', 'Code__c holds 5 characters at most, not 6'],
    ['Code__c', '"taken"', 'DUPLICATE_VALUE', 'Code__c must be unique, and "taken" is taken'],
    [
      'Rate__c',
      '100',
      'NUMBER_OUTSIDE_VALID_RANGE',
      'Rate__c holds 2 digits before the point, and 100 has more',
    ],
    [
      'Size__c',
      '"Huge"',
      'INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST',
      '"Huge" is not a value of Size__c: use one of Small, Large',
    ],
    ['Mail__c', '"ann"', 'INVALID_EMAIL_ADDRESS', 'Mail__c must be an e-mail address, not "ann"'],
    ['Account__c', '"acme"', 'MALFORMED_ID', expect.stringContaining('"acme"')],
    [
      'Account__c',
      `"${NOWHERE}"`,
      'INVALID_CROSS_REFERENCE_KEY',
      `Account__c: there is no Account with the Id ${NOWHERE}`,
    ],
  ])('%s: %s, as %s', async (field, value, statusCode, message) => {
    const refused = [
      { success: false, id: null, created: false, errors: [{ statusCode, message, fields: [field] }] },
    ];
    expect(await write('ann', `insertLoan__c(records: [{ ${field}: ${value} }])`)).toEqual(refused);
    expect(
      await write('ann', `updateLoan__c(records: [{ Id: "${org.id('own')}", ${field}: ${value} }])`),
    ).toEqual(refused);
  });

  test('that is required and left out, blank or cleared', async () => {
    const results = [
      ...(await write('ann', 'insertAccount(records: [{}, { Name: "" }])')),
      ...(await write('ann', `updateAccount(records: [{ Id: "${org.id('acme')}", Name: null }])`)),
    ];
    const errors = [{ statusCode: 'REQUIRED_FIELD_MISSING', fields: ['Name'] }];
    expect(results).toMatchObject([{ errors }, { errors }, { errors }]);
  });

  test('that PostgreSQL cannot hold', async () => {
    expect(await org.as('ann').insert('Loan__c', { nul: { Name: 'a\0b' } })).toBe(
      'INVALID_TYPE_ON_FIELD_IN_RECORD',
    );
  });
});

test.each([
  [
    'edit what she only reads',
    'INSUFFICIENT_ACCESS_OR_READONLY',
    (ann) => ann.update('readable', { Name: 'x' }),
  ],
  ['delete what she may edit', 'INSUFFICIENT_ACCESS_OR_READONLY', (ann) => ann.delete('editable')],
  ['take what she may edit', 'INSUFFICIENT_ACCESS_OR_READONLY', (ann) => ann.transfer('editable', 'ann')],
  ['give a loan to a queue of cases', 'INVALID_OPERATION', (ann) => ann.transfer('own', 'Triage')],
  ['move a detail', 'INVALID_FIELD_FOR_INSERT_UPDATE', (ann) => ann.update('first', { Loan__c: 'editable' })],
  [
    'point a lookup at another object',
    'INVALID_CROSS_REFERENCE_KEY',
    (ann) => ann.update('own', { Account__c: org.id('own') }),
  ],
])('ann cannot %s: %s', async (_, statusCode, attempt) => {
  expect(await attempt(org.as('ann'))).toBe(statusCode);
});

test('creating takes the permission, and an update takes an Id', async () => {
  expect(await org.as('vic').insert('Loan__c', { mine: {} })).toBe('INSUFFICIENT_ACCESS_OR_READONLY');
  expect(outcomes(await write('ann', 'updateLoan__c(records: [{ Name: "x" }])'))).toEqual([
    'MISSING_ARGUMENT',
  ]);
});

test.each([
  ['a lookup to', 'Account', (id) => `insertLoan__c(records: [{ Account__c: "${id}" }])`],
  ['a detail of', 'Loan__c', (id) => `insertPayment__c(records: [{ Loan__c: "${id}" }])`],
  ['an update of', 'Loan__c', (id) => `updateLoan__c(records: [{ Id: "${id}", Name: "x" }])`],
  ['a transfer of', 'Loan__c', (id) => `transferLoan__c(ids: ["${id}"], ownerId: "${org.id('ann')}")`],
  ['a deletion of', 'Loan__c', (id) => `deleteLoan__c(ids: ["${id}"])`],
])('%s a hidden record fails exactly as it does once that record is gone', async (_, object, call) => {
  await org.as('bob').insert(object, { fleeting: {} });
  const whileHidden = await write('ann', call(org.id('fleeting')));
  expect(whileHidden).toMatchObject([{ success: false }]);
  expect(await org.as('bob').delete('fleeting')).toBe('ok');
  expect(await write('ann', call(org.id('fleeting')))).toEqual(whileHidden);
});

test('a new record belongs to its writer, with defaults and audit fields, and an update changes only what it names', async () => {
  const fields = 'OwnerId CreatedById LastModifiedById Size__c Rate__c Mail__c';
  const [ann, admin] = [org.id('ann'), org.id('admin')];
  await org.as('ann').insert('Loan__c', { fresh: { Rate__c: 1.5, Mail__c: 'a@example.com' } });
  const created = { OwnerId: ann, CreatedById: ann, LastModifiedById: ann, Size__c: 'Small', Rate__c: 1.5 };
  expect(await loans('Name: { eq: "fresh" }', fields)).toEqual([{ ...created, Mail__c: 'a@example.com' }]);

  await org.admin.update('fresh', { Size__c: 'large', Mail__c: null });
  expect(await loans('Name: { eq: "fresh" }', fields)).toEqual([
    { ...created, LastModifiedById: admin, Size__c: 'Large', Mail__c: null },
  ]);
});

test('one refused record stops the others, unless allOrNone is off', async () => {
  const records =
    'records: [{ Name: "batch 1", Code__c: "B" }, { Name: "batch 2", Code__c: "b" }, { Name: "batch 3" }]';
  const rolledBack = 'ALL_OR_NONE_OPERATION_ROLLED_BACK';
  expect(outcomes(await write('ann', `insertLoan__c(${records})`))).toEqual([
    rolledBack,
    'DUPLICATE_VALUE',
    rolledBack,
  ]);
  expect(await loans('Name: { like: "batch%" }')).toEqual([]);

  const results = await write('ann', `insertLoan__c(${records}, allOrNone: false)`);
  expect(outcomes(results)).toEqual(['created', 'DUPLICATE_VALUE', 'created']);
  expect(await loans('Name: { like: "batch%" }', 'Id Name')).toEqual([
    { Id: results[0].id, Name: 'batch 1' },
    { Id: results[2].id, Name: 'batch 3' },
  ]);
});

test('a call over the batch size is refused whole', async () => {
  const { errors } = await org
    .as('ann')
    .query(`mutation { insertLoan__c(records: [${'{} '.repeat(11)}]) { id } }`);
  expect(errors).toMatchObject([
    { extensions: { code: 'LIMIT_EXCEEDED' }, message: 'A call can name 10 records at most, not 11' },
  ]);
});

test('an upsert updates its one match, and inserts what has none', async () => {
  await org
    .as('ann')
    .insert('Loan__c', { one: { Ext__c: 'U1' }, twinA: { Ext__c: 'U2' }, twinB: { Ext__c: 'U2' } });
  const results = await write(
    'ann',
    `upsertLoan__c(externalIdField: "Ext__c", allOrNone: false, records: [
      { Ext__c: "u1", Name: "renamed" }, { Ext__c: "U2" }, { Ext__c: "U3", Name: "new" }, { Ext__c: "U3" }, { Name: "keyless" }])`,
  );
  expect(outcomes(results)).toEqual([
    'updated',
    'DUPLICATE_EXTERNAL_ID',
    'created',
    'DUPLICATE_VALUE',
    'MISSING_ARGUMENT',
  ]);
  expect(await loans('Ext__c: { in: ["U1", "U3"] }', 'Id Name')).toEqual([
    { Id: org.id('one'), Name: 'renamed' },
    { Id: results[2].id, Name: 'new' },
  ]);
});

test('a deletion takes details along, clears lookups, and is stopped by a lookup that restricts it', async () => {
  const ann = org.as('ann');
  await ann.insert('Account', { client: {}, backer: {} });
  await ann.insert('Loan__c', { backed: { Account__c: 'client', Backer__c: 'backer' } });
  await ann.insert('Payment__c', { last: { Loan__c: 'backed' } });

  expect([await ann.delete('backer'), await ann.delete('client')]).toEqual(['DELETE_FAILED', 'ok']);
  expect(await loans('Name: { eq: "backed" }', 'Account__c Backer__c')).toEqual([
    { Account__c: null, Backer__c: org.id('backer') },
  ]);
  expect([await ann.delete('backed'), await ann.delete('backer')]).toEqual(['ok', 'ok']);
  expect(await org.admin.sees('Payment__c')).toEqual(['first']);
  expect(await org.differences()).toEqual([]);
});

describe('a write that has waited for another', () => {
  async function after(open, write: () => Promise<string>) {
    const waiting = write();
    expect(await endOrBlock(org, waiting)).toBe('blocked');
    await open.commit();
    return waiting;
  }

  test('is judged by the access that the other left', async () => {
    await org.as('ann').insert('Loan__c', { leaving: {} });
    const transfer = await beginWrite(org, 'leaving', { OwnerId: 'bob' });
    expect(await after(transfer, () => org.as('ann').update('leaving', { Name: 'still mine' }))).toBe(
      'NOT_FOUND',
    );
  });

  test('is refused, not failed, if the other took its unique value', async () => {
    const insert = await beginWrite(org, 'Loan__c', { Code__c: 'RACE' });
    expect(await after(insert, () => org.as('ann').insert('Loan__c', { late: { Code__c: 'race' } }))).toBe(
      'DUPLICATE_VALUE',
    );
  });
});
