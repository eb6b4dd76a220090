import { expect, test } from 'vitest';
import { save } from '../../src/records/save.ts';
import { createOrg } from '../support/org.ts';

test('a manager group loads with the blank name that Salesforce exports', async () => {
  const org = await createOrg({ users: { ann: null } });
  const records = [{ Id: '00G5g000001aaaf', Type: 'Manager', RelatedId: org.id('ann') }];
  await save(await org.admin.session(), { object: 'Group', operation: 'load', allOrNone: true, records });
  const { node } = await org.admin.data(
    '{ node(id: "00G5g000001aaaf") { ... on Group { Type DeveloperName } } }',
  );
  expect(node).toEqual({ Type: 'Manager', DeveloperName: 'ann' });
});
