import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { deployFiles, deployFolder } from '../admin/deploy/deploying.ts';
import { explanationOf, findingsOf, impactOf } from '../explain/asking.ts';
import { criteriaRule, messages, object, rules, xml } from '../import/metadata/project-files.ts';
import { loadFiles, loadPaths, rows } from '../import/records/files.ts';
import { criteriaOf } from '../support/description.ts';
import { createOrg } from '../support/org.ts';

const EVERYONE = { allInternalUsers: '' };

async function open(project: string) {
  const folder = fileURLToPath(new URL(`projects/${project}`, import.meta.url));
  const org = await createOrg();
  const warnings = messages(await deployFolder(org, folder));
  expect((await loadPaths(org, [`${folder}/data`])).errors).toEqual([]);
  return { org, folder, warnings };
}

/** The names that a user lists, which must be the same cold and warm. */
async function listed(org, user: string, object: string) {
  const cold = (await rows(await org.gateway({ cacheBytes: 0 }), object, 'Name', user)).flat();
  await rows(org, object, 'Name', user);
  await org.engine.sets.settled();
  expect((await rows(org, object, 'Name', user)).flat()).toEqual(cold);
  expect(await org.as(user).count(object)).toBe(cold.length);
  return cold;
}

describe('the Standard profile', () => {
  test('has only what it lists, once it is deployed', async () => {
    const { org } = await open('standard-profile');
    expect(await listed(org, 'bob', 'Ledger__c')).toEqual([]);
    expect(await org.as('bob').insert('Ledger__c', { mine: {} })).toBe('INSUFFICIENT_ACCESS_OR_READONLY');
    expect(await org.as('bob').insert('Account', { acme: {} })).toBe('ok');
  });

  test('keeps its other objects when an administrator edits the built-in one, until a deploy brings it', async () => {
    const org = await createOrg({ users: { bob: null }, records: { Lead: { lead: { OwnerId: 'bob' } } } });
    const input = { name: 'Standard', objects: [{ object: 'Account', permissions: ['read'] }] };
    expect(await org.admin.mutate('updateProfile', { input })).toBe('ok');
    expect(await listed(org, 'bob', 'Lead')).toEqual(['lead']);
    await deployFiles(org, { 'profiles/Standard.profile': xml('Profile') });
    expect(await listed(org, 'bob', 'Lead')).toEqual([]);
  });

  test('has tasks and events by the user permissions that Salesforce writes for them', async () => {
    const org = await createOrg({
      users: { bob: null },
      records: { Task: { call: { OwnerId: 'bob' } }, Event: { lunch: { OwnerId: 'bob' } } },
    });
    const levelsWith = async (...names: string[]) => {
      const userPermissions = names.map((name) => ({ name, enabled: true }));
      await deployFiles(org, { 'profiles/Standard.profile': xml('Profile', { userPermissions }) });
      return [await org.as('bob').level('call'), await org.as('bob').level('lunch')];
    };
    expect(await levelsWith()).toEqual(['None', 'None']);
    expect(await levelsWith('ActivitiesAccess', 'EditTask')).toEqual(['All', 'Read']);
  });
});

describe('a field with no type in its file', () => {
  const contract = (field: object) => ({
    ...object('Contract', { sharingModel: 'Private', fields: { fullName: 'Span', ...field } }),
    ...rules('Contract', {
      sharingCriteriaRules: [
        criteriaRule('Long', EVERYONE, 'Span greaterThan 24'),
        criteriaRule('Blank', EVERYONE, 'Span equals'),
      ],
    }),
  });
  const data = {
    'User.csv': 'Username,LastName\nbob,Two',
    'Contract.csv': 'Name,Span\nshort,3\nlong,120\nnone,',
  };

  test('is compared by its standard type, if that is known', async () => {
    const { org } = await open('untyped-field');
    expect(await listed(org, 'bob', 'Contract')).toEqual(['36 months', '120 months']);
  });

  test('can otherwise be tested only for blank, and keeps its values when it gets a type', async () => {
    const org = await createOrg();
    const why = 'is kept inactive: the type of Span is not known, so it can be tested only for blank';
    expect(messages(await deployFiles(org, contract({})))).toContain(`the rule Contract.Long ${why}`);
    await loadFiles(org, data);
    expect(await listed(org, 'bob', 'Contract')).toEqual(['none']);
    expect(await findingsOf(org, 'InactiveRule')).toEqual([`The rule Contract.Long ${why}.`]);

    await expect(
      deployFiles(org, object('Contract', { fields: { fullName: 'Span', type: 'Date' } }), { prune: true }),
    ).rejects.toThrow('Contract.Span cannot become a Date while it holds "3": change or clear that first');
    await deployFiles(org, contract({ type: 'Number' }));
    expect(await listed(org, 'bob', 'Contract')).toEqual(['long', 'none']);
    expect(await org.differences()).toEqual([]);
  });
});

describe('a value that no record can have', () => {
  const DEALS = {
    users: { ann: null, bob: null },
    objects: {
      Deal__c: {
        fields: {
          Account__c: { type: 'Lookup', to: 'Account' },
          Mail__c: 'Email',
          Code__c: { type: 'Text', length: 4 },
          Size__c: { type: 'Number', precision: 2, scale: 0 },
          Region__c: { type: 'Picklist', restricted: true, values: ['APAC', 'EMEA'] },
          Tags__c: { type: 'MultiselectPicklist', restricted: true, values: ['Hot', 'Big'] },
        },
      },
    },
    records: { Deal__c: { hers: { OwnerId: 'ann', Region__c: 'APAC' } } },
  };
  const create = (org, where, logic?: string) =>
    org.admin.mutate('createSharingRule', {
      input: {
        object: 'Deal__c',
        name: 'Others',
        accessLevel: 'Read',
        sharedTo: { type: 'allInternalUsers' },
        criteria: criteriaOf({ where, logic }),
      },
    });
  const deployRule = (org, criterion: string, more = {}) =>
    deployFiles(
      org,
      rules('Deal__c', { sharingCriteriaRules: criteriaRule('Others', EVERYONE, criterion, more) }),
    );

  test("a deployed rule on an owner's name is inactive, and says why", async () => {
    const { org, warnings } = await open('owner-by-name');
    const why = 'OwnerId is compared by Id, and "Ann One" is not an Id of User or Group';
    expect(warnings).toEqual([`the rule Deal__c.Not_Anns is kept inactive: ${why}`]);
    expect(await listed(org, 'bob', 'Deal__c')).toEqual([]);
    expect(await org.admin.data('{ sharingRules { inForce problem } }')).toEqual({
      sharingRules: [{ inForce: false, problem: why }],
    });
    const [[id]] = await rows(org, 'Deal__c', 'Id');
    expect((await explanationOf(org, 'admin', 'bob', id)).misses[0].sentence).toContain(why);
  });

  test('the API refuses it', async () => {
    const org = await createOrg(DEALS);
    const apac = ['Region__c', 'equals', 'APAC'];
    for (const [where, logic, why] of [
      [[['OwnerId', 'notEqual', 'Ann One']], undefined, '"Ann One" is not an Id of User or Group'],
      [[['Account__c', 'equals', 'Acme']], 'NOT 1', '"Acme" is not an Id of Account'],
      [
        [['OwnerId', 'notEqual', '005000000000042']],
        undefined,
        'is 005000000000042AAA, and nothing here has that Id',
      ],
      [
        [['Region__c', 'notEqual', 'EMEA, APCA']],
        undefined,
        '"APCA" is not one of the values of the restricted picklist Region__c',
      ],
      [[['Region__c', 'notContain', 'PCA']], undefined, '"PCA" is not part of the values'],
      [[['Tags__c', 'excludes', 'Hot;Bog']], undefined, '"Bog" is not one of the values'],
      [
        [['Mail__c', 'notEqual', 'Ann One']],
        undefined,
        'no record can have "Ann One": Mail__c must be an e-mail',
      ],
      [[['Code__c', 'notEqual', 'ABCDE']], undefined, 'Code__c holds 4 characters at most'],
      [[['Size__c', 'notEqual', 'USD 100']], undefined, 'Size__c holds 2 digits before the point'],
      [[apac, apac, apac], '1 OR 3', 'item 2 is not used by the filter logic "1 OR 3"'],
    ]) {
      expect(await create(org, where, logic)).toBe('BAD_USER_INPUT');
      expect(org.admin.refusal).toContain(why);
    }
    expect(await create(org, [['Region__c', 'notEqual', 'apac']])).toBe('ok');
  });

  test('in a deploy, a retired value or an unused item works, with a warning and a finding', async () => {
    const org = await createOrg(DEALS);
    const criteriaItems = ['Retired', 'APAC'].map((value) => ({
      field: 'Region__c',
      operation: 'notEqual',
      value,
    }));
    const deployed = await deployRule(org, '', { criteriaItems, booleanFilter: '1' });
    const doubts = [
      'rule Deal__c.Others is applied as written, but "Retired" is not one of the values of the restricted picklist Region__c',
      'rule Deal__c.Others is applied as written, but item 2 is not used by the filter logic "1"',
    ];
    expect(messages(deployed)).toEqual(doubts.map((doubt) => `the ${doubt}`));
    expect(await findingsOf(org, 'DoubtfulRule')).toEqual(doubts.map((doubt) => `The ${doubt}.`));
    expect(await listed(org, 'bob', 'Deal__c')).toEqual(['hers']);
    const input = { object: 'Deal__c', name: 'Others', active: true, accessLevel: 'Edit' };
    expect(await org.admin.mutate('updateSharingRule', { input })).toBe('ok');
  });

  test.each([
    ['OwnerId', '005000000000042', { 'User.csv': 'Id,Username,LastName\n005000000000042,cy,Three' }],
    ['Account__c', '001000000000042', { 'Account.csv': 'Id,Name\n001000000000042,Acme' }],
  ])('a rule that leaves out an unknown %s grants nothing until that is loaded', async (field, id, files) => {
    const org = await createOrg(DEALS);
    const deploy = () => deployRule(org, `${field} notEqual ${id}`);
    expect(messages(await deploy())).toEqual([
      `the rule Deal__c.Others is kept inactive: it leaves out records whose ${field} is ${id}AAA, and nothing here has that Id`,
    ]);
    expect(await listed(org, 'bob', 'Deal__c')).toEqual([]);
    expect((await loadFiles(org, files)).errors).toEqual([]);
    expect(await listed(org, 'bob', 'Deal__c')).toEqual(['hers']);
    expect(messages(await deploy())).toEqual([]);
  });

  test('a rule that leaves out a record that exists is previewed, and in force, at once', async () => {
    const org = await createOrg({ ...DEALS, records: { Account: { acme: {} }, ...DEALS.records } });
    const criteria = criteriaOf({ where: [['Account__c', 'notEqual', org.id('acme')]] });
    const rule = {
      object: 'Deal__c',
      name: 'Others',
      accessLevel: 'Read',
      sharedTo: { type: 'allInternalUsers' },
      criteria,
    };
    expect((await impactOf(org, { createSharingRule: rule })).usersGaining).toBe(1);
    expect(messages(await deployRule(org, `Account__c notEqual ${org.id('acme')}`))).toEqual([]);
    expect(await listed(org, 'bob', 'Deal__c')).toEqual(['hers']);
  });

  test('a territory rule that leaves out an unknown Id assigns nothing until that is loaded', async () => {
    const org = await createOrg({
      users: { bob: null },
      territories: { Others: { level: 'Read', users: ['bob'] } },
      territoryRules: {
        Rest: { where: [['OwnerId', 'notEqual', '005000000000042']], territories: ['Others'] },
      },
      records: { Account: { acme: {} } },
    });
    expect(await listed(org, 'bob', 'Account')).toEqual([]);
    expect(await findingsOf(org, 'InactiveRule')).toEqual([
      expect.stringContaining('territory rule Main.Rest matches no account'),
    ]);
    await loadFiles(org, { 'User.csv': 'Id,Username,LastName\n005000000000042,cy,Three' });
    await org.settle();
    expect(await listed(org, 'bob', 'Account')).toEqual(['acme']);
  });

  test.each([
    ['gives more', { level: 'Edit' }, {}, 'None'],
    ['gives more on a child', { level: 'Read', children: { Case: 'Read' } }, {}, 'None'],
    [
      'is shared by a rule',
      { level: 'Read' },
      { 'Account.Top': { fromTerritory: 'territory:Top', to: 'ann' } },
      'None',
    ],
    ['gives no more', { level: 'Read' }, {}, 'Read'],
  ])(
    'an account that may belong to such a territory, where the one above %s',
    async (_, top, rules, level) => {
      const org = await createOrg({
        users: { ann: null, bob: null },
        territories: { Top: { ...top, users: ['bob'] }, Kid: { parent: 'Top', level: 'Read' } },
        territoryRules: {
          Japan: { where: [['BillingCountry', 'equals', 'JP']], territories: ['Top'] },
          Hot: { where: [['Rating', 'equals', 'Hot']], territories: ['Kid'] },
          Rest: { where: [['OwnerId', 'notEqual', '005000000000042']], territories: ['Kid'] },
        },
        rules,
        records: {
          Account: { hot: { BillingCountry: 'JP', Rating: 'Hot' }, cold: { BillingCountry: 'JP' } },
        },
      });
      expect([await org.as('bob').level('hot'), await org.as('bob').level('cold')]).toEqual([
        level,
        top.level,
      ]);
    },
  );
});

describe('a restriction that names an unknown Id', () => {
  const why = 'no Profile has the Id 00e000000000042AAA';

  test('binds everyone until something has that Id', async () => {
    const { org, warnings } = await open('unknown-profile-id');
    expect(warnings).toEqual([`the restriction rule Public_Only binds everyone: ${why}`]);
    expect(await listed(org, 'bob', 'Memo__c')).toEqual(['open']);
    expect(await findingsOf(org, 'UnevaluableRestriction')).toEqual([
      `The restriction rule Public_Only binds everyone: ${why}.`,
    ]);
    expect(await org.admin.data('{ restrictionRules { problem } }')).toEqual({
      restrictionRules: [{ problem: `binds everyone: ${why}` }],
    });
    const [, [secret]] = await rows(org, 'Memo__c', 'Id');
    expect((await explanationOf(org, 'admin', 'bob', secret)).summary).toContain(
      `It binds everyone: ${why}.`,
    );

    await deployFiles(org, { 'profiles/Temp.profile': xml('Profile') });
    expect((await loadFiles(org, { 'Profile.csv': 'Id,Name\n00e000000000042,Temp' })).errors).toEqual([]);
    expect(await listed(org, 'bob', 'Memo__c')).toEqual(['open', 'secret']);
    expect(await findingsOf(org, 'UnevaluableRestriction')).toEqual([]);
  });

  test('keeps no record, if it means to leave out those that have the Id', async () => {
    const recordFilter = "ISPICKVAL(OwnerId, '005000000000042') = false";
    const org = await createOrg({
      users: { bob: null },
      restrictions: { Others: { object: 'Lead', userCriteria: '$User.IsActive = true', recordFilter } },
      records: { Lead: { lead: { OwnerId: 'bob' } } },
    });
    expect(await listed(org, 'bob', 'Lead')).toEqual([]);
    expect(await findingsOf(org, 'UnevaluableRestriction')).toEqual([
      'The restriction rule Others keeps no record: no User or Group has the Id 005000000000042AAA.',
    ]);
    await loadFiles(org, { 'User.csv': 'Id,Username,LastName\n005000000000042,cy,Three' });
    expect(await listed(org, 'bob', 'Lead')).toEqual(['lead']);
  });

  test('is refused by the API', async () => {
    const org = await createOrg();
    const input = {
      name: 'Own',
      object: 'Case',
      userCriteria: "$User.ProfileId = '00e000000000042'",
      recordFilter: 'OwnerId = $User.Id',
    };
    expect(await org.admin.mutate('createRestrictionRule', { input })).toBe('BAD_USER_INPUT');
    expect(org.admin.refusal).toBe(`restriction rule Own: ${why}`);
  });

  test('does not come about by deleting what it names', async () => {
    const org = await createOrg({ roles: { Temp: null } });
    const userCriteria = `$User.UserRoleId = '${org.id('Temp')}'`;
    await org.add({
      restrictions: { Own: { object: 'Case', userCriteria, recordFilter: 'OwnerId = $User.Id' } },
    });
    expect(await org.admin.delete('Temp')).toBe('DELETE_FAILED');
    expect(org.admin.refusal).toContain('the restriction rule Own names it');
  });
});

test("a field restriction rule conceals another user's field", async () => {
  const { org } = await open('field-restriction');
  const homes = async (user: string) => Object.fromEntries(await rows(org, 'User', 'Username Home__c', user));
  expect(await homes('bob')).toMatchObject({ ann: null });
  expect(await homes('ann')).toMatchObject({ ann: '1 Example Street' });
});

test('a field restriction rule says that it cannot conceal an owner, whom the share rows name', async () => {
  const displayedFields = ['OwnerId', 'Phone'].map((field) => ({ field }));
  const deployed = await deployFiles(await createOrg(), {
    ...object('Lead', { fieldSets: { fullName: 'Personal', displayedFields } }),
    'fieldRestrictionRules/Hide.rule': xml('FieldRestrictionRule', {
      active: true,
      classification: 'Personal',
      classificationType: 'FieldSet',
      enforcementType: 'FieldRestrict',
      recordFilter: 'OwnerId = $User.Id',
      targetEntity: 'Lead',
      userCriteria: '$User.IsActive = true',
    }),
  });
  expect(messages(deployed)).toEqual([
    'the field restriction rule Hide is applied as written, but OwnerId cannot be concealed',
  ]);
});

test('a permission that was deployed before its field, in another case, still hides it', async () => {
  const org = await createOrg({ users: { bob: null }, records: { Account: { acme: { OwnerId: 'bob' } } } });
  await deployFiles(org, {
    'permissionsets/Finance.permissionset': xml('PermissionSet', {
      fieldPermissions: { field: 'account.margin__c', readable: true },
    }),
  });
  await deployFiles(org, object('Account', { fields: { fullName: 'Margin__c', type: 'Number' } }));
  const { errors } = await org.as('bob').query('{ Account { nodes { Margin__c } } }');
  expect(errors).toMatchObject([{ extensions: { code: 'FIELD_NOT_READABLE' } }]);
});
