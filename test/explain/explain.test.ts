import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createOrg, openOrg, type TestOrg } from '../support/org.ts';
import { explanationOf, readersOf } from './asking.ts';

const sentences = ({ paths }) => paths.map(({ sentence }) => sentence);

describe('to an administrator', () => {
  let org: TestOrg;
  const why = (user: string, record: string) => explanationOf(org, 'admin', user, record);
  beforeAll(async () => {
    org = await openOrg({
      roles: { Exec: null, East: { parent: 'Exec', children: { Opportunity: 'Read' } }, Legal: null },
      users: {
        Ann: 'Exec',
        Bob: 'East',
        Cy: 'Legal',
        Dee: null,
        Eve: null,
        Fay: { role: 'Legal', fields: { Department: 'Temps' } },
        Gus: { role: 'Legal', active: false },
      },
      groups: { Counsel: ['role:Legal'], Auditors: [] },
      territories: { Asia: { users: ['Eve'] }, Japan: { parent: 'Asia', level: 'Edit' } },
      objects: {
        Account: { fields: { Region__c: 'Text', Tier__c: 'Text' } },
        Note__c: { fields: { Account__c: { type: 'MasterDetail', to: 'Account' } } },
      },
      territoryRules: { Tokyo: { where: [['Region__c', 'equals', 'JP']], territories: ['Japan'] } },
      rules: {
        'Account.Key': {
          where: [
            ['Region__c', 'equals', 'APAC'],
            ['Tier__c', 'notEqual', ''],
          ],
          to: 'Counsel',
          level: 'Edit',
        },
      },
      restrictions: {
        Silver: {
          object: 'Account',
          userCriteria: "$User.Department = 'Temps'",
          recordFilter: "Tier__c = 'Silver'",
        },
      },
      records: {
        Account: {
          Acme: { OwnerId: 'Bob', Region__c: 'APAC', Tier__c: 'Gold' },
          Sony: { OwnerId: 'Ann', Region__c: 'JP', Tier__c: 'Gold' },
        },
        Opportunity: { Deal: { OwnerId: 'Dee', AccountId: 'Acme' } },
        Note__c: { Memo: { Account__c: 'Sony' } },
      },
      shares: [{ record: 'Sony', to: 'Auditors' }],
    });
  });
  afterAll(() => org.close());

  it('follows the groups to a rule, and gives the criteria that matched', async () => {
    const { summary, paths } = await why('Cy', 'Acme');
    expect(summary).toBe(
      'Cy has Edit on Acme. Cy is in the role Legal. The role Legal is in the group Counsel. The rule Key gives the group Counsel Edit on Acme, because Region__c is "APAC" and Tier__c is not blank.',
    );
    expect(paths).toMatchObject([{ cause: 'Rule', level: 'Edit', limits: [] }]);
    expect(paths[0].steps).toMatchObject([
      { kind: 'Role', name: 'Legal' },
      { kind: 'Group', name: 'Counsel', id: org.id('Counsel') },
      {
        kind: 'Rule',
        name: 'Account.Key',
        criteria: [{ actual: 'APAC' }, { actual: 'Gold', matched: true }],
      },
    ]);
  });

  it('follows the hierarchy, territories, parents and children', async () => {
    expect(sentences(await why('Ann', 'Deal'))).toEqual([
      'Ann is in the role Exec. That role is above Bob. Bob owns Acme, which gives Read on the opportunities of Acme. Deal belongs to Acme.',
    ]);
    expect(sentences(await why('Dee', 'Acme'))).toEqual([
      'Dee owns Deal. Deal belongs to Acme, and so opens it for reading.',
    ]);
    expect(sentences(await why('Eve', 'Sony'))).toEqual([
      'Eve is assigned to the territory Asia. That territory is above the territory Japan. Sony is in that territory, which gives Edit on Sony.',
    ]);
    expect(sentences(await why('admin', 'Sony'))).toEqual([
      expect.stringMatching(/ has Modify All on Account\.$/),
    ]);
  });

  it('shows a path that a restriction rule cuts', async () => {
    const { level, paths } = await why('Fay', 'Acme');
    expect(level).toBe('None');
    expect(paths).toMatchObject([{ cause: 'Rule', level: 'None', grantedLevel: 'Edit' }]);
    expect(paths[0].limits.map(({ text }) => text)).toEqual([
      "The restriction rule Silver keeps only records where Tier__c = 'Silver', and Acme is not one.",
    ]);
  });

  it('says why not, with the nearest misses', async () => {
    const { summary, misses } = await why('Cy', 'Sony');
    expect(summary).toBe(
      'Cy cannot see Sony. The default for Account is Private, and nothing shares it with them.',
    );
    expect(misses.map(({ sentence }) => sentence)).toEqual([
      'The rule Key reaches Cy, but Region__c is not "APAC" (it is "JP").',
      'Sony is shared with the group Auditors, but Cy is not in the group Auditors.',
      'Ann owns Sony, but Cy does not inherit from Ann.',
    ]);
    expect((await why('Eve', 'Acme')).misses[0].sentence).toBe(
      'The rule Key covers Acme, but Eve is not in the group Counsel.',
    );
    expect((await why('Gus', 'Acme')).summary).toBe('Gus cannot see Acme. Gus is inactive.');
    expect((await why('Cy', 'nonsense')).summary).toBe('There is no such record.');
  });

  it('follows a detail to its master, both for why and for why not', async () => {
    expect((await why('Ann', 'Memo')).paths).toMatchObject([
      { cause: 'ControlledByParent', level: 'All', sentence: 'Ann owns Sony. Memo belongs to Sony.' },
    ]);
    expect((await why('Cy', 'Memo')).misses.slice(0, 2).map(({ sentence }) => sentence)).toEqual([
      'Memo follows Sony, which Cy cannot read.',
      'The rule Key reaches Cy, but Region__c is not "APAC" (it is "JP").',
    ]);
  });

  it('explains setup and share records too', async () => {
    expect((await why('Cy', 'Counsel')).summary).toBe(
      'Cy has Read on Counsel. The fixed rules for Group allow it.',
    );
    expect(await why('Ann', 'Sony > Auditors')).toMatchObject({ object: 'AccountShare', level: 'All' });
  });

  it('lists everyone who can see a record, in pages', async () => {
    const readers = await readersOf(org, 'Acme', 2);
    expect(readers.map(({ user, level, cause }) => `${user.username} ${level} ${cause}`)).toEqual([
      'admin All ModifyAll',
      'Ann All Owner',
      'Bob All Owner',
      'Cy Edit Rule',
      'Dee Read ImplicitParent',
    ]);
    const ask = (args: string) => org.admin.query(`{ whoCanSee(${args}) { totalCount } }`);
    const recordId = `recordId: "${org.id('Acme')}"`;
    expect((await ask(`${recordId}, first: 0`)).data.whoCanSee.totalCount).toBe(5);
    expect((await ask(`${recordId}, after: "x"`)).errors[0].extensions.code).toBe('INVALID_CURSOR');
    expect((await ask('recordId: "x"')).errors[0].message).toBe('There is no record "x"');
  });

  it('counts the records at each level', async () => {
    const { accessCounts } = await org.admin.data(
      '{ accessCounts(userId: "Cy", object: "Account") { Read Edit All } }',
    );
    expect(accessCounts).toEqual({ Read: 0, Edit: 1, All: 0 });
  });

  it('alone may ask about others', async () => {
    for (const userId of ['Ann', 'nobody']) {
      const { errors } = await org
        .as('Cy')
        .query(`{ explain(userId: "${userId}", recordId: "x") { level } }`);
      expect(errors[0].extensions.code).toBe('FORBIDDEN');
    }
  });
});

it('tells anyone else nothing of what they cannot read', async () => {
  const all = ['read', 'edit'];
  const org = await createOrg({
    objects: { Account: { fields: { Secret__c: 'Text' } } },
    profiles: {
      Clerk: { objects: { Account: all }, fields: { 'Account.Secret__c': [] } },
      Dealer: { objects: { Opportunity: all } },
    },
    permissionSets: { Viewer: { objects: { Account: ['read', 'viewAll'] } } },
    roles: { Sales: { children: { Opportunity: 'Read' } } },
    users: {
      Ann: { profile: 'Clerk' },
      Bob: { profile: 'Dealer', role: 'Sales' },
      Cy: { profile: 'Clerk', assigned: ['Viewer'], fields: { Department: 'Temps' } },
      Pat: { type: 'PowerPartner' },
      Shop: { type: 'Guest' },
    },
    groups: { Resellers: ['Pat'] },
    rules: {
      'Account.Merger': { where: [['Secret__c', 'equals', 'merger']], to: 'Ann' },
      'Account.Public': { where: [['Name', 'equals', 'Target']], to: 'Shop' },
    },
    restrictions: {
      Safe: {
        object: 'Account',
        userCriteria: "$User.Department = 'Temps'",
        recordFilter: "Secret__c = 'safe'",
      },
    },
    records: {
      Account: {
        Mine: { OwnerId: 'Ann' },
        Target: { Secret__c: 'merger' },
        Parent: { OwnerId: 'Bob' },
        Other: {},
      },
      Opportunity: { Deal: { AccountId: 'Parent' } },
    },
    shares: [
      { record: 'Other', to: 'Resellers' },
      { record: 'Other', to: 'Cy' },
    ],
  });
  const own = (user: string, record: string) => explanationOf(org, user, user, record);

  const missing = '001000000000000AAA';
  expect({ ...(await own('Ann', 'Other')), recordId: missing }).toEqual(await own('Ann', missing));

  // A rule on a hidden field, a hidden parent, and a group that a partner cannot read.
  for (const [user, record] of [
    ['Ann', 'Target'],
    ['Bob', 'Deal'],
    ['Pat', 'Other'],
  ]) {
    expect(await own(user, record)).toMatchObject({
      summary: `${user} has Read on ${record}. The reason involves something that is hidden from you; an administrator can see it.`,
      paths: [{ cause: 'Undisclosed', level: 'Read', steps: [], limits: [] }],
    });
  }

  expect(await own('Shop', 'Target')).toMatchObject({
    user: null,
    level: 'Read',
    paths: [{ cause: 'Undisclosed' }],
  });

  // What is hidden changes, and administrators alone can tell.
  const asked = [
    ['Ann', 'Mine'],
    ['Cy', 'Other'],
  ];
  const answers = (asker?: string) =>
    Promise.all(asked.map(([user, record]) => explanationOf(org, asker ?? user, user, record)));
  const [before, adminBefore] = [await answers(), await answers('admin')];
  await org.admin.update('Mine', { Secret__c: 'merger' });
  await org.admin.update('Other', { Secret__c: 'safe' });
  await org.add({ records: { Opportunity: { Hidden: { OwnerId: 'Ann', AccountId: 'Mine' } } } });
  expect(before.map(sentences)).toEqual([['Ann owns Mine.'], ['Cy has View All on Account.']]);
  expect(await answers()).toEqual(before);
  const adminAfter = await answers('admin');
  expect(adminAfter[0].paths.map(({ cause }) => cause).sort()).toEqual(['ImplicitParent', 'Owner', 'Rule']);
  expect(adminAfter[1]).not.toEqual(adminBefore[1]);
});

it('writes numbers without quotes', async () => {
  const org = await createOrg({
    users: { Ann: null, Bob: null },
    rules: { 'Account.Big': { where: [['NumberOfEmployees', 'greaterThan', '1000']], to: 'Ann' } },
    records: { Account: { Acme: { OwnerId: 'Bob', NumberOfEmployees: 12 } } },
  });
  expect((await explanationOf(org, 'admin', 'Ann', 'Acme')).misses[0].sentence).toBe(
    'The rule Big reaches Ann, but NumberOfEmployees is not greater than 1000 (it is 12).',
  );
});
