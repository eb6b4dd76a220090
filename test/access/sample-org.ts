import { buildObjects } from '../../src/model/build-objects.ts';
import { draftOf } from '../../src/model/metadata.ts';
import { objectNamed } from '../../src/model/object.ts';

/** One custom object with a field of each kind, for the compilers of rules. */
export const objects = buildObjects(
  new Map([
    [
      'Claim__c',
      {
        name: 'Claim__c',
        fields: [
          { name: 'Code__c', type: 'Text' },
          { name: 'Status__c', type: 'Picklist' },
          { name: 'Tags__c', type: 'MultiselectPicklist' },
          { name: 'Email__c', type: 'Email' },
          { name: 'Urgent__c', type: 'Checkbox' },
          { name: 'Amount__c', type: 'Currency' },
          { name: 'Due__c', type: 'Date' },
          { name: 'Filed__c', type: 'DateTime' },
          { name: 'Opens__c', type: 'Time' },
          { name: 'Account__c', type: 'Lookup', referenceTo: ['Account'] },
        ],
        recordTypes: [
          { name: 'Motor', label: 'Car and Van', active: true },
          { name: 'Home', label: 'Home Contents', active: true },
          { name: 'Old_Home', label: 'Motor', active: false },
        ],
      },
    ],
  ]),
);

export const claim = objectNamed(objects, 'Claim__c');

export const org = {
  version: 1,
  partVersions: {},
  secret: '',
  metadata: draftOf(),
  objects,
  rows: new Map([
    [
      'RecordType',
      [
        { seq: 1, id: '012000000000001AAA', values: { SobjectType: 'Claim__c', DeveloperName: 'Home' } },
        { seq: 2, id: '012000000000002AAA', values: { SobjectType: 'Case', DeveloperName: 'Motor' } },
      ],
    ],
  ]),
};
