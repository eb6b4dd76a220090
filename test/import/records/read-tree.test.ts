import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createOrg } from '../../support/org.ts';
import { loadFiles, loadPaths, rows } from './files.ts';

const record = (type, referenceId, fields) => ({ attributes: { type, referenceId }, ...fields });
const tree = (...records) => ({ records });

it('loads nested children, and references that point back and forward', async () => {
  const org = await createOrg({ users: { ann: null } });
  const result = await loadFiles(org, {
    'plan.json': [
      { sobject: 'Case', files: ['trees/cases.json'] },
      { sobject: 'Account', files: ['trees/accounts.json'] },
    ],
    'trees/cases.json': tree({ subject: '@Acme', ContactId: '@Ng', Owner: { Username: 'ann' } }),
    'trees/accounts.json': tree(
      record('Account', 'Acme', {
        Name: 'Acme',
        ParentId: '@Holding',
        NumberOfEmployees: '12',
        Contacts: tree(record('Contact', 'Ng', { LastName: 'Ng' })),
      }),
      record('account', 'Holding', { NAME: 'Holding', NumberOfEmployees: 3, Contacts: null }),
    ),
  });

  expect(result).toMatchObject({ loaded: 4, errors: [], warnings: [] });
  expect(await rows(org, 'Account', 'Name NumberOfEmployees Parent { Name }')).toEqual([
    ['Acme', 12, 'Holding'],
    ['Holding', 3, null],
  ]);
  expect(
    await rows(org, 'Case', 'Subject Contact { Account { Name } } Owner { ... on User { Username } }'),
  ).toEqual([['@Acme', 'Acme', 'ann']]);
});

it('keeps every digit of a number', async () => {
  const org = await createOrg();
  await loadFiles(org, {
    'a.json':
      '{"records": [{"attributes": {"type": "Account"}, "Name": "A", "AnnualRevenue": 1234567890123456.78}]}',
  });
  expect(await rows(org, 'Account', 'AnnualRevenue')).toEqual([['1234567890123456.78']]);
});

it('keeps apart the references of two trees that use the same names', async () => {
  const org = await createOrg();
  const family = (name) =>
    tree(
      record('Account', 'Ref1', {
        Name: name,
        Contacts: tree(record('Contact', 'Ref2', { LastName: name })),
      }),
    );
  await loadFiles(org, { 'a.json': family('A'), 'b.json': family('B') });
  expect(await rows(org, 'Contact', 'LastName Account { Name }')).toEqual([
    ['A', 'A'],
    ['B', 'B'],
  ]);
});

it("finds a plan's file whose accents are encoded in another form, and reads it once", async () => {
  const org = await createOrg();
  await loadFiles(org, {
    'plan.json': [{ sobject: 'Account', files: ['Sociétés.json'.normalize('NFC')] }],
    ['Sociétés.json'.normalize('NFD')]: tree(record('Account', 'A', { Name: 'Acme' })),
  });
  expect(await rows(org, 'Account', 'Name')).toEqual([['Acme']]);
});

it('writes failed records as trees that still find their parents', async () => {
  const org = await createOrg();
  const accounts = tree(
    record('Account', 'Good', { Name: 'Good', Contacts: tree({ LastName: 'Ng', Birthdate: 'FIX' }) }),
    record('Account', 'Bad', { Name: 'Bad', AnnualRevenue: 'FIX', Contacts: tree({ LastName: 'Li' }) }),
  );
  const { loaded, errors, failedFiles } = await loadFiles(org, { 'a.json': accounts }, { partial: true });
  expect([loaded, ...errors]).toEqual([
    1,
    'a.json line 18, AnnualRevenue: "FIX" is not a number',
    'a.json line 11, Birthdate: "FIX" is not a date such as 2024-01-31',
    'a.json line 27, AccountId: it points to "Bad", which failed',
  ]);

  for (const path of failedFiles) writeFileSync(path, readFileSync(path, 'utf8').replace(':"FIX"', ':null'));
  expect(await loadPaths(org, failedFiles)).toMatchObject({ loaded: 3, errors: [] });
  expect(await rows(org, 'Contact', 'LastName Account { Name }')).toEqual([
    ['Ng', 'Good'],
    ['Li', 'Bad'],
  ]);
});

it('names what is wrong with a file, and its line', async () => {
  const org = await createOrg();
  const errorOf = async (content) => (await loadFiles(org, { 'a.json': content })).errors.join();
  const account = (fields) => tree(record('Account', 'A', { Name: 'A', ...fields }));

  expect(await errorOf('{"records": [\r\n{"Name": "A"},\r\n]}')).toBe(
    "a.json line 3: it is not valid JSON: unexpected token ']'",
  );
  expect(await errorOf('{"records": [')).toBe('a.json line 1: it is not valid JSON: it ends too soon');
  expect(await errorOf(tree(record('Acount', 'A', {})))).toBe(
    'a.json line 3: there is no object "Acount". The nearest is Account',
  );
  expect(await errorOf(account({ name: 'B' }))).toBe('a.json line 3, name: it is given twice');
  expect(await errorOf(account({ Phoen: '1' }))).toContain(
    'a.json line 3, Phoen: Account has no field "Phoen". The nearest is Phone',
  );
  expect(await errorOf(account({ ParentId: '@B' }))).toBe(
    'a.json line 3, ParentId: no record in this load has the referenceId "B"',
  );
  expect(await errorOf([{ sobject: 'Account', files: ['gone.json'] }])).toMatch(
    /gone.json: there is no such file/,
  );
  expect(await rows(org, 'Account', 'Name')).toEqual([]);
});
