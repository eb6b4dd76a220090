import type { Description } from '../support/description.ts';

/** Ann and Bob each own an account, and cannot see the other's. Only Ann may read `Margin__c`. */
export const SALES: Description = {
  objects: {
    Account: {
      default: 'Private',
      fields: {
        Margin__c: 'Number',
        Tags__c: 'MultiselectPicklist',
        Opens__c: 'Time',
        Ext__c: { type: 'Text', externalId: true, length: 20 },
      },
    },
    Contact: 'Private',
    Opportunity: 'Private',
    Case: {
      default: 'Private',
      fields: { Sponsor__c: { type: 'Lookup', to: 'Account', childRelationshipName: 'Sponsored__r' } },
    },
  },
  permissionSets: {
    Finance: { fields: { 'Account.Margin__c': ['read', 'edit'], 'Case.Sponsor__c': ['read'] } },
  },
  users: { ann: { assigned: ['Finance'] }, bob: null },
  queues: { Support: { members: ['ann'], objects: ['Case'] } },
  records: {
    Account: {
      acme: {
        OwnerId: 'ann',
        Rating: 'Hot',
        Margin__c: 12.5,
        Tags__c: 'a;b',
        Opens__c: '09:30',
        Site: "O'Hare 50%",
      },
      apex: { OwnerId: 'ann', Rating: 'Cold', Tags__c: 'c', ParentId: 'acme', Site: 'C:\\ 500' },
      axis: { OwnerId: 'ann' },
      bolt: { OwnerId: 'bob', Rating: 'Hot', Margin__c: 3, ParentId: 'acme' },
    },
    Contact: {
      cal: { OwnerId: 'ann', AccountId: 'acme', Birthdate: '1990-01-31' },
      cam: { OwnerId: 'ann', AccountId: 'acme', Birthdate: '1990-02-01' },
      coy: { OwnerId: 'ann' },
      dee: { OwnerId: 'bob', AccountId: 'bolt' },
    },
    Case: {
      leak: { OwnerId: 'ann', ClosedDate: '2024-01-31T23:59:59.999Z', IsEscalated: true },
      fire: { OwnerId: 'Support', ClosedDate: '2024-02-01T00:00:00Z' },
      loan: { OwnerId: 'ann', Sponsor__c: 'bolt' },
      lent: { OwnerId: 'bob', Sponsor__c: 'apex' },
    },
    Task: { call: { OwnerId: 'ann', WhatId: 'acme' }, mail: { OwnerId: 'ann', WhatId: 'leak' } },
  },
};
