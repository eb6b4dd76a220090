import { describe, expect, test } from 'vitest';
import { findingsOf } from '../explain/asking.ts';
import { createOrg } from '../support/org.ts';

const DENIED_ON_OTHER = 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY';
const CHILDREN = ['Opportunity', 'Case', 'Contact'];

describe("a delete does not clear a user's lookup", () => {
  const units = (more = {}) => ({
    users: { eve: null, ann: null },
    objects: {
      Division__c: 'Private',
      Unit__c: { fields: { Division__c: { type: 'MasterDetail', to: 'Division__c' } } },
      Desk__c: { fields: { Unit__c: { type: 'MasterDetail', to: 'Unit__c' } } },
      Memo__c: { default: 'Read', fields: { Public__c: 'Checkbox' } },
      User: {
        fields: { Unit__c: { type: 'Lookup', to: 'Unit__c' }, Desk__c: { type: 'Lookup', to: 'Desk__c' } },
      },
    },
    records: {
      Division__c: { north: { OwnerId: 'eve' }, south: { OwnerId: 'eve' } },
      Unit__c: { temps: { Division__c: 'north' }, staff: { Division__c: 'south' } },
      Desk__c: { window: { Unit__c: 'temps' } },
      Memo__c: { open: { Public__c: true }, secret: {} },
    },
    ...more,
  });

  async function bind(org, field: string, record: string) {
    expect(await org.admin.update('eve', { [field]: record })).toBe('ok');
    const userCriteria = `$User.${field} = '${org.id(record)}'`;
    await org.add({
      restrictions: { Temps: { object: 'Memo__c', userCriteria, recordFilter: 'Public__c = true' } },
    });
    expect(await org.levels('secret', 'eve', 'ann')).toEqual({ eve: 'None', ann: 'Read' });
  }

  test.each([
    ['Unit__c', 'temps'],
    ['Desk__c', 'window'],
  ])('down a cascade to %s', async (field, record) => {
    const org = await createOrg(units());
    await bind(org, field, record);
    expect(await org.as('eve').delete('north')).toBe('DELETE_FAILED');
    expect(await org.as('eve').sees('Memo__c')).toEqual(['open']);
    expect(await org.as('eve').delete('south')).toBe('ok');
  });

  test('when the lookup is hidden from the caller', async () => {
    const org = await createOrg(units({ permissionSets: { Hr: { fields: { 'User.Unit__c': ['read'] } } } }));
    await bind(org, 'Unit__c', 'temps');
    expect(await org.as('eve').delete('temps')).toBe('DELETE_FAILED');
    expect(await org.as('eve').sees('Memo__c')).toEqual(['open']);
  });

  test('when the user is hidden from the caller', async () => {
    const org = await createOrg(units({ users: { eve: null, ann: null, pam: { type: 'PowerPartner' } } }));
    await bind(org, 'Unit__c', 'temps');
    expect(await org.admin.transfer('north', 'pam')).toBe('ok');
    const pam = org.as('pam');
    expect(await pam.delete('temps')).toBe('DELETE_FAILED');
    expect(pam.refusal).not.toMatch(/eve|User\./);
    expect(await org.as('eve').sees('Memo__c')).toEqual(['open']);
  });
});

describe("an account's shares and team give no more on its children than the owner's role", () => {
  const sales = (children = {}, more = {}) => ({
    roles: { Rep: { children }, Intern: 'Rep' },
    users: { eve: 'Rep', ivy: 'Intern', ann: null, cy: null },
    groups: { Reps: ['eve'] },
    records: {
      Account: { acme: { OwnerId: 'eve' } },
      ...Object.fromEntries(
        CHILDREN.map((child) => [child, { [`their${child}`]: { OwnerId: 'ann', AccountId: 'acme' } }]),
      ),
    },
    ...more,
  });
  const member = (UserId: string, child: string, level: string) => ({
    [`${UserId} on the team`]: {
      AccountId: 'acme',
      UserId,
      AccountAccessLevel: 'Read',
      [`${child}AccessLevel`]: level,
    },
  });

  test.each(CHILDREN)('on a %s, by any way in', async (child) => {
    const org = await createOrg(sales());
    const [eve, children] = [org.as('eve'), { [child]: 'Edit' }];
    expect(await eve.insert('AccountTeamMember', member('eve', child, 'Edit'))).toBe(DENIED_ON_OTHER);
    expect(eve.refusal).toBe(
      `${child}AccessLevel: Edit needs Modify All on ${child}, as the default and the account owner's role give None`,
    );
    for (const to of ['Reps', 'role:Rep', 'ivy', 'cy'])
      expect(await eve.share('acme', to, 'Read', { children }), to).toBe(DENIED_ON_OTHER);

    expect(await eve.share('acme', 'Reps')).toBe('ok');
    expect(await eve.update('acme > Reps', { [`${child}AccessLevel`]: 'Read' })).toBe(DENIED_ON_OTHER);
    expect(await eve.insert('AccountTeamMember', member('eve', child, 'None'))).toBe('ok');
    expect(await eve.update('eve on the team', { [`${child}AccessLevel`]: 'Read' })).toBe(DENIED_ON_OTHER);
    expect(await org.levels(`their${child}`, 'eve', 'ivy', 'cy')).toEqual({
      eve: 'None',
      ivy: 'None',
      cy: 'None',
    });
  });

  test('but they give that much, or the default, or anything with Modify All on the child', async () => {
    const org = await createOrg(
      sales(
        { Case: 'Read' },
        {
          objects: { Contact: 'Read' },
          permissionSets: {
            Deals: { objects: { Opportunity: ['read', 'edit', 'delete', 'viewAll', 'modifyAll'] } },
          },
          users: { eve: { role: 'Rep', assigned: ['Deals'] }, ann: null, cy: null },
        },
      ),
    );
    const share = (children) => org.as('eve').share('acme', 'cy', 'Read', { children });
    expect(await share({ Case: 'Edit' })).toBe(DENIED_ON_OTHER);
    expect(await share({ Contact: 'Edit' })).toBe(DENIED_ON_OTHER);
    expect(await share({ Case: 'Read', Contact: 'Read', Opportunity: 'Edit' })).toBe('ok');
    expect(await org.levels('theirCase', 'cy')).toEqual({ cy: 'Read' });
    expect(await org.levels('theirOpportunity', 'cy')).toEqual({ cy: 'Edit' });
  });

  test("and give the writer nothing that only the owner's role has", async () => {
    const org = await createOrg(
      sales(
        { Case: 'Edit' },
        {
          permissionSets: {
            Accounts: { objects: { Account: ['read', 'edit', 'delete', 'viewAll', 'modifyAll'] } },
          },
          users: { eve: 'Rep', ann: null, cy: null, max: { assigned: ['Accounts'] } },
        },
      ),
    );
    const max = org.as('max');
    expect(await max.share('acme', 'max', 'Read', { children: { Case: 'Edit' } })).toBe(DENIED_ON_OTHER);
    expect(await max.share('acme', 'cy', 'Read', { children: { Case: 'Edit' } })).toBe('ok');
    expect(await org.levels('theirCase', 'max', 'cy')).toEqual({ max: 'None', cy: 'Edit' });
  });

  test('a row that gives more can be lowered or kept, and health lists it', async () => {
    const org = await createOrg(
      sales(
        { Case: 'Read' },
        {
          shares: [{ record: 'acme', to: 'cy', children: { Case: 'Read', Opportunity: 'Edit' } }],
        },
      ),
    );
    await org.admin.insert('AccountTeamMember', member('ivy', 'Case', 'Edit'));
    const more = `which is more than the default and the owner's role give: ${org.id('acme')}.`;
    expect((await findingsOf(org, 'ExcessChildAccess')).sort()).toEqual([
      `On 1 account of eve, a Manual row gives cy Edit on Opportunity, ${more}`,
      `On 1 account of eve, a Team row gives ivy Edit on Case, ${more}`,
    ]);
    const eve = org.as('eve');
    expect(await eve.share('acme', 'cy', 'Edit', { children: { Opportunity: 'Edit' } })).toBe('ok');
    const ending = { children: { Opportunity: 'Edit' }, expiresAt: '2999-01-01T00:00:00.000Z' };
    expect(await eve.share('acme', 'cy', 'Edit', ending)).toBe('ok');
    expect(await eve.update('acme > cy', { ExpiresAt: null })).toBe(DENIED_ON_OTHER);
    expect(await eve.share('acme', 'cy', 'Edit', { children: ending.children })).toBe(DENIED_ON_OTHER);
    expect(
      await eve.update('acme > cy', { AccountAccessLevel: 'Edit', OpportunityAccessLevel: 'Read' }),
    ).toBe('ok');
    expect(await eve.update('acme > cy', { OpportunityAccessLevel: 'None' })).toBe('ok');
    expect(await eve.update('ivy on the team', { CaseAccessLevel: 'Read' })).toBe('ok');
    expect(await findingsOf(org, 'ExcessChildAccess')).toEqual([]);
  });
});

test.each(CHILDREN)('Modify All on %s shows its account to others, but not to the caller', async (child) => {
  const org = await createOrg({
    roles: { Boss: null, Rep: 'Boss' },
    permissionSets: {
      Children: { objects: { [child]: ['read', 'edit', 'delete', 'viewAll', 'modifyAll'] } },
    },
    users: { max: { role: 'Boss', assigned: ['Children'] }, rep: 'Rep', ann: null, cy: null },
    groups: { Helpers: ['max'] },
    records: {
      Account: { acme: { OwnerId: 'ann' } },
      [child]: { theirs: { OwnerId: 'ann', AccountId: 'acme' } },
    },
  });
  const max = org.as('max');
  for (const to of ['max', 'Helpers', 'rep', 'role:Rep'])
    expect(await max.share('theirs', to), to).toBe(DENIED_ON_OTHER);
  for (const to of ['max', 'rep']) expect(await max.transfer('theirs', to), to).toBe(DENIED_ON_OTHER);
  expect(await max.share('theirs', 'cy')).toBe('ok');
  expect(await org.levels('acme', 'max', 'cy')).toEqual({ max: 'None', cy: 'Read' });
});
