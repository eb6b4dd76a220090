import { expect, it } from 'vitest';
import { lockOrgRow } from '../../src/store/org-store.ts';
import { deployFiles, footprint } from '../admin/deploy/deploying.ts';
import { criteriaRule, object, role, rules } from '../import/metadata/project-files.ts';
import { createOrg } from '../support/org.ts';
import { impactOf } from './asking.ts';

const company = {
  roles: { Exec: null, East: 'Exec', West: 'Exec' },
  users: {
    ann: 'Exec',
    bob: 'East',
    cy: 'West',
    dee: null,
    pat: { type: 'PowerPartner' },
    shop: { type: 'Guest' },
  },
  groups: { Inner: [], Outer: ['Inner'] },
  records: {
    Account: { acme: { OwnerId: 'bob' }, beta: { OwnerId: 'bob' }, core: { OwnerId: 'cy' } },
    Opportunity: { deal: { OwnerId: 'bob', AccountId: 'acme' } },
  },
};

const ruleFor = (object: string, name: string, sharedTo: object) => ({
  createSharingRule: {
    object,
    name,
    accessLevel: 'Read',
    sharedTo,
    criteria: { items: [{ field: 'Name', operation: 'equals', value: 'acme, beta, deal' }] },
  },
});

const lines = ({ changes }) =>
  changes.map(
    ({ object, from, to, users, sampleRecords }) =>
      `${object} ${from}>${to} ${users.map(({ user }) => user.username)} on ${sampleRecords.map(({ name }) => name)}`,
  );

it('previews without writing or waiting, and flags guests and external users', async () => {
  const org = await createOrg(company);
  const before = await footprint(org);
  const impact = await org.engine.db.transaction(async (tx) => {
    await lockOrgRow(tx);
    return impactOf(
      org,
      ruleFor('Account', 'Public', { type: 'guestUser', name: 'shop' }),
      ruleFor('Opportunity', 'Partners', { type: 'allPartnerUsers' }),
      { moveRole: { name: 'West', parent: null } },
    );
  });
  expect(impact).toMatchObject({
    summary: '2 users gain access to 3 records. 1 user loses access to 1 record.',
    widens: true,
    opensToGuests: true,
    opensToExternalUsers: true,
    warnings: [
      'Anyone without a token could read 2 Account records more, as the guest of shop.',
      '1 external user would gain Read on 1 Account record.',
      '1 external user would gain Read on 1 Opportunity record.',
    ],
  });
  expect(lines(impact)).toEqual([
    'Account None>Read shop,pat on acme,beta',
    'Opportunity None>Read pat on deal',
    'Account All>None ann on core',
  ]);
  expect(await footprint(org)).toEqual(before);
  expect(await impactOf(org)).toMatchObject({
    summary: "Nobody's access changes.",
    widens: false,
    changes: [],
  });

  // Nobody reports to dee, so the group that this rule needs does not exist yet.
  const team = ruleFor('Account', 'Team', { type: 'managerSubordinates', name: 'dee' });
  expect(lines(await impactOf(org, team))).toEqual(['Account None>Read dee on acme,beta']);

  const inner = { group: 'Inner', member: { type: 'group', name: 'Outer' } };
  for (const [change, message] of [
    [{}, 'give exactly one field of each ProposedChange'],
    [{ ...team, deleteRestrictionRule: 'X' }, 'give exactly one field of each ProposedChange'],
    [{ moveRole: { name: 'Exec', parent: 'East' } }, 'it would be above itself'],
    [{ moveUser: { user: 'zed', role: null } }, 'there is no user "zed"'],
    [{ addGroupMember: inner }, 'the group "Inner" would be inside itself'],
    [{ removeGroupMember: inner }, 'Outer is not a member of Inner'],
    [ruleFor('Account', 'X', { type: 'group', name: 'None' }), 'there is no public group "None"'],
  ]) {
    await expect(impactOf(org, change)).rejects.toThrow(message);
  }
});

it("sees a moved user through a restriction rule that reads the owner's role", async () => {
  const org = await createOrg({
    ...company,
    objects: { Account: 'Read' },
    restrictions: {
      Peers: {
        object: 'Account',
        userCriteria: "$User.Username = 'cy'",
        recordFilter: 'Owner:User.UserRoleId = $User.UserRoleId',
      },
    },
  });
  const impact = await impactOf(org, { moveUser: { user: 'bob', role: 'West' } });
  expect(lines(impact)).toEqual(['Account None>Read cy on acme,beta']);
  await org.admin.update('bob', { UserRoleId: 'West' });
  expect(await org.as('cy').sees('Account')).toEqual(['acme', 'beta', 'core']);
});

it('previews a deploy whose rules read fields and reach a guest that it adds', async () => {
  const org = await createOrg(company);
  const fields = [
    { fullName: 'Closed__c', type: 'Checkbox' },
    { fullName: 'Tier__c', type: 'Text', length: 10 },
  ];
  const project = {
    ...object('Account', { fields }),
    ...object('New__c'),
    ...role('East', 'West'),
    ...role('West', 'Exec'),
    ...role('Exec'),
    ...rules('Account', {
      sharingCriteriaRules: [
        criteriaRule('Open', { role: 'East' }, 'Closed__c equals false'),
        criteriaRule('Gold', { allInternalUsers: '' }, 'Tier__c equals Gold'),
      ],
      sharingGuestRules: criteriaRule('Site', { guestUser: 'Portal' }, 'Name equals core'),
    }),
  };
  const { impact } = await deployFiles(org, project, { dryRun: true });
  expect(lines(impact)).toEqual([
    'Account None>Read Portal,bob on core',
    'Account None>All cy on acme,beta',
    'Opportunity None>All cy on deal',
  ]);

  await deployFiles(org, project);
  expect(await org.levels('core', 'Portal', 'bob', 'dee')).toEqual({
    Portal: 'Read',
    bob: 'Read',
    dee: 'None',
  });
  expect(await org.as('cy').level('deal')).toBe('All');
  expect((await deployFiles(org, project, { dryRun: true })).impact.changes).toEqual([]);
});

it('reports the fields that open and close to those who can read their object', async () => {
  const org = await createOrg({
    users: { ann: null, bob: null, pat: { type: 'PowerPartner' }, shop: { type: 'Guest' } },
    permissionSets: { Ratings: { fields: { 'Account.Rating': ['read'] } } },
  });
  const assign = (user: string) => ({ assignPermissionSet: { user, permissionSet: 'Ratings' } });
  const ratings = (permissions: string[], objects = []) => ({
    updatePermissionSet: {
      name: 'Ratings',
      objects,
      fields: [{ object: 'Account', field: 'Rating', permissions }],
    },
  });
  const fields = ({ fieldChanges }) =>
    fieldChanges.map(
      ({ object, field, from, to, sampleUsers }) =>
        `${object}.${field} ${from}>${to} ${sampleUsers.map(({ username }) => username)}`,
    );

  const assigned = await impactOf(org, assign('bob'), assign('ann'), assign('shop'));
  expect(fields(assigned)).toEqual(['Account.Rating None>Read ann,bob']);
  expect(assigned).toMatchObject({ summary: 'Access widens on 1 field.', widens: true, warnings: [] });

  const readsAccounts = [{ object: 'Account', permissions: ['read'] }];
  expect(await impactOf(org, ratings(['read'], readsAccounts), assign('shop'), assign('pat'))).toMatchObject({
    opensToGuests: true,
    opensToExternalUsers: true,
    warnings: [
      'Anyone without a token would gain Read on the field Account.Rating.',
      '1 external user would gain Read on the field Account.Rating.',
    ],
  });

  const phones = { name: 'Ratings', fields: [{ object: 'Account', field: 'Phone', permissions: [] }] };
  const closed = await impactOf(org, { updatePermissionSet: phones });
  expect(fields(closed)).toEqual(['Account.Phone Edit>None ann,bob,pat']);
  expect(closed).toMatchObject({ summary: 'Access narrows on 1 field.', widens: false });

  const editable = await impactOf(org, ratings(['read', 'edit']), assign('ann'));
  expect(fields(editable)).toEqual(['Account.Rating None>Edit ann']);
});
