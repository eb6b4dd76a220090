import { describe, expect, test } from 'vitest';
import { changeOrg } from '../../../src/admin/change-org.ts';
import { deploy } from '../../../src/admin/deploy.ts';
import { lockOrgRow } from '../../../src/store/org-store.ts';
import {
  criteriaRule,
  messages,
  object,
  read,
  role,
  rules,
  xml,
} from '../../import/metadata/project-files.ts';
import { createOrg } from '../../support/org.ts';
import { deployFiles, footprint } from './deploying.ts';

const bigDeals = (threshold: number) =>
  rules('Deal__c', {
    sharingCriteriaRules: criteriaRule('Big', { role: 'Legal' }, `Size__c greaterThan ${threshold}`),
  });
const size = { fullName: 'Size__c', type: 'Number' };
const company = {
  ...object('Deal__c', { sharingModel: 'Private', fields: size, sharingReasons: { fullName: 'Audit__c' } }),
  ...role('CEO'),
  ...role('Sales', 'CEO'),
  ...role('Legal'),
  ...bigDeals(100),
};
const staff = {
  users: { ceo: 'CEO', sam: 'Sales', lee: 'Legal' },
  records: { Deal__c: { small: { OwnerId: 'sam', Size__c: 50 }, big: { OwnerId: 'sam', Size__c: 500 } } },
};
const queue = (content: object) => ({ 'queues/Triage.queue': xml('Queue', content) });

test('a project is in force when its deploy returns, and deploying it again changes nothing', async () => {
  const org = await createOrg();
  expect(await deployFiles(org, company)).toEqual({
    objects: 1,
    roles: 3,
    groups: 0,
    sharingRules: 1,
    restrictionRules: 0,
    warnings: [],
  });
  await org.add(staff);
  expect(await org.as('lee').sees('Deal__c')).toEqual(['big']);
  expect(await org.as('ceo').sees('Deal__c')).toEqual(['small', 'big']);

  const before = await footprint(org);
  await deployFiles(org, company);
  expect(await footprint(org)).toEqual(before);

  await deployFiles(org, bigDeals(10));
  expect(await org.as('lee').sees('Deal__c')).toEqual(['small', 'big']);

  const project = await read(company);
  await expect(deploy(await org.as('ceo').session(), project, { dryRun: true })).rejects.toMatchObject({
    code: 'FORBIDDEN',
  });
});

test('a dry run writes nothing, and does not wait for whoever is changing the org', async () => {
  const org = await createOrg();
  const before = await footprint(org);
  const result = await org.engine.db.transaction(async (tx) => {
    await lockOrgRow(tx);
    return deployFiles(org, company, { dryRun: true });
  });
  expect(result).toMatchObject({ roles: 3, sharingRules: 1 });
  expect(await footprint(org)).toEqual(before);
});

test('a refusal names the place and the cause, in a dry run too, and leaves the database as it was', async () => {
  const org = await createOrg();
  const many = (count: number, rule) => Array.from({ length: count }, (_, index) => rule(`R${index + 1}`));
  const byOwner = (fullName) => ({
    fullName,
    accessLevel: 'Read',
    sharedTo: { role: 'CEO' },
    sharedFrom: { role: 'Sales' },
  });
  const byCriteria = (name) => criteriaRule(name, { role: 'CEO' }, 'Status equals New');
  const master = (referenceTo) => ({ fields: { fullName: 'Master__c', type: 'MasterDetail', referenceTo } });
  const refusals = [
    [role('CEO', 'Sales'), 'roles/CEO.role line 2: the role hierarchy has a cycle (CEO > Sales > CEO)'],
    [
      rules('Deal__c', { sharingCriteriaRules: criteriaRule('Big', { role: 'CEO' }, 'Size__c equals lots') }),
      /^sharingRules\/Deal__c.sharingRules line 3: sharing rule Deal__c.Big: item 1: .*"lots"/,
    ],
    [
      rules('Case', { sharingOwnerRules: many(301, byOwner) }),
      'Case.sharingRules line 3003: sharing rule Case.R301: Case can have 300 sharing rules',
    ],
    [rules('Case', { sharingCriteriaRules: many(51, byCriteria) }), 'Case.R51: Case can have 50 criteria'],
    [
      object('Case', { sharingModel: 'Private', externalSharingModel: 'Read' }),
      'objects/Case.object line 2: Case: the external default (Read) cannot be more open',
    ],
    [
      { ...object('A__c', master('B__c')), ...object('B__c', master('A__c')) },
      'objects/A__c.object line 2: master-detail',
    ],
    [
      {
        'restrictionRules/R.rule': xml('RestrictionRule', {
          targetEntity: 'Case',
          userCriteria: '$User.IsActive=true',
          recordFilter: 'Gone__c=1',
        }),
      },
      'restrictionRules/R.rule line 2: restriction rule R, recordFilter "Gone__c=1": Case has no field "Gone__c"',
    ],
    [
      { 'territory2Models/M/territories/T.territory2': xml('Territory2', { parentTerritory: 'Gone' }) },
      'T.territory2 line 2: there is no territory Gone to be its parent',
    ],
    // Only the database's own write path knows this limit, so all before it must be rolled back.
    [{ 'groups/G.group': xml('Group', { name: 'x'.repeat(300) }) }, /^groups\/G.group line 2: .*255/, false],
  ];
  const before = await footprint(org);
  for (const [files, message, inDryRun = true] of refusals) {
    await expect(deployFiles(org, { ...company, ...files })).rejects.toThrow(message);
    if (inDryRun)
      await expect(deployFiles(org, { ...company, ...files }, { dryRun: true })).rejects.toThrow(message);
  }
  await expect(deployFiles(org, { ...company, ...object('X__e') }, { strict: true })).rejects.toThrow(
    'with --strict, warnings are errors:\n  objects/X__e.object: skipped platform events: X__e',
  );
  expect(await footprint(org)).toEqual(before);
});

test('800 fields work, and so do names that differ only past the 63rd byte, when two deploy them at once', async () => {
  const org = await createOrg();
  const long = (end: string) => `${'Long_'.repeat(14)}${end}__c`;
  const fields = [long('A'), long('B'), ...Array.from({ length: 798 }, (_, index) => `F${index}__c`)];
  const files = object(long('Wide'), { fields: fields.map((fullName) => ({ fullName, type: 'Text' })) });
  await Promise.all([deployFiles(org, { ...company, ...files }), deployFiles(org, { ...company, ...files })]);
  expect(org.names.org.roles.size).toBe(3);
  await org.admin.insert(long('Wide'), { wide: { [long('A')]: 'a', [long('B')]: 'b', F797__c: 'z' } });
  const { list } = await org.admin.data(
    `{ list: ${long('Wide')} { nodes { a: ${long('A')} b: ${long('B')} F797__c } } }`,
  );
  expect(list.nodes).toEqual([{ a: 'a', b: 'b', F797__c: 'z' }]);
});

test('a hierarchy can be turned upside down', async () => {
  const org = await createOrg();
  await deployFiles(org, company);
  await org.add(staff);
  await deployFiles(org, { ...role('CEO', 'Sales'), ...role('Sales', 'Legal') });
  expect(await org.levels('small', 'ceo', 'lee')).toEqual({ ceo: 'None', lee: 'All' });
});

test('only --prune removes a rule', async () => {
  const org = await createOrg();
  await deployFiles(org, company);
  await org.add(staff);
  const without = { ...company, ...rules('Deal__c', {}) };
  expect(messages(await deployFiles(org, without))).toEqual([
    'the sharing rule Deal__c.Big is deployed but not in the project; --prune removes it',
  ]);
  expect(await org.as('lee').sees('Deal__c')).toEqual(['big']);
  expect(messages(await deployFiles(org, without, { prune: true }))).toEqual([]);
  expect(await org.as('lee').sees('Deal__c')).toEqual([]);
});

describe('what is not there yet', () => {
  test('a role stands empty, and a rule waits for its field', async () => {
    const org = await createOrg();
    expect(messages(await deployFiles(org, { ...object('Deal__c'), ...bigDeals(100) }))).toEqual([
      'there is no role Legal, so an empty one stands in for it',
      'the rule Deal__c.Big is kept inactive: Deal__c has no field "Size__c"',
    ]);
    await org.add({ users: { lee: 'Legal' }, records: { Deal__c: { deal: {} } } });
    await deployFiles(org, object('Deal__c', { fields: size }));
    expect(await org.as('lee').sees('Deal__c')).toEqual([]);
    await org.admin.update('deal', { Size__c: 500 });
    expect(await org.as('lee').sees('Deal__c')).toEqual(['deal']);
  });

  test("a queue's members join as they come", async () => {
    const org = await createOrg();
    const files = {
      ...role('Support'),
      ...queue({
        queueSobject: { sobjectType: 'case' },
        queueMembers: {
          roles: { role: 'Support' },
          users: { user: 'una' },
          publicGroups: { publicGroup: 'Night' },
        },
      }),
    };
    expect(messages(await deployFiles(org, files))).toEqual([
      'there is no group Night, so an empty one stands in for it',
      'these users join Triage when they are loaded: una',
    ]);
    await org.add({
      users: { una: null, sue: 'Support', oli: null },
      records: { Case: { ticket: { OwnerId: 'queue:Triage' } } },
    });
    expect(await org.levels('ticket', 'una', 'sue', 'oli')).toEqual({ una: 'All', sue: 'All', oli: 'None' });

    const before = await footprint(org);
    expect(messages(await deployFiles(org, files))).toEqual([]);
    expect(await footprint(org)).toEqual(before);

    await deployFiles(org, { 'groups/Outer.group': xml('Group') });
    await org.admin.insert('GroupMember', {
      inner: { GroupId: 'group:Outer', UserOrGroupId: 'queue:Triage' },
    });
    await expect(
      deployFiles(org, queue({ queueMembers: { publicGroups: { publicGroup: 'Outer' } } })),
    ).rejects.toThrow(
      'queues/Triage.queue line 2: Outer holds the queue Triage, so as a member it would make a cycle',
    );
  });
});

test('a guest rule creates its guest, and the warning says what is open', async () => {
  const org = await createOrg();
  const guestRule = (name: string, guestUser: string) =>
    criteriaRule(name, { guestUser }, 'Name notEqual hidden');
  const allow = (name: string, more = {}) => ({ object: name, allowRead: true, ...more });
  const result = await deployFiles(org, {
    ...object('Item__c'),
    ...object('Price__c', { fields: { fullName: 'Item__c', type: 'MasterDetail', referenceTo: 'Item__c' } }),
    ...rules('Item__c', { sharingGuestRules: [guestRule('Listed', 'Shop'), guestRule('Mistake', 'admin')] }),
    'profiles/Shop Profile.profile': xml('Profile', {
      userLicense: 'Guest User License',
      objectPermissions: [allow('Item__c'), allow('Price__c'), allow('Case', { allowCreate: true })],
    }),
  });
  expect(messages(result)).toEqual([
    'the rule Item__c.Mistake grants nothing while guestUser admin is not there',
    'the guest of the site Shop has the profile Shop Profile. Without a token, anyone can read Item__c (by Listed), Price__c (with its Item__c), and create Case',
  ]);
  await org.add({ records: { Item__c: { bike: {}, hidden: {} } } });
  expect(await org.as('Shop').sees('Item__c')).toEqual(['bike']);
});

describe('deploying a part', () => {
  test('keeps what its files leave out, and what an administrator has closed', async () => {
    const org = await createOrg();
    const open = object('Deal__c', {
      sharingModel: 'Read',
      grantAccessUsingHierarchies: false,
      fields: [
        { ...size, indexed: true },
        { fullName: 'Note__c', type: 'Text' },
      ],
      recordTypes: { fullName: 'Renewal' },
    });
    await deployFiles(org, { ...company, ...open, ...queue({ doesIncludeBosses: false }) });
    await changeOrg(await org.admin.session(), ({ metadata }) => {
      const definition = { ...metadata.sharingRule.get('Deal__c.Big'), active: false };
      return { rules: [{ object: 'Deal__c', name: 'Big', definition }] };
    });
    await org.settle();
    const before = await footprint(org);
    const result = await deployFiles(org, {
      ...object('Deal__c', { fields: size }),
      ...bigDeals(100),
      ...queue({}),
    });
    expect(await footprint(org)).toEqual(before);
    expect(messages(result)).toEqual([
      'the rule Big was deactivated, and stays so until it has <active>true</active>',
    ]);
  });

  test('opens no object or field by no longer mentioning it', async () => {
    const org = await createOrg();
    const set = (content = {}) => ({ 'permissionsets/Finance.permissionset': xml('PermissionSet', content) });
    const standard = (content = {}) => ({ 'profiles/Standard.profile': xml('Profile', content) });
    await deployFiles(org, {
      ...set({ fieldPermissions: { field: 'Account.AnnualRevenue', readable: true } }),
      ...standard({
        objectPermissions: [
          { object: 'Lead', allowRead: false },
          { object: 'Account', allowRead: true },
        ],
      }),
    });
    await org.add({
      users: { sam: null },
      records: { Lead: { lead: { OwnerId: 'sam' } }, Account: { acme: { OwnerId: 'sam' } } },
    });
    await deployFiles(org, { ...set(), ...standard() });
    expect(await org.as('sam').level('lead')).toBe('None');
    const { errors } = await org.as('sam').query('{ Account { nodes { AnnualRevenue } } }');
    expect(errors).toMatchObject([{ extensions: { code: 'FIELD_NOT_READABLE' } }]);
  });

  test("keeps a territory model active, and other territories' rules", async () => {
    const org = await createOrg();
    const territory = (name: string, ...ruleNames: string[]) => ({
      [`territory2Models/World/territories/${name}.territory2`]: xml('Territory2', {
        ruleAssociations: ruleNames.map((ruleName) => ({ ruleName, inherited: false })),
      }),
    });
    const hot = {
      'territory2Models/World/rules/Hot.territory2Rule': xml('Territory2Rule', {
        active: true,
        ruleItems: { field: 'Account.Rating', operation: 'equals', value: 'Hot' },
      }),
    };
    const assigned = async () => {
      const { list } = await org.admin.data(
        '{ list: ObjectTerritory2Association { nodes { Territory2 { Name } } } }',
      );
      return list.nodes.map(({ Territory2 }) => Territory2.Name).sort();
    };
    await org.add({ records: { Account: { acme: { Rating: 'Hot' } } } });
    expect(
      messages(
        await deployFiles(org, { ...hot, ...territory('East', 'Hot'), ...territory('West', 'Hot', 'Gone') }),
      ),
    ).toEqual([
      'the rule Gone is not there, so it matches no account',
      'with no default from Territory2.settings, territories get the lowest levels: World.East, World.West',
      'the territory model World grants nothing until an administrator activates it',
    ]);
    expect(await assigned()).toEqual(['East']);

    org.names.add('World', 'Territory2Model', org.names.org.rows.get('Territory2Model')[0].id);
    await org.admin.update('World', { State: 'Active' });
    await deployFiles(org, territory('West', 'Hot'));
    await deployFiles(org, {
      ...hot,
      'territory2Models/World/World.territory2Model': xml('Territory2Model'),
    });
    expect(await assigned()).toEqual(['East', 'West']);
    expect(org.names.org.rows.get('Territory2Model')).toMatchObject([{ values: { State: 'Active' } }]);

    await deployFiles(org, territory('East'), { prune: true });
    expect(await assigned()).toEqual([]);
  });
});
