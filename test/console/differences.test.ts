import { expect, test } from 'vitest';
import { differences } from '../../src/console/audit/differences.ts';

test('an update shows only what changed', () => {
  const before = { label: 'Urgent', active: true, sharedTo: { type: 'role', name: 'Legal' }, note: null };
  const after = { label: 'Urgent', active: false, sharedTo: { type: 'allInternalUsers' } };
  expect(differences(before, after)).toEqual([
    { path: 'active', before: 'true', after: 'false' },
    { path: 'sharedTo.type', before: 'role', after: 'allInternalUsers' },
    { path: 'sharedTo.name', before: 'Legal', after: undefined },
  ]);
});

test('a field that is added does not seem to change the fields after it', () => {
  const [due, total] = [{ name: 'Due__c' }, { name: 'Total__c', scale: 2 }];
  expect(differences({ fields: [total] }, { fields: [due, total] })).toEqual([
    { path: 'fields.Due__c.name', before: undefined, after: 'Due__c' },
  ]);
});

test('items with no name, or with the same one, go by position', () => {
  const items = (value: string) => [
    { name: 'a', value },
    { name: 'a', value: 'kept' },
  ];
  expect(differences(items('old'), items('new'))).toEqual([{ path: '1.value', before: 'old', after: 'new' }]);
});

test('an emptied list is a change', () => {
  expect(differences({ permissions: ['read', 'edit'] }, { permissions: [] })).toEqual([
    { path: 'permissions', before: 'read, edit', after: 'none' },
  ]);
});
