import { expect, test } from 'vitest';
import { createOrg } from '../support/org.ts';

test('1 to 5: an account is created, shared, covered by a rule and transferred, and its owner moves', async () => {
  const org = await createOrg({
    roles: {
      ...{ Chief: null, Exec: 'Chief', East: 'Exec', West: 'Exec' },
      ...{ Services: null, Support: 'Services', Finance: null, Billing: 'Finance' },
    },
    users: {
      chief: 'Chief',
      maria: 'Exec',
      bob: 'East',
      wendy: 'West',
      sam: 'Services',
      sue: 'Support',
      fay: 'Finance',
    },
  });
  const maria = org.as('maria');
  const services = 'roleAndSubordinates:Services';

  expect(await maria.insert('Account', { acme: {} })).toBe('ok');
  expect(await maria.sharesOf('acme')).toEqual(['Owner maria All']);
  expect(await org.levels('acme', 'chief', 'bob')).toEqual({ chief: 'All', bob: 'None' });

  expect(await maria.share('acme', 'bob')).toBe('ok');
  expect(await maria.sharesOf('acme')).toEqual(['Manual bob Read', 'Owner maria All']);
  expect(await org.as('bob').sees('Account')).toEqual(['acme']);

  await org.add({ rules: { 'Account.Exec_To_Services': { from: 'role:Exec', to: services } } });
  expect(await maria.sharesOf('acme')).toEqual([
    'Manual bob Read',
    'Owner maria All',
    'Rule RoleAndSubordinates:Services Read',
  ]);
  expect(await org.levels('acme', 'sam', 'sue')).toEqual({ sam: 'Read', sue: 'Read' });

  expect(await maria.transfer('acme', 'wendy')).toBe('ok');
  expect(await maria.sharesOf('acme')).toEqual(['Owner wendy All']);
  expect(await org.levels('acme', 'bob', 'sam', 'sue', 'maria')).toEqual({
    bob: 'None',
    sam: 'None',
    sue: 'None',
    maria: 'All',
  });

  await org.add({ rules: { 'Account.West_To_Services': { from: 'role:West', to: services } } });
  expect(await org.levels('acme', 'sam', 'fay', 'maria')).toEqual({ sam: 'Read', fay: 'None', maria: 'All' });
  expect(await org.admin.update('wendy', { UserRoleId: 'Billing' })).toBe('ok');
  expect(await org.levels('acme', 'sam', 'fay', 'maria')).toEqual({ sam: 'None', fay: 'All', maria: 'None' });
});

test("6: a manual Edit share beats a rule's Read", async () => {
  const org = await createOrg({
    users: { ann: null, bob: null },
    rules: { 'Account.Hot': { where: [['Rating', 'equals', 'Hot']], to: 'bob' } },
    records: { Account: { acme: { OwnerId: 'ann', Rating: 'Hot' } } },
  });
  expect(await org.as('bob').level('acme')).toBe('Read');
  await org.as('ann').share('acme', 'bob', 'Edit');
  expect(await org.as('bob').level('acme')).toBe('Edit');
});

test('7: an opportunity reached by rule opens its account for reading, and no sibling', async () => {
  const org = await createOrg({
    users: { bob: null },
    rules: {
      'Opportunity.Big': { where: [['Amount', 'greaterThan', '1,000,000']], to: 'bob', level: 'Edit' },
    },
    records: {
      Account: { acme: {} },
      Opportunity: { big: { AccountId: 'acme', Amount: 2000000 }, small: { AccountId: 'acme', Amount: 5 } },
    },
  });
  const bob = org.as('bob');
  expect(await bob.level('acme')).toBe('Read');
  expect(await bob.update('acme', { Rating: 'Cold' })).toBe('INSUFFICIENT_ACCESS_OR_READONLY');
  expect(await bob.sees('Opportunity')).toEqual(['big']);
});

test("8: an account's owner gets their role's levels on children that others own", async () => {
  const child = { AccountId: 'acme', OwnerId: 'bob' };
  const org = await createOrg({
    roles: { Sales: { children: { Contact: 'Read', Case: 'Read', Opportunity: 'Read' } } },
    users: { ann: 'Sales', bob: null },
    records: {
      Account: { acme: { OwnerId: 'ann' } },
      Contact: { jones: child },
      Case: { outage: child },
      Opportunity: { renewal: child },
    },
  });
  for (const record of ['jones', 'outage', 'renewal']) {
    expect(await org.as('ann').level(record)).toBe('Read');
    expect(await org.as('ann').update(record, { Description: 'mine' })).toBe(
      'INSUFFICIENT_ACCESS_OR_READONLY',
    );
  }
});

test('9: losing the only contact loses the account', async () => {
  const org = await createOrg({
    users: { bob: null },
    records: {
      Account: { acme: {} },
      Contact: { jones: { AccountId: 'acme' }, smith: { AccountId: 'acme' } },
    },
    shares: [{ record: 'jones', to: 'bob' }],
  });
  expect(await org.as('bob').sees('Account')).toEqual(['acme']);
  expect(await org.admin.delete('jones > bob')).toBe('ok');
  expect(await org.as('bob').sees('Account')).toEqual([]);
});

test("10: a case opens its account's ControlledByParent contacts until it is reassigned", async () => {
  const org = await createOrg({
    users: { bob: null, cy: null },
    objects: { Contact: 'ControlledByParent' },
    records: {
      Account: { acme: {} },
      Contact: { jones: { AccountId: 'acme' } },
      Case: { outage: { AccountId: 'acme', OwnerId: 'bob' } },
    },
  });
  expect(await org.as('bob').sees('Contact')).toEqual(['jones']);
  expect(await org.admin.transfer('outage', 'cy')).toBe('ok');
  expect(await org.as('bob').sees('Contact')).toEqual([]);
  expect(await org.as('cy').sees('Contact')).toEqual(['jones']);
});

test("11: an opportunity's owner cannot pass it to someone who cannot read its account", async () => {
  const org = await createOrg({
    users: { ann: null, bob: null, cy: null },
    records: {
      Account: { acme: { OwnerId: 'ann' } },
      Opportunity: { renewal: { AccountId: 'acme', OwnerId: 'bob' } },
    },
  });
  const bob = org.as('bob');
  expect(await bob.share('renewal', 'cy')).toBe('INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY');
  expect(await bob.transfer('renewal', 'cy')).toBe('INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY');
  expect(await org.levels('acme', 'cy')).toEqual({ cy: 'None' });

  expect(await org.as('ann').share('acme', 'cy')).toBe('ok');
  expect(await bob.share('renewal', 'cy')).toBe('ok');
  expect(await bob.transfer('renewal', 'cy')).toBe('ok');
});

test("12: the CEO sees what a VP's group has only if it includes bosses", async () => {
  const org = await createOrg({
    roles: { Ceo: null, Vp: 'Ceo' },
    users: { ceo: 'Ceo', vp: 'Vp' },
    groups: { Board: { members: ['vp'], bosses: false } },
    records: { Account: { acme: {} } },
    shares: [{ record: 'acme', to: 'Board' }],
  });
  expect(await org.levels('acme', 'vp', 'ceo')).toEqual({ vp: 'Read', ceo: 'None' });
  await org.admin.update('Board', { DoesIncludeBosses: true });
  expect(await org.levels('acme', 'vp', 'ceo')).toEqual({ vp: 'Read', ceo: 'Read' });
});

test('13: a rule compares text with case', async () => {
  const org = await createOrg({
    users: { bob: null },
    rules: { 'Lead.Managers': { where: [['Title', 'equals', 'Manager']], to: 'bob' } },
    records: { Lead: { upper: { Title: 'Manager' }, lower: { Title: 'manager' } } },
  });
  expect(await org.as('bob').sees('Lead')).toEqual(['upper']);
});

test('14: Read on a master creates a detail only with writeRequiresMasterRead', async () => {
  const master = { type: 'MasterDetail', to: 'Account' };
  const org = await createOrg({
    users: { bob: null },
    objects: {
      Invoice__c: { fields: { Account__c: master } },
      Visit__c: { fields: { Account__c: { ...master, writeRequiresMasterRead: true } } },
    },
    records: { Account: { acme: {} } },
    shares: [{ record: 'acme', to: 'bob' }],
  });
  const bob = org.as('bob');
  expect(await bob.insert('Invoice__c', { bill: { Account__c: 'acme' } })).toBe(
    'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY',
  );
  expect(await bob.insert('Visit__c', { call: { Account__c: 'acme' } })).toBe('ok');
});

test('15: an account goes to the lowest territory whose own and inherited rules it matches', async () => {
  const org = await createOrg({
    territories: { A: {}, B: { parent: 'A' }, C: { parent: 'B' } },
    territoryRules: {
      Country: { where: [['BillingCountry', 'equals', 'US']], territories: ['A'], inherited: true },
      State: { where: [['BillingState', 'equals', 'CA']], territories: ['B'] },
      Industry: { where: [['Industry', 'equals', 'Energy']], territories: ['C'] },
    },
    records: { Account: { acme: { BillingCountry: 'US', BillingState: 'TX', Industry: 'Energy' } } },
  });
  const { list } = await org.admin.data(
    '{ list: ObjectTerritory2Association { nodes { Territory2 { Name } } } }',
  );
  expect(list.nodes).toEqual([{ Territory2: { Name: 'C' } }]);
});

test('16: a muted permission stays if the profile gives it too', async () => {
  const read = { objects: { Account: ['read'] } };
  const org = await createOrg({
    profiles: { Reader: read, Bare: {} },
    permissionSets: { Accounts: read },
    permissionSetGroups: { Sales: { sets: ['Accounts'], mutes: read } },
    users: { ann: { profile: 'Reader', assigned: ['Sales'] }, bob: { profile: 'Bare', assigned: ['Sales'] } },
    objects: { Account: 'Read' },
    records: { Account: { acme: {} } },
  });
  expect(await org.levels('acme', 'ann', 'bob')).toEqual({ ann: 'Read', bob: 'None' });
});
