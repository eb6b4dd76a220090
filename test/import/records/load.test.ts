import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { suspendSharing } from '../../../src/admin/recalculate.ts';
import { load } from '../../../src/import/records/load.ts';
import { createOrg } from '../../support/org.ts';
import { folderOf, loadFiles, loadPaths, rows } from './files.ts';

const OWNER = 'Owner { Name }';

it('loads people, groups, records and shares from one folder, parents first', async () => {
  const org = await createOrg({ objects: { Account: { fields: { Ext__c: 'Text' } } } });
  const result = await loadFiles(org, {
    'Account.csv': 'Id,Name,Ext__c,Owner.Username\n0011a000005slmb,Acme,A1,bob\n,Globex,G1,\n',
    'AccountShare.csv': [
      'Account.Ext__c,UserOrGroup.DeveloperName,AccountAccessLevel,RowCause',
      'a1,Legal,Edit,Manual',
      'A1,Legal,All,Owner',
      'A1,Legal,Read,ImplicitParent',
    ].join('\n'),
    'Contact.csv': 'LastName,AccountId\nNg,0011a000005slmbAAA\n',
    'Group.csv': 'Name\nLegal\n',
    'GroupMember.csv': 'Group.DeveloperName,User:UserOrGroup.Username\nLegal,cy\n',
    'people/User.csv':
      'Username,LastName,UserRole.DeveloperName,Manager.Username\nbob,Bob,East,ann\nann,Ann,Exec,\ncy,Cy,,\n',
    'people/UserRole.csv': 'Name,ParentRole.DeveloperName\nEast,Exec\nExec,\n',
  });

  expect(result).toMatchObject({ loaded: 11, failed: 0, skipped: 2, errors: [] });
  expect(result.warnings).toEqual([
    'AccountShare.csv: skipped 2 rows with a system RowCause, which Rowcause derives itself',
  ]);
  const acme = 'Id Name access { MaxAccessLevel }';
  expect(await rows(org, 'Account', acme, 'ann')).toEqual([['0011a000005slmbAAA', 'Acme', 'All']]);
  expect(await rows(org, 'Account', acme, 'cy')).toEqual([['0011a000005slmbAAA', 'Acme', 'Edit']]);
  expect(await rows(org, 'Contact', 'Account { Name } Owner { ... on User { Username } }')).toEqual([
    ['Acme', 'admin'],
  ]);
  expect(await rows(org, 'User', 'Username Manager { Username }')).toContainEqual(['bob', 'ann']);
  expect(await org.differences()).toEqual([]);
});

it('updates by Id: an empty cell changes nothing, and #N/A blanks', async () => {
  const org = await createOrg({ records: { Account: { acme: { Name: 'Acme', Phone: '1', Fax: '2' } } } });
  await loadFiles(org, { 'Account.csv': `ID,NAME,PHONE,FAX\n${org.id('acme')},Acme Ltd,,#N/A\n` });
  expect(await rows(org, 'Account', 'Name Phone Fax')).toEqual([['Acme Ltd', '1', null]]);
});

it('loads files that point at each other, and keeps their audit dates', async () => {
  const org = await createOrg({
    objects: { Account: { fields: { Boss__c: { type: 'Lookup', to: 'Contact' } } } },
  });
  const result = await loadFiles(org, {
    'Account.csv':
      'Name,Boss__r.LastName,Parent.Name,LastModifiedDate\nAcme,Ng,Holding,2020-01-01T00:00Z\nHolding,,,2021-01-01\n',
    'Contact.csv': 'LastName,Account.Name\nNg,Acme\n',
  });
  expect(result).toMatchObject({ loaded: 3, errors: [] });
  expect(
    await rows(org, 'Account', 'Name Boss__r { Account { Name } } Parent { Name } LastModifiedDate'),
  ).toEqual([
    ['Acme', 'Acme', 'Holding', '2020-01-01T00:00:00.000Z'],
    ['Holding', null, null, '2021-01-01T00:00:00.000Z'],
  ]);
});

it('follows a reference across batches, and reports the right line there', async () => {
  const org = await createOrg();
  const lines = Array.from({ length: 5200 }, (_, n) => `A${n},${n === 0 ? 'A5199' : ''},"two\nlines"`);
  const file = `Name,Parent.Name,Description\n${lines.join('\n')}\n,,nameless\n`;
  const result = await loadFiles(org, { 'Account.csv': file }, { partial: true });
  expect(result).toMatchObject({
    loaded: 5200,
    errors: ['Account.csv line 10402, Name: Required fields are missing: Name'],
  });
  expect((await rows(org, 'Account', 'Parent { Name }'))[0]).toEqual(['A5199']);
});

it('is for administrators', async () => {
  const org = await createOrg({ users: { ann: null } });
  await expect(load(await org.as('ann').session(), ['.'])).rejects.toMatchObject({ code: 'FORBIDDEN' });
});

describe('lookups', () => {
  it('reads every way of naming an owner or a record type', async () => {
    const org = await createOrg({
      users: { ann: { fields: { LastName: 'Ann', Email: 'ann@example.com' } } },
      groups: { Legal: [] },
      queues: { Triage: { objects: ['Case'] } },
      objects: { Case: { recordTypes: { Help: 'Help Desk' } }, Lead: { recordTypes: { Help: 'Help Desk' } } },
    });
    const result = await loadFiles(org, {
      'Case 1.csv': 'User:Owner.Email,RecordType.Name\nANN@example.com,Help Desk\n',
      'Case 2.csv': 'Owner:Username,RecordTypeId\nann,$R{RecordType.Case.Help}\n',
      'Case 3.csv': 'Owner:User-Username,Case Record Type\nann,Help Desk\n',
      'Case 4.csv': 'Owner.DeveloperName\nTriage\n',
    });
    expect(result.errors).toEqual([]);
    expect(await rows(org, 'Case', `${OWNER} RecordType { SobjectType }`)).toEqual([
      ['Ann', 'Case'],
      ['Ann', 'Case'],
      ['Ann', 'Case'],
      ['Triage', null],
    ]);
  });

  it('refuses a name that several records have, and columns that disagree', async () => {
    const org = await createOrg({
      records: { Account: { a: { Name: 'Twin' }, b: { Name: 'Twin' }, c: { Name: 'Solo' } } },
    });
    const file = `LastName,AccountId,Account.Name\nOk,${org.id('a')},Twin\nX,,Twin\nY,${org.id('a')},Solo\nZ,Solo,\n`;
    expect((await loadFiles(org, { 'Contact.csv': file })).errors).toEqual([
      'Contact.csv line 3, AccountId: "Twin" matches 2 records. Use the Id or a unique field',
      'Contact.csv line 4, AccountId: AccountId and Account.Name name different records',
      'Contact.csv line 5, AccountId: "Solo" is not an Id of 15 or 18 characters. To look it up by a field, head the column like Account.Name',
    ]);
  });
});

describe('a failed row', () => {
  it('refuses the whole load', async () => {
    const org = await createOrg();
    const result = await loadFiles(org, {
      'User.csv': 'Username,LastName\nann@example.com,Ann\n',
      'Case.csv': 'Subject,Owner.Username\nGood,ann@example.com\nBad,ann@exmaple.com\n',
    });
    expect(result).toMatchObject({
      loaded: 0,
      failed: 1,
      errors: ['Case.csv line 3, OwnerId: no user "ann@exmaple.com"'],
    });
    expect(await rows(org, 'User', 'Username')).toEqual([['admin']]);
  });

  it('refuses a cycle of roles', async () => {
    const org = await createOrg();
    const result = await loadFiles(org, { 'UserRole.csv': 'Name,ParentRole.Name\nA,B\nB,A\n' });
    expect(result.errors.at(-1)).toMatch(/^UserRole.csv line 3, ParentRoleId: /);
    expect(await rows(org, 'UserRole', 'Name')).toEqual([]);
  });

  it('goes to a file that can be fixed and loaded, with --partial', async () => {
    const org = await createOrg({ users: { ann: null } });
    const file = [
      'Name;StageName;CloseDate;Amount;Owner.Username;ERROR',
      'Good;New;31/1/2024;1.200,50;ann;',
      '=1+1;New;2/1/2024;1,234;nan;old',
    ].join('\n');
    const { loaded, failed, failedFiles } = await loadFiles(
      org,
      { 'Opportunity.csv': file },
      { partial: true },
    );
    expect([loaded, failed, basename(failedFiles[0])]).toEqual([1, 1, 'Opportunity.failed.csv']);
    const written = readFileSync(failedFiles[0], 'utf8');
    expect(written).toBe(
      '\uFEFFsf__Error,Name,StageName,CloseDate,Amount,Owner.Username\r\n' +
        `"line 3, OwnerId: no user ""nan""",'=1+1,New,2024-01-02,1.2340,nan\r\n`,
    );

    writeFileSync(failedFiles[0], written.replace(',nan', ',ann'));
    expect(await loadPaths(org, failedFiles)).toMatchObject({ loaded: 1, errors: [] });
    expect(await rows(org, 'Opportunity', 'Name CloseDate Amount')).toEqual([
      ['Good', '2024-01-31', 1200.5],
      ['=1+1', '2024-01-02', 1.234],
    ]);
  });

  it('means the same in that file, whether or not the options are given again', async () => {
    const org = await createOrg();
    const options = { decimal: 'comma', dateOrder: 'dmy', timeZone: 'Europe/Paris' };
    const file = [
      'Name;Amount;CloseDate;CreatedDate;Owner.Username',
      'A;1.234;2/1/2024;2024-07-01 12:00;nobody',
      'B;1,234;FIX;3/1/2024 12:00;admin',
    ].join('\n');
    const { failedFiles } = await loadFiles(org, { 'Opportunity.csv': file }, { ...options, partial: true });
    const fixed = readFileSync(failedFiles[0], 'utf8').replaceAll('nobody', 'admin').replaceAll('FIX', '');
    for (const again of [{}, options])
      expect(await loadFiles(org, { 'Opportunity.csv': fixed }, again)).toMatchObject({
        errors: [],
        warnings: [],
      });

    const meant = [
      [1234, '2024-01-02', '2024-07-01T10:00:00.000Z'],
      [1.234, null, '2024-01-03T11:00:00.000Z'],
    ];
    expect(await rows(org, 'Opportunity', 'Amount CloseDate CreatedDate')).toEqual([...meant, ...meant]);
  });

  it('leaves nothing behind when it fails in the second pass, and takes its dependants with it', async () => {
    const org = await createOrg();
    const files = {
      'User.csv': 'Username,LastName,Manager.Username\ncy,Cy,bob\nbob,Bob,nobody\nann,Ann,admin\n',
      'Case.csv': 'Subject,Owner.Username\nOf Cy,cy\nOf Ann,ann\n',
    };
    expect(await loadFiles(org, files, { partial: true })).toMatchObject({
      loaded: 2,
      errors: [
        'User.csv line 2, ManagerId: no user "bob"',
        'User.csv line 3, ManagerId: no user "nobody"',
        'Case.csv line 2, OwnerId: no user "cy"',
      ],
    });
    expect(await rows(org, 'User', 'Username')).toEqual([['admin'], ['ann']]);
  });

  it('never overwrites an earlier file, nor is loaded again with its folder', async () => {
    const org = await createOrg();
    const folder = folderOf({ 'Account.csv': 'Name,Phone\n,1\n', 'Account.failed.csv': 'Name\nFixed\n' });
    expect(await loadPaths(org, [folder], { partial: true })).toMatchObject({
      loaded: 0,
      failedFiles: [join(folder, 'Account.failed-2.csv')],
      warnings: ['Account.failed.csv: left it out: failed rows are loaded only by name'],
    });
  });
});

describe('--defer-sharing', () => {
  const description = {
    users: { ann: null },
    rules: { 'Account.Hot': { where: [['Rating', 'equals', 'Hot']], to: 'allInternalUsers' } },
  };
  const suspended = async (org) => [...(await org.engine.currentOrg()).metadata.suspension.keys()];

  it('has made the grants when it returns, and leaves an earlier suspension alone', async () => {
    const org = await createOrg(description);
    await suspendSharing(await org.admin.session(), 'Case');
    const files = { 'Account.csv': 'Name,Rating\nAcme,Hot\nGlobex,Cold\n', 'Case.csv': 'Subject\nHelp\n' };
    await loadFiles(org, files, { deferSharing: true });
    expect(await rows(org, 'Account', 'Name', 'ann')).toEqual([['Acme']]);
    expect(await suspended(org)).toEqual(['Case']);
  });

  it('resumes after a failure and after an interruption', async () => {
    const org = await createOrg(description);
    const failed = await loadFiles(org, { 'Account.csv': 'Name,Rating\n,Hot\n' }, { deferSharing: true });
    expect([failed.failed, await suspended(org)]).toEqual([1, []]);

    const options = { deferSharing: true, signal: AbortSignal.abort('stop') };
    await expect(loadFiles(org, { 'Account.csv': 'Name\nAcme\n' }, options)).rejects.toBe('stop');
    expect([await rows(org, 'Account', 'Name'), await suspended(org)]).toEqual([[], []]);
  });
});
