import { expect, it } from 'vitest';
import { createSetup } from './setup.ts';

const DESK = {
  users: { ann: null, bob: null },
  records: { Case: { fire: { OwnerId: 'ann', Priority: 'High' }, typo: { OwnerId: 'bob' } } },
};
const onCase = (permissions) => `objects: [{ object: "case", permissions: ${permissions} }]`;

it('gives and takes View All through a permission set', async () => {
  const { org, run, audit } = await createSetup(DESK);
  expect(
    await run(
      `createPermissionSet(input: { name: "Audit", ${onCase('[read, viewAll]')} }) { label objects { object permissions } }`,
    ),
  ).toEqual({
    label: 'Audit',
    objects: [{ object: 'Case', permissions: ['read', 'viewAll'] }],
  });
  await org.admin.insert('PermissionSetAssignment', {
    grant: { AssigneeId: 'bob', PermissionSetId: 'Audit' },
  });
  expect(await org.as('bob').sees('Case')).toEqual(['fire', 'typo']);

  await run(`updatePermissionSet(input: { name: "audit", ${onCase('[read]')} }) { name }`);
  expect(await org.as('bob').sees('Case')).toEqual(['typo']);
  expect((await audit('kind: "permissionSet"'))[0]).toMatchObject({
    name: 'Audit',
    before: { objects: { Case: ['read', 'viewAll'] } },
    after: { objects: { Case: ['read'] } },
  });
});

it('narrows the Standard profile one object at a time, and widens it again', async () => {
  const { org, run } = await createSetup(DESK);
  await run(`updateProfile(input: { name: "Standard", ${onCase('[read]')} }) { name }`);
  await run(
    'updateProfile(input: { name: "Standard", objects: [{ object: "Lead", permissions: [] }] }) { name }',
  );
  expect(await org.as('bob').level('typo')).toBe('Read');
  expect(await org.as('bob').insert('Account', { acme: {} })).toBe('ok');

  await run(`updateProfile(input: { name: "Standard", ${onCase('null')} }) { name }`);
  expect(await org.as('bob').level('typo')).toBe('All');
  expect((await org.admin.data('{ profiles { name label objects { object } } }')).profiles).toEqual([
    { name: 'Admin', label: 'System Administrator', objects: [] },
    { name: 'Standard', label: 'Standard User', objects: [{ object: 'Lead' }] },
  ]);
});

it('hides a field from all but those who are given it', async () => {
  const { org, run } = await createSetup(DESK);
  const { fields } = await run(`createProfile(input: { name: "Triage Desk", ${onCase('[read]')},
    fields: [{ object: "Case", field: "priority", permissions: [read] }] }) { fields { object field permissions } }`);
  await org.admin.update('ann', { ProfileId: 'Triage Desk' });
  const query = '{ Case { nodes { Priority } } }';
  expect(fields).toEqual([{ object: 'Case', field: 'Priority', permissions: ['read'] }]);
  expect(await org.as('ann').data(query)).toEqual({ Case: { nodes: [{ Priority: 'High' }] } });
  expect((await org.as('bob').query(query)).errors[0].extensions.code).toBe('FIELD_NOT_READABLE');
});

it('mutes inside a group, and deletes only what is not in use', async () => {
  const { org, run, refusal } = await createSetup({
    ...DESK,
    permissionSets: { Boss: { objects: { Case: ['read', 'viewAll', 'modifyAll'] } } },
  });
  await run('createPermissionSetGroup(input: { name: "Leads", permissionSets: ["boss"] }) { name }');
  await org.admin.insert('PermissionSetAssignment', {
    grant: { AssigneeId: 'bob', PermissionSetGroupId: 'Leads' },
  });
  expect(await org.as('bob').level('fire')).toBe('All');

  await run(`createMutingPermissionSet(input: { name: "Hush", ${onCase('[modifyAll]')} }) { name }`);
  await run('updatePermissionSetGroup(input: { name: "Leads", mutingPermissionSets: ["Hush"] }) { name }');
  expect(await org.as('bob').level('fire')).toBe('Read');
  expect(
    (await org.admin.data('{ permissionSetGroups { permissionSets mutingPermissionSets } }'))
      .permissionSetGroups,
  ).toEqual([{ permissionSets: ['Boss'], mutingPermissionSets: ['Hush'] }]);

  expect(await refusal('deleteMutingPermissionSet(name: "Hush")')).toBe(
    'BAD_USER_INPUT the muting permission set "Hush" cannot be deleted: take it out of the group Leads first',
  );
  expect(await refusal('deletePermissionSetGroup(name: "Leads")')).toBe(
    'BAD_USER_INPUT the permission set group "Leads" cannot be deleted: delete its PermissionSetAssignment records first',
  );
  await org.admin.delete('grant');
  await run('deletePermissionSetGroup(name: "Leads")');
  await run('deleteMutingPermissionSet(name: "Hush")');
  await run('deletePermissionSet(name: "Boss")');
  expect(
    await org.admin.data(
      '{ permissionSets { name } mutingPermissionSets { name } PermissionSet { totalCount } }',
    ),
  ).toEqual({
    permissionSets: [],
    mutingPermissionSets: [],
    PermissionSet: { totalCount: 0 },
  });
});

it('refuses a bad profile, set or group with its cause', async () => {
  const { refusal } = await createSetup({
    profiles: { Desk: {}, Spare: {} },
    users: { ann: { profile: 'Desk' } },
  });
  expect(
    await refusal(
      'createPermissionSet(input: { name: "A", objects: [{ object: "Cse", permissions: [read] }] }) { name }',
    ),
  ).toBe('BAD_USER_INPUT permission set "A": there is no object "Cse"');
  expect(
    await refusal(
      'createPermissionSet(input: { name: "A", fields: [{ object: "Case", field: "X__c", permissions: [read] }] }) { name }',
    ),
  ).toBe('BAD_USER_INPUT permission set "A": Case has no field "X__c"');
  expect(
    await refusal('createPermissionSetGroup(input: { name: "G", permissionSets: ["Gone"] }) { name }'),
  ).toBe('NOT_FOUND there is no permission set "Gone"');
  expect(await refusal('createProfile(input: { name: "admin" }) { name }')).toBe(
    'BAD_USER_INPUT the profile "admin" exists already',
  );
  expect(await refusal('updateProfile(input: { name: "Admin", objects: [] }) { name }')).toContain(
    'always has every permission',
  );
  expect(await refusal('deleteProfile(name: "Standard")')).toContain('it is built in');
  expect(await refusal('deleteProfile(name: "Desk")')).toBe(
    'BAD_USER_INPUT the profile "Desk" cannot be deleted: give its users, such as "ann", another profile first',
  );
  expect(await refusal('deleteProfile(name: "Spare")')).toBe('accepted');
});

it('restricts, scopes and frees a list as a rule is changed', async () => {
  const { org, run, refusal, audit } = await createSetup({ ...DESK, objects: { Case: 'Read' } });
  const bob = org.as('bob');
  await run(
    `createRestrictionRule(input: { name: "Own", object: "case", userCriteria: "$User.IsActive = true", recordFilter: "OwnerId = $User.Id" }) { name }`,
  );
  expect(await bob.sees('Case', 'scope: EVERYTHING')).toEqual(['typo']);

  expect(
    await refusal(`updateRestrictionRule(input: { name: "Own", recordFilter: "Tier__c = 'Gold'" }) { name }`),
  ).toBe(
    `INVALID_METADATA restriction rule Own, recordFilter "Tier__c = 'Gold'": Case has no field "Tier__c"`,
  );

  await run('updateRestrictionRule(input: { name: "Own", enforcementType: Scoping }) { name }');
  expect(await bob.sees('Case')).toEqual(['typo']);
  expect(await bob.sees('Case', 'scope: EVERYTHING')).toEqual(['fire', 'typo']);
  expect(
    await org.admin.data(
      '{ cases: restrictionRules(object: "Case") { name object } leads: restrictionRules(object: "Lead") { name } }',
    ),
  ).toEqual({
    cases: [{ name: 'Own', object: 'Case' }],
    leads: [],
  });

  await run('deleteRestrictionRule(name: "own")');
  expect(await bob.sees('Case')).toEqual(['fire', 'typo']);
  expect((await audit('kind: "restrictionRule"')).map(({ action }) => action)).toEqual([
    'delete',
    'update',
    'create',
  ]);
});
