import { expect, test } from 'vitest';
import { createOrg } from '../support/org.ts';

const EXPERT = { cause: 'Expert__c' };
const DESK = {
  users: { ann: null, bob: null, cy: null, dee: null },
  objects: { Case: { reasons: ['Expert__c', 'Audit__c'] } },
  records: { Account: { acme: {} }, Case: { fire: { AccountId: 'acme' }, leak: {}, typo: {} } },
  shares: [
    { record: 'fire', to: 'ann', ...EXPERT },
    { record: 'fire', to: 'bob', ...EXPERT },
    { record: 'fire', to: 'cy', ...EXPERT },
    { record: 'leak', to: 'ann', ...EXPERT },
    { record: 'leak', to: 'bob', cause: 'Audit__c' },
    { record: 'leak', to: 'cy' },
    { record: 'typo', to: 'ann', ...EXPERT },
  ],
};

async function sync(org, records: string[], shares: string[][], rowCause = 'Expert__c') {
  const { data, errors } = await org.admin.query(
    `mutation ($rowCause: String!, $ids: [ID!]!, $shares: [CaseShare_Insert!]!) {
      syncCaseShare(rowCause: $rowCause, recordIds: $ids, records: $shares) {
        success added updated removed errors { statusCode message }
      }
    }`,
    {
      rowCause,
      ids: records.map((record) => org.id(record)),
      shares: shares.map(([record, to, level]) => ({
        CaseId: org.id(record),
        UserOrGroupId: org.id(to),
        CaseAccessLevel: level,
      })),
    },
  );
  return errors?.[0].message ?? data.syncCaseShare;
}

test("a sync makes one reason's rows on the named records equal to its list, and leaves all others", async () => {
  const org = await createOrg(DESK);
  await org.warm('cy', 'Case', 'Account');
  const wanted = [
    ['fire', 'ann', 'Read'],
    ['fire', 'bob', 'Edit'],
    ['fire', 'dee', 'Read'],
  ];
  expect(await sync(org, ['fire', 'leak'], wanted)).toEqual({
    success: true,
    added: 1,
    updated: 1,
    removed: 2,
    errors: [],
  });

  expect(await Promise.all(['fire', 'leak', 'typo'].map((record) => org.admin.sharesOf(record)))).toEqual([
    ['Expert__c ann Read', 'Expert__c bob Edit', 'Expert__c dee Read', 'Owner admin All'],
    ['Audit__c bob Read', 'Manual cy Read', 'Owner admin All'],
    ['Expert__c ann Read', 'Owner admin All'],
  ]);
  expect(await org.levels('acme', 'cy', 'dee')).toEqual({ cy: 'None', dee: 'Read' });
  expect([await org.as('cy').count('Case'), await org.as('cy').count('Account')]).toEqual([1, 0]);
  expect(await org.differences()).toEqual([]);

  expect(await sync(org, ['fire', 'leak'], wanted)).toMatchObject({
    success: true,
    added: 0,
    updated: 0,
    removed: 0,
  });
});

test('a sync with one bad part changes nothing, and says which', async () => {
  const org = await createOrg(DESK);
  const before = await org.admin.sharesOf('fire');
  const refused = (statusCode: string, place: string) => ({
    success: false,
    removed: 0,
    errors: [{ statusCode, message: expect.stringContaining(place) }],
  });
  const good = ['fire', 'dee', 'Read'];

  expect(await sync(org, ['fire'], [good, ['fire', 'ann', 'All']])).toMatchObject(
    refused('INVALID_ACCESS_LEVEL', 'records[1]'),
  );
  expect(await sync(org, ['fire'], [good, ['leak', 'ann', 'Read']])).toMatchObject(
    refused('FIELD_INTEGRITY_EXCEPTION', 'records[1]'),
  );
  expect(await sync(org, ['fire', 'acme'], [good])).toMatchObject(
    refused('INVALID_CROSS_REFERENCE_KEY', 'recordIds[1]'),
  );
  expect(await sync(org, ['fire'], [], 'Owner')).toBe(
    'rowCause must be Manual or a sharing reason of Case, not "Owner"',
  );
  expect(await org.admin.sharesOf('fire')).toEqual(before);
});
