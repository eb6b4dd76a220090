import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { schemaFor } from '../../src/graphql/schema.ts';
import { openOrg, type TestOrg } from '../support/org.ts';

const DENIED = 'INSUFFICIENT_ACCESS_OR_READONLY';
const DENIED_ON_OTHER = 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY';
const NO_SUCH = 'INVALID_CROSS_REFERENCE_KEY';
const NOT_WRITABLE = 'INVALID_FIELD_FOR_INSERT_UPDATE';

const EVERYTHING = ['read', 'create', 'edit', 'delete', 'viewAll', 'modifyAll'];
const SETUP = [
  ...['User', 'UserRole', 'Group', 'GroupMember', 'QueueSobject', 'PermissionSetAssignment'],
  ...['Territory2Model', 'Territory2', 'UserTerritory2Association', 'ObjectTerritory2Association'],
];

// Eve is an ordinary user who wants more. Max has every permission that a permission set can name.
const COMPANY = {
  roles: { Exec: null, Sales: 'Exec', Intern: 'Sales' },
  permissionSets: {
    Finance: { objects: { Account: ['viewAll'] }, fields: { 'Account.Margin__c': ['read', 'edit'] } },
    Auditor: { fields: { 'Account.Rating': ['read'] } },
    Super: {
      objects: Object.fromEntries(SETUP.map((object) => [object, EVERYTHING])),
      user: ['ModifyAllData', 'ManageUsers', 'ManageRoles', 'AssignPermissionSets', 'CustomizeApplication'],
    },
  },
  permissionSetGroups: { Managers: { sets: ['Finance'] } },
  users: {
    ann: 'Sales',
    eve: { role: 'Intern', assigned: ['Auditor'], fields: { Department: 'East' } },
    max: { assigned: ['Super'] },
    pam: { type: 'PowerPartner', assigned: ['Super', 'Finance'] },
    Shop: { type: 'Guest' },
  },
  profiles: { Shop: { license: 'Guest User License', objects: { Account: EVERYTHING, Case: EVERYTHING } } },
  groups: { Legal: ['ann'], Interns: { members: ['eve'], bosses: false } },
  queues: { Triage: { members: ['eve'], objects: ['Case'] } },
  territories: { North: { level: 'All', users: ['ann'] }, South: { level: 'Edit', users: ['eve'] } },
  objects: {
    Account: {
      fields: { Margin__c: 'Percent', Key__c: { type: 'Text', externalId: true } },
      reasons: ['Expert__c'],
    },
    Invoice__c: {
      fields: { Account__c: { type: 'MasterDetail', to: 'Account', reparentableMasterDetail: true } },
    },
    Visit__c: { fields: { Account__c: { type: 'MasterDetail', to: 'Account' } } },
  },
  rules: { 'Account.Public': { where: [['Name', 'equals', 'readable']], to: 'Shop' } },
  records: {
    Account: {
      hidden: { OwnerId: 'ann', Key__c: 'H' },
      readable: { OwnerId: 'ann' },
      editable: { OwnerId: 'ann' },
      mine: { OwnerId: 'eve' },
    },
    Case: { myCase: { OwnerId: 'eve' }, theirCase: { OwnerId: 'ann' } },
    Contact: { myContact: { OwnerId: 'eve', AccountId: 'mine' } },
    Opportunity: { myDeal: { OwnerId: 'eve' }, theirDeal: { OwnerId: 'ann', AccountId: 'editable' } },
    Invoice__c: { theirInvoice: { Account__c: 'readable' }, myInvoice: { Account__c: 'mine' } },
    Visit__c: { visit: { Account__c: 'editable' } },
    AccountTeamMember: { seat: { AccountId: 'editable', UserId: 'eve', AccountAccessLevel: 'Edit' } },
  },
  shares: [
    { record: 'readable', to: 'eve', expiresAt: '2999-01-01T00:00:00.000Z' },
    { record: 'theirCase', to: 'eve', level: 'Edit' },
    { record: 'theirDeal', to: 'eve', level: 'Edit' },
    { record: 'hidden', to: 'Legal' },
  ],
};
const RECORDS = Object.values(COMPANY.records).flatMap(Object.keys);

let org: TestOrg;
let atFirst: unknown;

async function state() {
  const access = await Promise.all(
    ['eve', 'max', 'pam', 'Shop'].map((user) => org.as(user).access(...RECORDS)),
  );
  return { access, version: (await org.engine.currentOrg()).version };
}

async function expectRefusal(user: string, [method, ...args], code: string) {
  expect(await org.as(user)[method](...args)).toBe(code);
  expect(await state()).toEqual(atFirst);
}

beforeAll(async () => {
  org = await openOrg(COMPANY);
  atFirst = await state();
});
afterAll(() => org.close());

const insert = (object: string, values: object) => ['insert', object, { attempt: values }];

describe.each(['eve', 'max'])('%s cannot', (me) => {
  test.each([
    ['take the administrator profile', ['update', me, { ProfileId: 'Admin' }]],
    ['take a higher role', ['update', me, { UserRoleId: 'Exec' }]],
    ['change a field of their own that restriction rules may read', ['update', me, { Department: 'West' }]],
    ["become someone's manager", ['update', 'ann', { ManagerId: me }]],
    ['move someone below them', ['update', 'ann', { UserRoleId: 'Intern' }]],
    ["take over someone's sign-in", ['update', 'ann', { FederationIdentifier: me }]],
    ['deactivate the administrator', ['update', 'admin', { IsActive: false }]],
    ['make an administrator', insert('User', { ProfileId: 'Admin' })],
    ['move a role', ['update', 'Intern', { ParentRoleId: 'Exec' }]],
    ["raise their role's levels on children", ['update', 'Intern', { CaseAccessForAccountOwner: 'Edit' }]],
    ['make a role', insert('UserRole', {})],
    ['make a group', insert('Group', {})],
    ['join a group', insert('GroupMember', { GroupId: 'Legal', UserOrGroupId: me })],
    ['nest their group in another', insert('GroupMember', { GroupId: 'Legal', UserOrGroupId: 'Interns' })],
    ["change a group's bosses flag", ['update', 'Interns', { DoesIncludeBosses: true }]],
    ['remove a member', ['delete', 'Legal > ann']],
    ['give a queue another object', insert('QueueSobject', { QueueId: 'Triage', SobjectType: 'Account' })],
    [
      'take a permission set',
      insert('PermissionSetAssignment', { AssigneeId: me, PermissionSetId: 'Finance' }),
    ],
    [
      'take a permission set group',
      insert('PermissionSetAssignment', { AssigneeId: me, PermissionSetGroupId: 'Managers' }),
    ],
    ['join a territory', insert('UserTerritory2Association', { UserId: me, Territory2Id: 'North' })],
    ["raise a territory's level", ['update', 'South', { AccountAccessLevel: 'All' }]],
    ['put a territory below another', ['update', 'North', { ParentTerritory2Id: 'South' }]],
    ['switch a territory model', ['update', 'Main', { State: 'Planning' }]],
    [
      'assign an account to a territory',
      insert('ObjectTerritory2Association', { ObjectId: 'mine', Territory2Id: 'South' }),
    ],
  ])('%s', (_, call) => expectRefusal(me, call, DENIED));

  test('call any mutation of the admin API', async () => {
    const mutations = Object.values(
      schemaFor(await org.engine.currentOrg())
        .getMutationType()
        .getFields(),
    );
    const admins = mutations.filter(
      ({ args }) => !args.some(({ name }) => name === 'records' || name === 'ids'),
    );
    expect(admins.map(({ name }) => name)).toEqual(expect.arrayContaining(['createSharingRule', 'moveRole']));
    for (const { name, args } of admins)
      await expectRefusal(me, ['mutate', name, leastInput(args)], 'FORBIDDEN');
  });

  test("ask about someone else's access", async () => {
    const query = `{ recordAccess(userId: "${org.id('ann')}", recordIds: ["${org.id('hidden')}"]) { MaxAccessLevel } }`;
    expect((await org.as(me).query(query)).errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
  });
});

/** The required ones of these arguments or input fields, each with some value of its type. */
function leastInput(fields) {
  const valueFor = (type) => {
    if (type.ofType) return [];
    if (type.getFields) return leastInput(Object.values(type.getFields()));
    return type.getValues?.()[0].name ?? { Boolean: true, Int: 1 }[type.name] ?? 'Account';
  };
  const required = fields.filter(({ type }) => String(type).endsWith('!'));
  return Object.fromEntries(required.map(({ name, type }) => [name, valueFor(type.ofType)]));
}

describe('eve cannot', () => {
  test.each([
    ['share a hidden record with herself', ['share', 'hidden', 'eve'], NO_SUCH],
    ['share a record that she reads with herself', ['share', 'readable', 'eve', 'Edit'], DENIED_ON_OTHER],
    [
      'share a record that she edits with her group',
      ['share', 'editable', 'Interns', 'Edit'],
      DENIED_ON_OTHER,
    ],
    [
      'keep a record past its transfer by a reason',
      ['share', 'mine', 'Interns', 'Edit', { cause: 'Expert__c' }],
      DENIED_ON_OTHER,
    ],
    [
      'raise the level of her share',
      ['update', 'readable > eve', { AccountAccessLevel: 'Edit' }],
      DENIED_ON_OTHER,
    ],
    ['put off the end of her share', ['update', 'readable > eve', { ExpiresAt: null }], DENIED_ON_OTHER],
    [
      "change a hidden record's share",
      ['update', 'hidden > Legal', { AccountAccessLevel: 'Edit' }],
      'NOT_FOUND',
    ],
    ['take a hidden record', ['transfer', 'hidden', 'eve'], 'NOT_FOUND'],
    ['take a record that she edits', ['transfer', 'editable', 'eve'], DENIED],
    ['take it by an update', ['update', 'editable', { OwnerId: 'eve', Site: 'x' }], DENIED],
    ['take it through her queue', ['transfer', 'theirCase', 'Triage'], DENIED],
    ['delete it', ['delete', 'editable'], DENIED],
    ['edit a hidden record into a rule', ['update', 'hidden', { Name: 'readable' }], 'NOT_FOUND'],
    [
      "join a hidden account's team",
      insert('AccountTeamMember', { AccountId: 'hidden', UserId: 'eve' }),
      NO_SUCH,
    ],
    [
      "join a readable account's team",
      insert('AccountTeamMember', { AccountId: 'readable', UserId: 'eve' }),
      DENIED_ON_OTHER,
    ],
    [
      "join an editable opportunity's team",
      insert('OpportunityTeamMember', { OpportunityId: 'theirDeal', UserId: 'eve' }),
      DENIED_ON_OTHER,
    ],
    [
      "join an editable case's team",
      insert('CaseTeamMember', { ParentId: 'theirCase', MemberId: 'eve' }),
      DENIED_ON_OTHER,
    ],
    ['raise her own levels in a team', ['update', 'seat', { CaseAccessLevel: 'Edit' }], DENIED],
    ['open a hidden account by making a case of it', insert('Case', { AccountId: 'hidden' }), NO_SUCH],
    ['open it by moving her case there', ['update', 'myCase', { AccountId: 'hidden' }], NO_SUCH],
    ['open it by moving her contact there', ['update', 'myContact', { AccountId: 'hidden' }], NO_SUCH],
    ['open it by moving her opportunity there', ['update', 'myDeal', { AccountId: 'hidden' }], NO_SUCH],
    [
      'move a detail that she reads to her own master',
      ['update', 'theirInvoice', { Account__c: 'mine' }],
      DENIED,
    ],
    ['move a detail that cannot be reparented', ['update', 'visit', { Account__c: 'mine' }], NOT_WRITABLE],
    [
      'move her detail to a master that she only reads',
      ['update', 'myInvoice', { Account__c: 'readable' }],
      DENIED_ON_OTHER,
    ],
    ['write a hidden field', ['update', 'mine', { Margin__c: 5 }], NOT_WRITABLE],
    ['write a read-only field', ['update', 'mine', { Rating: 'Hot' }], NOT_WRITABLE],
  ])('%s', (_, call, code) => expectRefusal('eve', call, code));

  test('take a hidden record by an upsert', async () => {
    await org.as('eve').data(`mutation {
      upsertAccount(externalIdField: "Key__c", records: [{ Key__c: "H", Name: "taken", OwnerId: "${org.id('eve')}" }]) { id }
    }`);
    expect(await state()).toEqual(atFirst);
    expect(await org.admin.sees('Account', 'where: { Name: { eq: "hidden" } }')).toEqual(['hidden']);
  });

  test.each(['Manual', 'Expert__c'])('give herself %s rows by a sync', async (cause) => {
    const [record, eve] = [org.id('readable'), org.id('eve')];
    const { sync } = await org.as('eve').data(`mutation {
      sync: syncAccountShare(rowCause: "${cause}", recordIds: ["${record}"], records: [
        { AccountId: "${record}", UserOrGroupId: "${eve}", AccountAccessLevel: "Edit" }
      ]) { success }
    }`);
    expect(sync.success).toBe(false);
    expect(await state()).toEqual(atFirst);
  });
});

test('View All and Modify All Data give an external user nothing', async () => {
  expect(await org.as('pam').sees('Account')).toEqual([]);
  await expectRefusal('pam', ['update', 'hidden', { OwnerId: 'pam' }], 'NOT_FOUND');
});

describe('whatever their profile says, a guest', () => {
  test('reads only what a guest rule gives, and cannot change it', async () => {
    expect(await org.as('Shop').sees('Account')).toEqual(['readable']);
    await expectRefusal('Shop', ['update', 'readable', { Site: 'x' }], DENIED);
    await expectRefusal('Shop', ['delete', 'readable'], DENIED);
  });

  test('does not own, or see, what they create', async () => {
    const shop = org.as('Shop');
    expect(await shop.insert('Case', { claimed: { OwnerId: 'Shop' } })).not.toBe('ok');
    expect(await shop.insert('Case', { complaint: {} })).toBe('ok');
    expect(await shop.sees('Case')).toEqual([]);
  });
});
