import { describe, expect, test } from 'vitest';
import { criteriaRule, definitions, messages, object, read, rules, xml } from './project-files.ts';

describe('sharing rules', () => {
  const hot = criteriaRule('Hot', { roles: 'Sales' }, 'account.rating equals Hot');

  test('inline and decomposed rules are the same, with the narrowest reading of what is left out', async () => {
    const inline = await read(rules('account', { sharingCriteriaRules: hot }));
    const decomposed = await read({
      'sharingRules/account/account.sharingRules-meta.xml': xml('SharingRules'),
      'sharingRules/account/sharingCriteriaRules/Hot.sharingCriteriaRule-meta.xml': xml(
        'SharingCriteriaRule',
        hot,
      ),
    });
    expect(definitions(decomposed.sharingRules)).toEqual(definitions(inline.sharingRules));
    expect(definitions(inline.sharingRules)).toEqual([
      {
        object: 'Account',
        name: 'Hot',
        label: 'Hot',
        kind: 'criteria',
        active: true,
        accessLevel: 'Read',
        sharedTo: { type: 'role', name: 'Sales' },
        criteria: { items: [{ field: 'Rating', operation: 'equals', value: 'Hot' }] },
        includeRecordsOwnedByAll: false,
      },
    ]);
  });

  test('a rule brings its object with it, and an empty file brings nothing', async () => {
    const owner = {
      fullName: 'All',
      accessLevel: 'All',
      sharedTo: { allInternalUsers: '' },
      sharedFrom: { group: 'G' },
    };
    const project = await read({
      ...rules('Asset', { sharingOwnerRules: owner }),
      ...rules('Order', {}),
      ...rules('User', { sharingOwnerRules: owner }),
    });
    expect(definitions(project.objects)).toEqual([{ name: 'Asset', fields: [] }]);
    expect(definitions(project.sharingRules)).toMatchObject([{ object: 'Asset', accessLevel: 'Edit' }]);
    expect(messages(project)).toEqual([
      'skipped the rule All: User has no records to share',
      'the rule All gives Edit, the most that a rule can, in place of All',
      'no file describes Asset, so it is Private and has only Name and the system fields',
    ]);
  });

  test.each([
    [{ criteriaItem: { field: 'Type' } }, 'line 14: <criteriaItem> is not supported here'],
    [
      { criteriaItems: { field: 'Name', operation: 'notEqual', valueField: 'Site' } },
      '<valueField> is not supported',
    ],
    [{ criteriaItems: { field: 'Name', operation: 'within' } }, 'line 11: <operation> cannot be "within"'],
    [{ sharedTo: { role: ['A', 'B'] } }, 'line 6: <sharedTo> must name one group, role or other target'],
    [{ accessLevel: undefined }, 'line 3: <sharingCriteriaRules> needs <accessLevel>'],
  ])('a condition is never dropped or guessed: %j', async (change, message) => {
    await expect(read(rules('Account', { sharingCriteriaRules: { ...hot, ...change } }))).rejects.toThrow(
      message,
    );
  });
});

test("a restriction rule loses the project's namespace, but not within its text", async () => {
  const project = await read({
    'sfdx-project.json': '{"namespace": "acme"}',
    ...object('Loan__c'),
    'restrictionRules/Own.rule-meta.xml': xml('RestrictionRule', {
      targetEntity: 'acme__loan__c',
      userCriteria: '$User.IsActive = true',
      recordFilter: "acme__Code__c = 'acme__x1'",
    }),
  });
  expect(definitions(project.restrictionRules)).toMatchObject([
    { object: 'Loan__c', active: true, enforcementType: 'Restrict', recordFilter: "Code__c = 'acme__x1'" },
  ]);
});

describe('permissions', () => {
  const viewAll = (enabled: boolean) => ({ name: 'ViewAllData', enabled });

  test("a profile's files add up, and the later entry wins", async () => {
    const project = await read({
      'a/profiles/Custom%3A Sales.profile': xml('Profile', {
        userLicense: 'Salesforce',
        objectPermissions: { object: 'case', allowRead: true, allowEdit: true, allowDelete: false },
        userPermissions: viewAll(true),
      }),
      'b/profiles/Custom%3A Sales.profile': xml('Profile', { userPermissions: viewAll(false) }),
    });
    expect(definitions(project.profiles)).toMatchObject([
      {
        name: 'Custom: Sales',
        license: 'Salesforce',
        objects: { Case: ['read', 'edit'] },
        userPermissions: [],
      },
    ]);
  });

  test('hiding an address hides its parts', async () => {
    const fieldPermissions = { field: 'Account.BillingAddress', readable: false };
    const project = await read({
      'permissionsets/A.permissionset': xml('PermissionSet', { fieldPermissions }),
    });
    const { fields } = project.permissionSets[0].definition;
    expect(fields).toMatchObject({ 'Account.BillingStreet': [], 'Account.BillingPostalCode': [] });
    expect(fields).not.toHaveProperty(['Account.ShippingStreet']);
  });

  test('a decomposed permission set has its parts, and not those of its neighbour', async () => {
    const project = await read({
      'permissionsets/A/A.permissionset-meta.xml': xml('PermissionSet'),
      'permissionsets/A/objectSettings/Case.objectSettings-meta.xml': xml('PermissionSet', {
        objectPermissions: { object: 'Case', allowRead: true },
      }),
      'permissionsets/A/userPermissions/ViewAllData.userPermission-meta.xml': xml(
        'UserPermission',
        viewAll(true),
      ),
      'permissionsets/Permissionsets.permissionset-meta.xml': xml('PermissionSet'),
    });
    expect(
      project.permissionSets.map(({ definition }) => [definition.objects, definition.userPermissions]),
    ).toEqual([
      [{ Case: ['read'] }, ['ViewAllData']],
      [{}, []],
    ]);
  });

  test('a group without its muting set gives nothing', async () => {
    const project = await read({
      'permissionsets/A.permissionset': xml('PermissionSet'),
      'permissionsetgroups/G.permissionsetgroup': xml('PermissionSetGroup', {
        permissionSets: 'A',
        mutingPermissionSets: 'Less',
      }),
    });
    expect(definitions(project.permissionSetGroups)).toMatchObject([{ permissionSets: [] }]);
    expect(messages(project)).toEqual(['G gives nothing until it is deployed with its muting set Less']);
  });
});
