import { expect, test } from 'vitest';
import { createOrg } from '../support/org.ts';

const numbered = (prefix, count, make) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${prefix}${index}`, make(index)]));

test('an account with more rows than a check first looks at is decided for users with few keys and many', async () => {
  const org = await createOrg({
    roles: { Boss: null, Staff: 'Boss', OtherBoss: null, OtherStaff: 'OtherBoss' },
    users: {
      boss: 'Boss',
      other: 'OtherBoss',
      zoe: null,
      nobody: null,
      ...numbered('staff', 60, () => 'Staff'),
      ...numbered('outsider', 60, () => 'OtherStaff'),
    },
    records: {
      Account: { big: { OwnerId: 'zoe' } },
      Contact: numbered('contact', 120, (index) => ({
        AccountId: 'big',
        OwnerId: index < 119 ? 'zoe' : 'staff37',
      })),
    },
  });
  expect(await org.levels('big', 'staff37', 'boss', 'other', 'nobody')).toEqual({
    staff37: 'Read',
    boss: 'Read',
    other: 'None',
    nobody: 'None',
  });

  // One visible child, far past those that are first looked at.
  await org.warm('staff37', 'Account', 'Contact');
  const { Account } = await org
    .as('staff37')
    .data('{ Account { nodes { Contacts(first: 2) { nodes { Id } } } } }');
  expect(Account.nodes).toEqual([{ Contacts: { nodes: [{ Id: org.id('contact119') }] } }]);
});

test('a record with many shares of its own is decided by all of them', async () => {
  const users = numbered('user', 60, () => null);
  const org = await createOrg({
    users: { ...users, zoe: null, nobody: null },
    records: { Lead: { hot: { OwnerId: 'zoe' } } },
    shares: Object.keys(users).map((to) => ({ record: 'hot', to })),
  });
  expect(await org.levels('hot', 'user59', 'nobody')).toEqual({ user59: 'Read', nobody: 'None' });
});
