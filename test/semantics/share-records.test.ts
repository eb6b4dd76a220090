import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { newId } from '../../src/model/id.ts';
import { createOrg, openOrg, type TestOrg } from '../support/org.ts';

const COMPANY = {
  users: {
    ...{ ann: null, bob: null, cy: null },
    gone: { active: false },
    pam: { type: 'PowerPartner' },
    Shop: { type: 'Guest' },
    max: { assigned: ['AllLeads'] },
  },
  permissionSets: { AllLeads: { objects: { Lead: ['modifyAll'], Contact: ['modifyAll'] } } },
  groups: { Legal: ['cy'] },
  objects: {
    Lead: { reasons: ['Expert__c'] },
    Campaign: { default: 'Read', external: 'Private' },
    Product2: { default: 'Read', external: 'Read' },
  },
  rules: { 'Lead.Hot': { where: [['Rating', 'equals', 'Hot']], to: 'bob', level: 'Edit' } },
  records: {
    Lead: { hot: { OwnerId: 'ann', Rating: 'Hot' }, cold: { OwnerId: 'ann' } },
    Campaign: { launch: { OwnerId: 'ann' } },
    Product2: { bike: { OwnerId: 'ann' } },
    Account: { acme: { OwnerId: 'ann' } },
    Contact: { jones: { OwnerId: 'bob', AccountId: 'acme' }, smith: { OwnerId: 'ann', AccountId: 'acme' } },
    Case: { outage: { OwnerId: 'bob', AccountId: 'acme' } },
  },
};

async function rowId(org: TestOrg, object: string, cause: string): Promise<string> {
  const { list } = await org.admin.data(
    `{ list: ${object}(where: { RowCause: { eq: "${cause}" } }) { nodes { Id } } }`,
  );
  return list.nodes[0].Id;
}

describe('a share is refused', () => {
  let org: TestOrg;
  const allRows = () =>
    Promise.all(
      ['hot', 'cold', 'launch', 'bike', 'acme', 'jones', 'outage'].map((name) => org.admin.sharesOf(name)),
    );
  let rowsAtFirst: string[][];
  beforeAll(async () => {
    org = await openOrg(COMPANY);
    rowsAtFirst = await allRows();
  });
  afterAll(() => org.close());

  const INTEGRITY = 'FIELD_INTEGRITY_EXCEPTION';
  const NO_ACCESS = 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY';
  const NO_SUCH = 'INVALID_CROSS_REFERENCE_KEY';

  test.each([
    ["that is not above the user's default", 'ann', ['launch', 'bob', 'Read'], INTEGRITY],
    ["that is not above an external user's default", 'ann', ['bike', 'pam', 'Read'], INTEGRITY],
    ['that is not above the tighter default, for a group', 'ann', ['bike', 'Legal', 'Read'], INTEGRITY],
    ['at level None', 'ann', ['cold', 'bob', 'None'], INTEGRITY],
    ['at level All', 'ann', ['cold', 'bob', 'All'], 'INVALID_ACCESS_LEVEL'],
    [
      "at level All on an account's children",
      'ann',
      ['acme', 'cy', 'Read', { children: { Case: 'All' } }],
      'INVALID_ACCESS_LEVEL',
    ],
    ['on an account, with no level above its default', 'ann', ['acme', 'cy', 'None'], 'INVALID_ACCESS_LEVEL'],
    ['with an unknown reason', 'admin', ['cold', 'bob', 'Read', { cause: 'Whim__c' }], INTEGRITY],
    ['to a guest', 'ann', ['cold', 'Shop', 'Read'], INTEGRITY],
    ['from someone who can edit the record but not share it', 'bob', ['hot', 'cy', 'Read'], NO_ACCESS],
    [
      'with a reason, from an owner without Modify All',
      'ann',
      ['cold', 'bob', 'Read', { cause: 'Expert__c' }],
      NO_ACCESS,
    ],
    ['to the owner', 'ann', ['cold', 'ann', 'Edit'], NO_ACCESS],
    ["that would show a contact's account to a user", 'bob', ['jones', 'cy', 'Read'], NO_ACCESS],
    ["that would show a case's account to a group", 'bob', ['outage', 'Legal', 'Read'], NO_ACCESS],
    ['of a record that the caller cannot see', 'bob', ['cold', 'cy', 'Read'], NO_SUCH],
    ['to a user who does not exist', 'ann', ['cold', newId('005'), 'Read'], NO_SUCH],
    ['to a group that does not exist', 'ann', ['cold', newId('00G'), 'Read'], NO_SUCH],
    ['to an inactive user', 'ann', ['cold', 'gone', 'Read'], 'INACTIVE_OWNER_OR_USER'],
  ])('%s', async (_, caller, share, statusCode) => {
    expect(await org.as(caller).share(...share)).toBe(statusCode);
    expect(await allRows()).toEqual(rowsAtFirst);
  });

  test.each([
    'Owner',
    'Rule',
    'GuestRule',
    'ImplicitParent',
    'Team',
    'Territory',
    'TerritoryRule',
    'Territory2AssociationManual',
  ])("with the system's cause %s, even from an administrator", async (cause) => {
    expect(await org.admin.share('acme', 'cy', 'Read', { cause })).toBe(INTEGRITY);
  });

  test('of a missing record in the same words as of a hidden one', async () => {
    const bob = org.as('bob');
    const refusalOf = async (LeadId: string) => {
      const code = await bob.insert('LeadShare', {
        row: { LeadId, UserOrGroupId: 'cy', LeadAccessLevel: 'Read' },
      });
      return [code, bob.refusal.replace(LeadId, 'ID')];
    };
    expect(await refusalOf(newId('00Q'))).toEqual(await refusalOf(org.id('cold')));
  });

  test('and so is a transfer to an inactive user', async () => {
    expect(await org.as('ann').transfer('cold', 'gone')).toBe('INACTIVE_OWNER_OR_USER');
  });

  test.each([
    ['LeadShare', 'Owner', { LeadAccessLevel: 'Read' }],
    ['LeadShare', 'Rule', { LeadAccessLevel: 'Read' }],
    ['AccountShare', 'ImplicitParent', { AccountAccessLevel: 'Edit' }],
  ])('and so is changing or deleting a %s row of the cause %s', async (object, cause, levels) => {
    org.names.add('row', object, await rowId(org, object, cause));
    expect(await org.admin.update('row', levels)).toBe('INSUFFICIENT_ACCESS_OR_READONLY');
    expect(await org.admin.delete('row')).toBe('INSUFFICIENT_ACCESS_OR_READONLY');
    expect(await allRows()).toEqual(rowsAtFirst);
  });
});

test('a share need only be above the default that applies to its grantee', async () => {
  const ann = (await createOrg(COMPANY)).as('ann');
  expect(await ann.share('launch', 'pam')).toBe('ok');
  expect(await ann.share('launch', 'Legal')).toBe('ok');
  expect(await ann.share('launch', 'bob', 'Edit')).toBe('ok');
});

test("All on the account, or Modify All on the child's object, may show the account", async () => {
  const org = await createOrg(COMPANY);
  expect(await org.as('ann').share('smith', 'cy')).toBe('ok');
  expect(await org.as('max').share('jones', 'pam')).toBe('ok');
  expect(await org.levels('acme', 'cy', 'pam')).toEqual({ cy: 'Read', pam: 'Read' });
});

test('sharing again sets the level of the same row, up or down, and each cause has its own', async () => {
  const org = await createOrg(COMPANY);
  const ann = org.as('ann');
  await ann.share('cold', 'cy', 'Edit');
  const id = org.id('cold > cy');
  await ann.share('cold', 'cy', 'Read');
  expect(org.id('cold > cy')).toBe(id);
  expect(await org.as('max').share('cold', 'cy', 'Edit', { cause: 'Expert__c' })).toBe('ok');
  expect(await ann.sharesOf('cold')).toEqual(['Expert__c cy Edit', 'Manual cy Read', 'Owner ann All']);
});

test("a change of owner deletes Manual rows and keeps a reason's, until the reason goes", async () => {
  const org = await createOrg({
    ...COMPANY,
    shares: [
      { record: 'cold', to: 'cy' },
      { record: 'cold', to: 'Legal', cause: 'Expert__c' },
    ],
  });
  await org.as('ann').transfer('cold', 'bob');
  expect(await org.admin.sharesOf('cold')).toEqual(['Expert__c Legal Read', 'Owner bob All']);
  await org.admin.mutate('deleteSharingReason', { object: 'Lead', name: 'Expert__c' });
  expect(await org.admin.sharesOf('cold')).toEqual(['Owner bob All']);
});

test('a caller sees the rows of what they can read, but ImplicitParent rows only with View All Data', async () => {
  const org = await createOrg(COMPANY);
  expect(await org.as('cy').sharesOf('acme')).toEqual([]);
  expect(await org.as('ann').sharesOf('acme')).toEqual(['Owner ann All']);
  expect(await org.admin.sharesOf('acme')).toContain('ImplicitParent bob Read');
});
