import { describe, expect, test } from 'vitest';
import { draftOf } from '../../../src/model/metadata.ts';
import { criteriaRule, definitions, messages, object, read, rules, xml } from './project-files.ts';

describe("a territory's levels", () => {
  const territory = (content) => ({
    'territory2Models/FY/territories/West.territory2': xml('Territory2', content),
  });
  const settings = (content) => ({
    'settings/Territory2.settings-meta.xml': xml('Territory2Settings', content),
  });

  test('are those of the settings, where it states none', async () => {
    const project = await read({
      ...territory({ caseAccessLevel: 'None' }),
      ...settings({
        defaultAccountAccessLevel: 'Owner',
        defaultCaseAccessLevel: 'Edit',
        defaultOpportunityAccessLevel: 'Read',
      }),
    });
    expect(definitions(project.territories)).toMatchObject([
      { accountLevel: 'All', childLevels: { Case: 'None', Contact: 'None', Opportunity: 'Read' } },
    ]);
    expect(project.warnings).toEqual([]);
  });

  test('are the lowest without settings, with a warning', async () => {
    const project = await read(territory({ ruleAssociations: { ruleName: 'Big' } }));
    expect(definitions(project.territories)).toMatchObject([
      { accountLevel: 'Read', childLevels: { Case: 'None', Contact: 'None', Opportunity: 'None' } },
    ]);
    expect(messages(project)).toEqual([
      'the rule Big is not there, so it matches no account',
      'with no default from Territory2.settings, territories get the lowest levels: FY.West',
      'rules with no <inherited> do not bind the territories below: FY.West',
    ]);
  });

  test('get a warning if the settings switch territories off', async () => {
    const off = settings({ enableTerritoryManagement2: false });
    expect(messages(await read(off))).toEqual([]);
    expect(messages(await read({ ...off, ...territory({ accountAccessLevel: 'Read' }) }))).toEqual([
      'territories are switched off here, but an active model gives access all the same',
    ]);
  });
});

test.each([
  [
    { criteriaItems: { field: 'Type', operation: 'notEqual', value: { string: 'Secret' } } },
    '<value> holds text, not <string>',
  ],
  [{ active: { value: false } }, '<active> holds text, not <value>'],
  [{ sharedTo: { allInternalUsers: false } }, '<allInternalUsers> names them all, and cannot be false'],
])('a rule is not read as wider than it was written: %j', async (change, message) => {
  const sharingCriteriaRules = criteriaRule('Hot', { role: 'Sales' }, 'Rating equals Hot', change);
  await expect(read(rules('Account', { sharingCriteriaRules }))).rejects.toThrow(message);
});

describe('objects', () => {
  test('a detail whose master is absent is Private, whatever default its file has', async () => {
    const fields = { fullName: 'Deal__c', type: 'MasterDetail', referenceTo: 'Deal__c' };
    const project = await read(object('Line__c', { sharingModel: 'ReadWrite', fields }));
    expect(definitions(project.objects)).toMatchObject([{ sharingModel: 'Private' }]);
  });

  test('two files with no order that disagree on a default get a warning', async () => {
    const project = await read({
      ...object('Case', { sharingModel: 'Private' }),
      'old/objects/Case.object': xml('CustomObject', { sharingModel: 'ReadWrite' }),
    });
    expect(messages(project)).toEqual([
      'skipped the sharingModel of Case: old/objects/Case.object line 3 defines it differently',
    ]);
  });

  test.each([
    ['InDevelopment', true, []],
    ['deployed', false, []],
    [undefined, undefined, []],
    ['Beta', true, ['A__c has the unknown status "Beta", so it is for administrators alone']],
  ])('with the status %s, inDevelopment is %s', async (deploymentStatus, expected, warnings) => {
    const project = await read(object('A__c', { deploymentStatus }));
    expect([project.objects[0].definition.inDevelopment, messages(project)]).toEqual([expected, warnings]);
  });

  test('a field is untyped until a file gives its type, and a file without one does not take that away', async () => {
    const known = draftOf();
    known.object.set('Contract', {
      name: 'Contract',
      fields: [
        { name: 'Stored', type: 'Text', untyped: true },
        { name: 'Known', type: 'Number' },
        { name: 'Learnt', type: 'Text', untyped: true },
      ],
    });
    const fields = [
      ...['Mystery', 'Stored', 'Known'].map((fullName) => ({ fullName })),
      { fullName: 'SignerId', type: 'Lookup' },
      { fullName: 'Learnt', type: 'Date' },
    ];
    expect((await read(object('Contract', { fields }), known)).objects[0].definition.fields).toEqual([
      { name: 'Mystery', type: 'Text', untyped: true },
      { name: 'Stored', type: 'Text', untyped: true },
      { name: 'SignerId', type: 'Text', untyped: true },
      { name: 'Learnt', type: 'Date' },
    ]);
  });

  test('a common standard field has its type, even if it was deployed without', async () => {
    const known = draftOf();
    known.object.set('Contract', {
      name: 'Contract',
      fields: [{ name: 'EndDate', type: 'Text', untyped: true }],
    });
    const fields = ['contractTerm', 'EndDate', 'SpecialTerms'].map((fullName) => ({ fullName }));
    const project = await read(object('Contract', { fields }), known);
    expect(project.objects[0].definition.fields).toEqual([
      { name: 'ContractTerm', type: 'Number' },
      { name: 'EndDate', type: 'Date' },
      { name: 'SpecialTerms', type: 'LongTextArea', length: 32000 },
    ]);
    expect(project.warnings).toEqual([]);
  });

  test('the hierarchy that no file can switch off gets a note, and no warning', async () => {
    const known = draftOf();
    known.object.set('Settled__c', { name: 'Settled__c', fields: [], grantAccessUsingHierarchies: false });
    const project = await read(
      {
        ...object('Account'),
        ...object('Silent__c'),
        ...object('Settled__c'),
        ...object('Stated__c', { grantAccessUsingHierarchies: true }),
        ...object('Detail__c', {
          fields: { fullName: 'Of__c', type: 'MasterDetail', referenceTo: 'Account' },
        }),
        'queues/Old.queue': xml('Queue'),
        'queues/New.queue': xml('Queue', { doesIncludeBosses: true }),
      },
      known,
    );
    expect(project.warnings).toEqual([]);
    expect(project.notes).toEqual([
      'Grant Access Using Hierarchies is assumed to be on for custom objects whose files do not say (Silent__c). Where it is off in Salesforce, add <grantAccessUsingHierarchies>false</grantAccessUsingHierarchies>',
      'Grant Access Using Hierarchies is assumed to be on for new queues whose files do not say (Old). Where it is off in Salesforce, add <doesIncludeBosses>false</doesIncludeBosses>',
    ]);
  });
});

describe('permissions', () => {
  const objectPermissions = [
    { object: 'Case', allowRead: true, allowDelete: true },
    { object: 'case', allowRead: true, allowEdit: true },
  ];

  test('entries that disagree give the least, in a set and in a muting set', async () => {
    const project = await read({
      'permissionsets/A.permissionset': xml('PermissionSet', { objectPermissions }),
      'mutingpermissionsets/B.mutingpermissionset': xml('MutingPermissionSet', { objectPermissions }),
    });
    expect(project.permissionSets[0].definition.objects).toEqual({ Case: ['read'] });
    expect(project.mutingPermissionSets[0].definition.objects).toEqual({ Case: ['read', 'delete', 'edit'] });
    expect(messages(project)).toEqual([
      'entries of A that disagree give the least: Case',
      'entries of B that disagree give the least: Case',
    ]);
  });

  test("a later package still overrides an earlier one's entry", async () => {
    const project = await read({
      'sfdx-project.json': '{"packageDirectories": [{"path": "a"}, {"path": "b"}]}',
      'a/profiles/P.profile': xml('Profile', { objectPermissions: objectPermissions[0] }),
      'b/profiles/P.profile': xml('Profile', { objectPermissions: objectPermissions[1] }),
    });
    expect([project.profiles[0].definition.objects, project.warnings]).toEqual([
      { Case: ['read', 'edit'] },
      [],
    ]);
  });

  test('a muting set names what it mutes in any case', async () => {
    const switches = (user, custom) => ({
      userPermissions: { name: user, enabled: true },
      customPermissions: { name: custom, enabled: true },
    });
    const project = await read({
      'permissionsets/A.permissionset': xml('PermissionSet', switches('ViewAllData', 'Audit')),
      'mutingpermissionsets/B.mutingpermissionset': xml(
        'MutingPermissionSet',
        switches('viewAllData', 'AUDIT'),
      ),
    });
    expect(definitions(project.mutingPermissionSets)).toMatchObject([
      { userPermissions: ['ViewAllData'], customPermissions: ['Audit'] },
    ]);
  });

  test('a lookup that is named without its Id is hidden', async () => {
    const fieldPermissions = { field: 'Case.Contact', readable: false };
    const project = await read({ 'profiles/P.profile': xml('Profile', { fieldPermissions }) });
    expect(project.profiles[0].definition.fields).toEqual({ 'Case.ContactId': [] });
  });

  test('a profile that is wider here than its file gets a warning', async () => {
    const project = await read({
      'profiles/Admin.profile': xml('Profile', {
        fieldPermissions: { field: 'Case.Subject', readable: false },
      }),
      'profiles/Staff.profile': xml('Profile', { userLicense: 'Salesforce Platform' }),
      'profiles/Vendor.profile': xml('Profile', { userLicense: 'Supplier Login' }),
    });
    expect(messages(project)).toEqual([
      'Admin is the built-in System Administrator, who has every object and field whatever this file says',
      'the licence "Supplier Login" is not known, so users of Vendor are internal unless their UserType says otherwise',
    ]);
  });
});
