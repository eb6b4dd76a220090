import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { save } from '../../src/records/save.ts';
import { beginWrite, endOrBlock } from '../support/interleave.ts';
import { openOrg, type TestOrg } from '../support/org.ts';

let org: TestOrg;
beforeAll(async () => {
  org = await openOrg({
    users: { ann: null, bob: null, cy: null, dee: null },
    objects: { Opportunity: { reasons: ['Expert__c'] } },
    records: {
      Account: {
        acme: { OwnerId: 'ann' },
        own: { OwnerId: 'bob' },
        top: { OwnerId: 'bob' },
        secret: { OwnerId: 'ann', ParentId: 'top' },
        low: { OwnerId: 'bob', ParentId: 'secret' },
        left: {},
        right: {},
      },
      Opportunity: {
        manual: { OwnerId: 'bob' },
        reason: { OwnerId: 'bob' },
        team: { OwnerId: 'bob' },
        others: { OwnerId: 'cy' },
        harmless: { OwnerId: 'bob' },
        handed: { OwnerId: 'bob' },
        quiet: { OwnerId: 'bob', AccountId: 'acme', IsPrivate: true },
      },
      Case: { ticket: { OwnerId: 'bob' } },
      Contact: { person: { OwnerId: 'bob', AccountId: 'own' } },
      OpportunityTeamMember: {
        member: { OpportunityId: 'team', UserId: 'cy', OpportunityAccessLevel: 'Read' },
        quietMember: { OpportunityId: 'quiet', UserId: 'cy', OpportunityAccessLevel: 'Read' },
      },
    },
    shares: [
      { record: 'acme', to: 'bob' },
      { record: 'acme', to: 'dee' },
      ...['manual', 'ticket', 'person', 'handed'].map((record) => ({ record, to: 'cy' })),
      { record: 'reason', to: 'cy', cause: 'Expert__c' },
      { record: 'others', to: 'bob', level: 'Edit' },
      { record: 'harmless', to: 'dee' },
    ],
  });
});
afterAll(() => org.close());

describe('a child does not show an account to someone new', () => {
  test.each([
    ...['manual', 'reason', 'team', 'others', 'ticket', 'person'].map((name) => [
      name,
      { AccountId: 'acme' },
    ]),
    ['quiet', { IsPrivate: false }],
  ])('when %s gets %j', async (record, values) => {
    expect(await org.as('bob').update(record, values)).toBe('INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY');
    expect(await org.levels('acme', 'cy')).toEqual({ cy: 'None' });
  });

  test('but moves if they read it already, lose their share, or could be given it', async () => {
    const bob = org.as('bob');
    expect(await bob.update('harmless', { AccountId: 'acme' })).toBe('ok');
    expect(await bob.update('handed', { AccountId: 'acme', OwnerId: 'dee' })).toBe('ok');
    expect(await bob.update('manual', { AccountId: 'own' })).toBe('ok');
    expect(await org.levels('acme', 'cy')).toEqual({ cy: 'None' });
  });
});

describe('the account hierarchy', () => {
  const move = async (...moves) => {
    const records = moves.map(([name, parent]) => ({ Id: org.id(name), ParentId: parent && org.id(parent) }));
    const request = { object: 'Account', operation: 'update', allOrNone: false, records };
    const results = await save(await org.as('bob').session(), request);
    return results.map(({ errors }) => errors[0]?.message ?? 'ok');
  };

  test('has no cycle, and the refusal names no account', async () => {
    const refusal = 'This would make a cycle: an account cannot be below itself';
    expect(await move(['top', 'low'], ['own', 'own'])).toEqual([refusal, refusal]);
    expect(await move(['top', 'own'], ['own', 'low'])).toEqual([refusal, refusal]);
    expect(await move(['top', 'low'], ['low', null])).toEqual(['ok', 'ok']);
  });

  test('gets none from two writers at once', async () => {
    const first = await beginWrite(org, 'left', { ParentId: 'right' });
    const second = org.admin.update('right', { ParentId: 'left' });
    expect(await endOrBlock(org, second)).toBe('blocked');
    await first.commit();
    expect(await second).toBe('CIRCULAR_DEPENDENCY');
  });
});

test('a name of only spaces is missing', async () => {
  expect(await org.admin.update('own', { Name: ' \t ' })).toBe('REQUIRED_FIELD_MISSING');
});

test('a date can be given as its midnight in UTC', async () => {
  expect(await org.admin.update('manual', { CloseDate: '2027-01-01T00:00:00.000Z' })).toBe('ok');
  expect(await org.admin.sees('Opportunity', 'where: { CloseDate: { eq: "2027-01-01" } }')).toEqual([
    'manual',
  ]);
});

test('loading a profile that is not deployed names it', async () => {
  const request = {
    object: 'Profile',
    operation: 'load',
    allOrNone: false,
    records: [{ Name: 'Field Sales' }],
  };
  const [{ errors }] = await save(await org.admin.session(), request);
  expect(errors[0].message).toBe('No deployed Profile has the name "Field Sales": deploy it first');
});

test.each([
  ['first: -1', 'BAD_USER_INPUT'],
  ['first: 2001', 'LIMIT_EXCEEDED'],
  ['last: 2001', 'LIMIT_EXCEEDED'],
])('%s is refused even for a count alone', async (size, code) => {
  const { errors } = await org.admin.query(`{ Account(${size}) { totalCount } }`);
  expect(errors[0].extensions.code).toBe(code);
});
