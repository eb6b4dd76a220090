import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { withCheck } from '../../../src/model/id.ts';
import { createOrg } from '../../support/org.ts';
import { loadFiles, rows } from './files.ts';

const CODE = { Code__c: { type: 'Text', unique: true } };
const UPSERT = { upsert: 'Code__c' };
const PARTIAL = { ...UPSERT, partial: true };
const [ONE, TWO] = ['001000000000001', '001000000000002'];

function accountOrg() {
  return createOrg({
    users: { ann: null, bob: null },
    objects: { Account: { default: 'Private', fields: CODE }, Case: { fields: CODE } },
    records: {
      Account: { acme: { Name: 'acme', Code__c: 'A' }, globex: { Name: 'globex', Code__c: 'G' } },
      Case: { broken: { Code__c: 'B' } },
    },
  });
}

const shareWithAnn = (id: string) => `AccountId,User:UserOrGroup.Username,AccountAccessLevel\n${id},ann,Read`;

it("points lookups, shares and team members that have a matched row's Id to its record", async () => {
  const org = await accountOrg();
  const files = {
    'Account.csv': `Id,Name,Code__c,ParentId\n${TWO},kid,K,${ONE}\n${ONE},acme,A,`,
    'AccountShare.csv': shareWithAnn(ONE),
    'AccountTeamMember.csv': `AccountId,User.Username,AccountAccessLevel\n${withCheck(ONE)},bob,Read`,
    'Contact.csv': `LastName,Account.Id\nNg,${ONE}`,
    'contacts.json': { records: [{ attributes: { type: 'Contact' }, LastName: 'Wu', AccountId: ONE }] },
    'Task.csv': `Subject,WhatId\nCall,${ONE}`,
  };
  expect((await loadFiles(org, files, UPSERT)).errors).toEqual([]);
  expect(await rows(org, 'Account', 'Name Parent { Name }')).toContainEqual(['kid', 'acme']);
  expect(await rows(org, 'Contact', 'Account { Name }')).toEqual([['acme'], ['acme']]);
  expect(await rows(org, 'Task', 'WhatId')).toEqual([[org.id('acme')]]);
  expect([await org.as('ann').sees('Account'), await org.as('bob').sees('Account')]).toEqual([
    ['acme'],
    ['acme'],
  ]);
  expect(await org.differences()).toEqual([]);
});

it('does the same for owners and creators', async () => {
  const org = await accountOrg();
  const user = '005000000000001';
  const files = {
    'User.csv': `Id,Username\n${user},ann`,
    'Account.csv': `Id,OwnerId\n${org.id('acme')},${user}`,
    'Contact.csv': `LastName,CreatedById\nNg,${user}`,
  };
  expect((await loadFiles(org, files, { upsert: 'Username' })).errors).toEqual([]);
  expect(await org.as('ann').sees('Account')).toEqual(['acme']);
  expect(await rows(org, 'Contact', 'CreatedById')).toEqual([[org.id('ann')]]);
});

it.each([
  ["has another record's value", 'A,,'],
  ['has no value', ',,'],
  ['has a bad cell', 'A,many,'],
  ['fails in the second pass', `G,,${TWO}`],
])('gives no share to the stored record with the Id of a row that %s', async (_how, cells) => {
  const org = await accountOrg();
  const files = {
    'Account.csv': `Id,Code__c,NumberOfEmployees,ParentId\n${org.id('globex')},${cells}`,
    'AccountShare.csv': shareWithAnn(org.id('globex')),
  };
  expect((await loadFiles(org, files, PARTIAL)).errors).toEqual([
    expect.stringContaining('Account.csv line 2'),
    'AccountShare.csv line 2, AccountId: it points to Account.csv line 2, which failed',
  ]);
  expect(await org.as('ann').sees('Account')).toEqual([]);
});

it.each([
  ['matches another record', 'G'],
  ['is inserted', 'NEW'],
])('does not choose between a matched row and one with the same Id that %s', async (_how, code) => {
  const org = await accountOrg();
  const files = {
    'Account.csv': `Id,Name,Code__c\n${ONE},acme,A\n${ONE},other,${code}`,
    'AccountShare.csv': shareWithAnn(ONE),
  };
  expect((await loadFiles(org, files, PARTIAL)).errors).toEqual([
    expect.stringContaining('is the Id of a row that --upsert matched, and of another row or record too'),
  ]);
  expect(await org.as('ann').sees('Account')).toEqual([]);
});

it("keeps a row's Id apart from the same Id in another object", async () => {
  const org = await accountOrg();
  const id = org.id('acme');
  const files = {
    'Case.csv': `Id,Code__c\n${id},B`,
    'AccountShare.csv': shareWithAnn(id),
    'Task.csv': `Subject,WhatId\nCall,${id}`,
  };
  expect((await loadFiles(org, files, PARTIAL)).errors).toEqual([
    `Task.csv line 2, WhatId: ${id} is the Id of a row that --upsert matched, and of another row or record too. Name the one you mean by its external Id`,
  ]);
  expect(await org.as('ann').sees('Account')).toEqual(['acme']);
});

it('refuses a row that comes after a required lookup has taken its Id for a stored record', async () => {
  const to = (object: string) => ({ fields: { ...CODE, To__c: { type: 'Lookup', to: object } } });
  const required = (object: string) => ({
    fields: { ...CODE, To__c: { type: 'Lookup', to: object, required: true } },
  });
  const org = await createOrg({
    objects: { Egg__c: to('Hen__c'), Hen__c: to('Egg__c') },
    records: {
      Egg__c: { egg: { Code__c: 'E' } },
      Hen__c: { red: { Code__c: 'R' }, white: { Code__c: 'W' } },
    },
  });
  await org.add({ objects: { Egg__c: required('Hen__c'), Hen__c: required('Egg__c') } });
  const files = {
    'Egg__c.csv': `Code__c,To__c\nE,${org.id('red')}`,
    'Hen__c.csv': `Id,Code__c,To__c\n${org.id('red')},W,${org.id('egg')}`,
  };
  expect((await loadFiles(org, files, PARTIAL)).errors).toEqual([
    expect.stringContaining(`Hen__c.csv line 2, Id: an earlier row points to ${org.id('red')}`),
  ]);
  expect(await rows(org, 'Egg__c', 'To__c')).toEqual([[null]]);
});

it("writes a failed row with the matched record's Id, so that it loads by itself", async () => {
  const org = await accountOrg();
  const files = { 'Account.csv': `Id,Code__c\n${ONE},A`, 'Contact.csv': `FirstName,AccountId\nNg,${ONE}` };
  const { failedFiles } = await loadFiles(org, files, PARTIAL);
  const fixed = readFileSync(failedFiles[0], 'utf8').replace('FirstName', 'LastName');
  expect((await loadFiles(org, { 'Contact.csv': fixed })).errors).toEqual([]);
  expect(await rows(org, 'Contact', 'Account { Name }')).toEqual([['acme']]);
});
