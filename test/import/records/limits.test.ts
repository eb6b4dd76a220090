import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createOrg } from '../../support/org.ts';
import { loadFiles, rows } from './files.ts';

const PEOPLE = {
  users: { ann: null, bob: null, cy: null },
  permissionSets: { Auditor: { objects: { Account: ['read', 'viewAll'] } } },
  records: { Account: { acme: { Name: 'Acme' } }, Case: { fire: { Subject: 'Fire' } } },
};

async function whoSees(org, object = 'Account') {
  const counts = await Promise.all(['ann', 'bob', 'cy'].map((user) => rows(org, object, 'Id', user)));
  return ['ann', 'bob', 'cy'].filter((_, index) => counts[index].length > 0);
}

describe.each([{}, { ignoreUnknown: true }])('a column that limits access, with %j', (options) => {
  const load = (org, name, ...lines) => loadFiles(org, { [`${name}.csv`]: lines.join('\n') }, options);

  it.each([
    ['IsRevoked', 'true', 'false', 'marked IsRevoked'],
    ['IsActive', 'f', 't', 'marked as not active'],
    ['is_deleted', 'Yes', 'No', 'marked IsDeleted'],
  ])('skips an assignment whose %s is %s', async (header, ended, live, reason) => {
    const org = await createOrg(PEOPLE);
    const lines = [
      `Assignee.Username,PermissionSet.Name,${header}`,
      `ann,Auditor,${ended}`,
      `bob,Auditor,${live}`,
    ];
    const { warnings } = await load(org, 'PermissionSetAssignment', ...lines);
    expect(warnings.slice(-2)).toEqual([
      `PermissionSetAssignment.csv: skipped 1 row ${reason}`,
      `PermissionSetAssignment.csv: line 2, ${header}: if this PermissionSetAssignment was loaded before, it still gives access: a load deletes nothing`,
    ]);
    expect(await whoSees(org)).toEqual(['bob']);
  });

  it('ends an assignment at its ExpirationDate', async () => {
    const org = await createOrg(PEOPLE);
    const lines = ['ann,Auditor,2020-01-01T00:00Z', 'bob,Auditor,2999-01-01T00:00Z', 'cy,Auditor,'];
    await load(
      org,
      'PermissionSetAssignment',
      'Assignee.Username,PermissionSet.Name,ExpirationDate',
      ...lines,
    );
    expect(await whoSees(org)).toEqual(['bob', 'cy']);
  });

  it("keeps a private event from its owner's superior", async () => {
    const org = await createOrg({ roles: { Boss: null, Rep: 'Boss' }, users: { ann: 'Boss', bob: 'Rep' } });
    await load(org, 'Event', 'Subject,Owner.Username,Private', 'Doctor,bob,t', 'Demo,bob,f');
    expect(await rows(org, 'Event', 'Subject', 'ann')).toEqual([['Demo']]);
  });

  it('loads a frozen user as inactive, whatever IsActive says', async () => {
    const org = await createOrg();
    const lines = ['Username,LastName,IsFrozen,IsActive', 'ann,Ann,true,true', 'bob,Bob,false,true'];
    expect((await load(org, 'User', ...lines)).warnings).toEqual([
      'User.csv: line 2, IsFrozen: this user is frozen, and so was loaded as inactive',
    ]);
    expect((await rows(org, 'User', 'IsActive')).flat()).toEqual([true, false, true]);
  });

  it('fails the rows whose limit cannot be kept or read', async () => {
    const org = await createOrg(PEOPLE);
    const errorsOf = async (...file) => (await load(org, ...file)).errors;
    expect(await errorsOf('Task', 'Subject,IsPrivate', 'a,false', 'b,true')).toEqual([
      'Task.csv line 3, IsPrivate: a record of this object cannot be private here, so others might see it',
    ]);
    expect(await errorsOf('Account', 'Name,Deleted', 'a,x')).toEqual([
      'Account.csv line 2, Deleted: "x" is not true or false',
    ]);
    const share = 'Account.Name,UserOrGroup.Username,AccountAccessLevel,Expiration Date';
    expect(await errorsOf('AccountShare', share, 'Acme,ann,Read,', 'Acme,bob,Read,2020-01-01')).toEqual([
      'AccountShare.csv line 3, Expiration Date: without it this row would never expire. Head the column ExpiresAt',
    ]);
    expect(
      await errorsOf('AccountTeamMember', 'Account.Name,User.Username,EndDate', 'Acme,ann,2020-01-01'),
    ).toEqual([
      'AccountTeamMember.csv line 2, EndDate: this row cannot expire here. Remove it, or to load it for good, the column',
    ]);
    expect(await errorsOf('User', 'Username,LastName,STATUS', 'd,D,Item Created', 'e,E,Inactive')).toEqual([
      'User.csv line 3, STATUS: User has no status, so "Inactive" would give access all the same',
    ]);
  });

  it('refuses a file that would fall back on a wider default', async () => {
    const org = await createOrg(PEOPLE);
    expect((await load(org, 'User', 'Username,LastName,ProfileKey', 'dee,Dee,7')).errors).toEqual([
      'User.csv line 1, ProfileKey: User has no field "ProfileKey", and without it new users would get the Standard profile. Add the column Profile.Name',
    ]);
    const team = await load(
      org,
      'CaseTeamMember',
      'Parent.Subject,Member.Username,TeamRoleId',
      'Fire,ann,0B7',
    );
    expect(team.errors).toEqual([expect.stringContaining('without it every member would get Read')]);
  });

  it('is known by its labels', async () => {
    const org = await createOrg(PEOPLE);
    await load(org, 'Group', 'Name,Grant Access Using Hierarchies', 'Legal,false');
    expect(await rows(org, 'Group', 'Name DoesIncludeBosses')).toContainEqual(['Legal', false]);
    const header = 'Account.Name,UserOrGroup.Username,AccountAccessLevel,Apex Sharing Reason ID';
    await load(org, 'AccountShare', header, 'Acme,ann,Read,Rule', 'Acme,bob,Read,Manual');
    expect(await whoSees(org)).toEqual(['bob']);
  });
});

it('holds a tree to the same limits', async () => {
  const org = await createOrg(PEOPLE);
  const records = ['ann', 'bob'].map((Username) => ({
    attributes: { type: 'PermissionSetAssignment' },
    Assignee: { Username },
    PermissionSet: { Name: 'Auditor' },
    IsRevoked: Username === 'ann',
  }));
  await loadFiles(org, { 'a.json': { records } }, { ignoreUnknown: true });
  expect(await whoSees(org)).toEqual(['bob']);
});

it('says when a deleted row is a stored record', async () => {
  const org = await createOrg(PEOPLE);
  const file = `Id,Name,IsDeleted\n0011a000005slmb,Other,t\n${org.id('acme')},Acme,t`;
  expect((await loadFiles(org, { 'Account.csv': file })).warnings).toContain(
    'Account.csv: line 3, IsDeleted: this record was loaded before, and stays: a load deletes nothing',
  );
});

it('leaves a label to the custom field that has it', async () => {
  const org = await createOrg({ objects: { Account: { fields: { Deleted__c: 'Checkbox' } } } });
  await loadFiles(org, { 'Account.csv': 'Name,Deleted\nAcme,true' });
  expect(await rows(org, 'Account', 'Deleted__c')).toEqual([[true]]);
});

it('keeps the limit in a file of failed rows', async () => {
  const org = await createOrg();
  const files = { 'User.csv': 'Username,LastName,Status\nann,Ann,Frozen' };
  const { failedFiles } = await loadFiles(org, files, { partial: true });
  expect(await loadFiles(org, { 'User.csv': readFileSync(failedFiles[0]) })).toMatchObject({
    loaded: 0,
    failed: 1,
  });
});
