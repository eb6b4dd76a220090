import { describe, expect, onTestFinished, test } from 'vitest';
import { deployFiles } from '../admin/deploy/deploying.ts';
import { criteriaRule, object, rules, xml } from '../import/metadata/project-files.ts';
import { loadFiles } from '../import/records/files.ts';
import { ask, embed, headersOf } from '../library/embed.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';

async function orgIn(encoding: string) {
  const org = await TestOrg.open(await createEmptyDatabase(`encoding '${encoding}' locale 'C'`), {});
  onTestFinished(() => org.close());
  await org.add({
    users: { ann: null },
    objects: {
      Account: { reasons: ['Partner__c'], fields: { Code__c: { type: 'Text', externalId: true } } },
    },
    records: { Account: { acme: { Code__c: 'A' } } },
  });
  return org;
}

const lacks = (character: string, encoding = 'LATIN1') =>
  `has the character "${character}", which the database's encoding, ${encoding}, lacks`;

test.each([
  ['LATIN1', 'Zoë ÿ', '€'],
  ['WIN1252', '€5 ™', 'ł'],
  ['EUC_JP', '東京', '😀'],
  // These two take in the lacked character, and cannot give it out again.
  ['EUC_JIS_2004', '東京 €', '\u0085'],
  ['EUC_TW', '臺北', '丠'],
])('%s keeps %s, and refuses %s for its record alone', async (encoding, kept, lacked) => {
  const org = await orgIn(encoding);
  const { insertAccount } = await org.admin.data(
    'mutation ($records: [Account_Insert!]!) { insertAccount(records: $records, allOrNone: false) { errors { fields message } } }',
    { records: [{ Name: kept }, { Name: 'Bolt', Description: `5 ${lacked}` }] },
  );
  expect(insertAccount).toEqual([
    { errors: [] },
    { errors: [{ fields: ['Description'], message: `Description ${lacks(lacked, encoding)}` }] },
  ]);
  const { Account } = await org.admin.data('{ Account { nodes { Name } } }');
  expect(Account.nodes).toEqual([{ Name: 'acme' }, { Name: kept }]);
});

test('SQL_ASCII keeps anything', async () => {
  const org = await orgIn('SQL_ASCII');
  await org.admin.update('acme', { Name: '€ 😀' });
  expect((await org.admin.data('{ Account { nodes { Name } } }')).Account.nodes).toEqual([{ Name: '€ 😀' }]);
});

describe('in LATIN1', () => {
  async function rest(rowcause, method: string, path: string, body?: object) {
    const init = { method, headers: await headersOf('admin'), body: JSON.stringify(body) };
    const response = await rowcause.fetch(new Request(`http://localhost/services/data/v62.0/${path}`, init));
    return { status: response.status, body: await response.json() };
  }

  test('REST, the library and a load name the field', async () => {
    const org = await orgIn('LATIN1');
    const rowcause = await embed(org);
    expect(await rest(rowcause, 'POST', 'sobjects/Account', { Name: '€' })).toMatchObject({
      status: 400,
      body: [{ fields: ['Name'], message: `Name ${lacks('€')}` }],
    });
    expect(await rest(rowcause, 'PATCH', 'sobjects/Account/Code__c/€', { Name: 'Bolt' })).toMatchObject({
      status: 400,
      body: [{ fields: ['Code__c'] }],
    });
    const [saved] = await (await rowcause.asSystem()).update('User', [{ Id: org.id('ann'), LastName: '€' }]);
    expect(saved.errors).toMatchObject([{ message: `LastName ${lacks('€')}` }]);
    const { errors } = await loadFiles(org, {
      'Contact.csv': 'LastName,Account.Code__c\nZoë,A\n€,A\nPat,€\n',
    });
    expect(errors).toEqual([
      `Contact.csv line 3, LastName: LastName ${lacks('€')}`,
      'Contact.csv line 4, AccountId: no account with Code__c "€"',
    ]);
  });

  test('a deploy and the admin API name the component', async () => {
    const org = await orgIn('LATIN1');
    const field = { fullName: 'Price__c', type: 'Number', label: 'Price in €' };
    await expect(
      deployFiles(org, object('Deal__c', { sharingModel: 'Private', fields: field })),
    ).rejects.toThrow(`object Deal__c.fields.Price__c.label ${lacks('€')}`);
    await expect(deployFiles(org, { 'roles/Euro.role': xml('Role', { name: '€' }) })).rejects.toThrow(
      /Euro.role.*Name has the character "€"/,
    );
    const rule = criteriaRule('Euro', { allInternalUsers: '' }, 'Subject equals €');
    await expect(deployFiles(org, rules('Case', { sharingCriteriaRules: rule }))).rejects.toThrow(
      /Case.Euro.* has the character "€"/,
    );
    const criteria = { items: [{ field: 'Subject', operation: 'equals', value: '€' }] };
    const input = {
      object: 'Case',
      name: 'Euro',
      accessLevel: 'Read',
      sharedTo: { type: 'allInternalUsers' },
      criteria,
    };
    expect(await org.admin.mutate('createSharingRule', { input })).toBe('INVALID_METADATA');
    expect(org.admin.refusal).toMatch(/Case.Euro.* has the character "€"/);
  });

  test('a filter is refused for the character', async () => {
    const org = await orgIn('LATIN1');
    const rowcause = await embed(org);
    const message = 'The database\'s encoding lacks the character "€", so no record can have it';
    for (const query of [
      '{ Account(where: { Name: { eq: "€" } }) { nodes { Id } } }',
      '{ Account(where: { Name: { like: "%€%" } }) { totalCount } }',
      '{ aggregate { Account(where: { Name: { in: ["a", "€"] } }) { count } } }',
      '{ auditTrail(where: { name: "€" }) { nodes { name } } }',
    ]) {
      const { errors } = await ask(rowcause, 'admin', query);
      expect(errors, query).toMatchObject([{ message, extensions: { code: 'BAD_USER_INPUT' } }]);
    }
    expect(await rest(rowcause, 'GET', "query?q=SELECT Id FROM Account WHERE Name = '€'")).toMatchObject({
      status: 400,
      body: [{ message }],
    });
    const listing = (await rowcause.asSystem()).list('Account', { where: { Name: { eq: '€' } } });
    await expect(listing).rejects.toMatchObject({ code: 'BAD_USER_INPUT', message });
  });

  test("a job fails though the application's error cannot be stored as it is", async () => {
    const recalculations = { 'Account.Partner__c': () => Promise.reject(new Error('Pay 5 €')) };
    const rowcause = await embed(await orgIn('LATIN1'), { recalculations });
    await expect(rowcause.recalculate('Account.Partner__c')).rejects.toThrow('ended as Failed: Pay 5 ?');
  });
});
