import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createOrg, openOrg, type TestOrg } from '../support/org.ts';

// Each of these faults has been reported against some other product.

describe('to someone who reads every project and a few accounts', () => {
  let org: TestOrg;
  beforeAll(async () => {
    org = await openOrg({
      users: { bob: null },
      objects: {
        Project__c: {
          default: 'Read',
          fields: { Budget__c: 'Currency', Account__c: { type: 'Lookup', to: 'Account' } },
        },
      },
      permissionSets: { Finance: { fields: { 'Project__c.Budget__c': ['read'] } } },
      records: {
        Account: {
          zenith: { Rating: 'Hot' },
          apex: { Rating: 'Hot' },
          mine: { OwnerId: 'bob', Rating: 'Hot' },
          quiet: { OwnerId: 'bob' },
        },
        Project__c: {
          ofZenith: { Account__c: 'zenith', Budget__c: 1 },
          ofApex: { Account__c: 'apex', Budget__c: 2 },
          ofMine: { Account__c: 'mine', Budget__c: 3 },
          ofNobody: {},
        },
        Case: {
          open: { AccountId: 'mine', OwnerId: 'bob', Priority: 'Low' },
          secret: { AccountId: 'mine', Priority: 'High' },
          hushed: { AccountId: 'quiet', Priority: 'High' },
        },
      },
    });
  });
  afterAll(() => org.close());
  const sees = (object: string, args: string) => org.as('bob').sees(object, args);

  test('a filter through a relationship does not reveal a hidden parent', async () => {
    const hot = '{ Account__r: { Rating: { eq: "Hot" } } }';
    expect(await sees('Project__c', `where: ${hot}`)).toEqual(['ofMine']);
    expect(await sees('Project__c', `where: { not: ${hot} }`)).toEqual(['ofZenith', 'ofApex', 'ofNobody']);
    expect(await sees('Project__c', 'where: { Account__r: { Name: { like: "z%" } } }')).toEqual([]);
  });

  test("a sort does not reveal a hidden parent's order", async () => {
    const by = (order: string) =>
      `orderBy: [{ Account__r: { Name: { order: ${order} } } }, { Name: { order: ASC } }]`;
    for (const order of ['ASC', 'DESC']) {
      expect(await sees('Project__c', by(order))).toEqual(['ofApex', 'ofNobody', 'ofZenith', 'ofMine']);
    }
  });

  test.each([
    '{ Project__c(orderBy: [{ Budget__c: { order: ASC } }]) { nodes { Id } } }',
    '{ Project__c(where: { or: [{ not: { Budget__c: { gt: 1 } } }] }) { totalCount } }',
    '{ aggregate { Project__c(groupBy: [Budget__c]) { count } } }',
    '{ aggregate { Project__c { max { Budget__c } } } }',
  ])('a hidden field is refused in %s', async (query) => {
    const { data, errors } = await org.as('bob').query(query);
    expect(errors).toMatchObject([{ extensions: { code: 'FIELD_NOT_READABLE' } }]);
    expect(errors[0].message).toContain('Budget__c');
    expect(JSON.stringify(data)).not.toMatch(/:"?\d/);
  });

  test('every, some and none are not judged on hidden children', async () => {
    const accounts = (test: string) => sees('Account', `where: { Cases: { ${test} } }`);
    expect(await accounts('every: { Priority: { eq: "Low" } }')).toEqual(['mine', 'quiet']);
    expect(await accounts('some: { Priority: { eq: "High" } }')).toEqual([]);
    expect(await accounts('none: {}')).toEqual(['quiet']);
  });

  test('a count does not differ from its list', async () => {
    const { Account, aggregate } = await org.as('bob').data(`{
      Account { totalCount nodes { Name Cases { totalCount nodes { Subject } } } }
      aggregate { Account { count } Case { count } }
    }`);
    expect(Account).toEqual({
      totalCount: 2,
      nodes: [
        { Name: 'mine', Cases: { totalCount: 1, nodes: [{ Subject: 'open' }] } },
        { Name: 'quiet', Cases: { totalCount: 0, nodes: [] } },
      ],
    });
    expect(aggregate).toEqual({ Account: [{ count: 2 }], Case: [{ count: 1 }] });
  });
});

test('details do not stay visible when their master is restricted', async () => {
  const org = await createOrg({
    users: { bob: null },
    objects: {
      Account: 'Read',
      Invoice__c: { fields: { Account__c: { type: 'MasterDetail', to: 'Account' } } },
      Line__c: { fields: { Invoice__c: { type: 'MasterDetail', to: 'Invoice__c' } } },
    },
    records: {
      Account: { acme: { Rating: 'Hot' } },
      Invoice__c: { bill: { Account__c: 'acme' } },
      Line__c: { bolts: { Invoice__c: 'bill' } },
    },
    restrictions: {
      Hot_Only: { object: 'Account', userCriteria: '$User.IsActive = true', recordFilter: "Rating = 'Hot'" },
    },
  });
  const bob = org.as('bob');
  const details = async () => [...(await bob.sees('Invoice__c')), ...(await bob.sees('Line__c'))];
  expect(await details()).toEqual(['bill', 'bolts']);
  await org.engine.sets.settled();
  await org.admin.update('acme', { Rating: 'Cold' });
  expect(await details()).toEqual([]);
  expect(await bob.level('bolts')).toBe('None');
});

describe('a condition that cannot be evaluated is not dropped', () => {
  const COMPANY = { users: { bob: null }, records: { Lead: { hot: { Rating: 'Hot' } } } };

  test.each([undefined, '1 OR 2', '1 AND NOT 2'])('from a sharing rule with the logic %s', async (logic) => {
    const where = [
      ['Rating', 'equals', 'Hot'],
      ['Absent__c', 'notEqual', 'x'],
    ];
    const org = await createOrg({ ...COMPANY, rules: { 'Lead.Broken': { where, logic, to: 'bob' } } });
    expect(await org.as('bob').sees('Lead')).toEqual([]);
  });

  test('from a restriction rule, which is refused or matches nothing', async () => {
    const org = await createOrg({ ...COMPANY, objects: { Lead: 'Read' } });
    const restrict = (recordFilter: string) =>
      org.admin.mutate('createRestrictionRule', {
        input: { name: 'Own', object: 'Lead', userCriteria: '$User.IsActive = true', recordFilter },
      });
    expect(await restrict("Absent__c = 'x'")).toBe('INVALID_METADATA');
    expect(await restrict("Rating = 'Hot' && LEN(Title) > 1")).toBe('INVALID_METADATA');
    // Both sides are blank.
    expect(await restrict('Title = $User.Title')).toBe('ok');
    expect(await org.as('bob').sees('Lead')).toEqual([]);
  });
});

test('a rule does not miss a user who joined the role later, on either of its sides', async () => {
  const org = await createOrg({
    roles: { Sales: null, Legal: null },
    users: { ann: null, bob: null },
    rules: { 'Lead.Review': { from: 'role:Sales', to: 'role:Legal' } },
    records: { Lead: { hot: { OwnerId: 'ann' } } },
  });
  await org.admin.update('bob', { UserRoleId: 'Legal' });
  expect(await org.as('bob').sees('Lead')).toEqual([]);
  await org.admin.update('ann', { UserRoleId: 'Sales' });
  await org.admin.insert('User', { cy: { UserRoleId: 'Legal' } });
  expect(await org.as('bob').sees('Lead')).toEqual(['hot']);
  expect(await org.as('cy').sees('Lead')).toEqual(['hot']);
});
