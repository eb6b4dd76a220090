import { expect, test } from 'vitest';
import { draftOf } from '../../../src/model/metadata.ts';
import { definitions, messages, object, read, xml } from './project-files.ts';

const fieldsOf = (project, name: string) =>
  project.objects.find(({ definition }) => definition.name === name).definition.fields;
const master = (fullName: string, referenceTo: string) => ({ fullName, type: 'MasterDetail', referenceTo });

test('both layouts give the same object', async () => {
  const head = { label: 'Invoice', sharingModel: 'Read', nameField: { type: 'AutoNumber' } };
  const field = {
    fullName: 'Payer__c',
    type: 'Lookup',
    referenceTo: 'account',
    relationshipName: 'Invoices',
  };
  const recordType = { fullName: 'Credit', label: 'Credit Note', active: true };
  const reason = { fullName: 'Audit__c', label: 'Audit' };
  const inline = await read(
    object('Invoice__c', { ...head, fields: field, recordTypes: recordType, sharingReasons: reason }),
  );
  const source = await read({
    'objects/Invoice__c/Invoice__c.object-meta.xml': xml('CustomObject', head),
    'objects/Invoice__c/fields/Payer__c.field-meta.xml': xml('CustomField', field),
    'objects/Invoice__c/recordTypes/Credit.recordType-meta.xml': xml('RecordType', recordType),
    'objects/Invoice__c/sharingReasons/Audit__c.sharingReason-meta.xml': xml('SharingReason', reason),
  });
  expect(definitions(source.objects)).toEqual(definitions(inline.objects));
  expect(definitions(source.objects)).toEqual([
    {
      name: 'Invoice__c',
      label: 'Invoice',
      sharingModel: 'Read',
      fields: [
        { name: 'Name', type: 'AutoNumber', displayFormat: '{0}' },
        { name: 'Payer__c', type: 'Lookup', referenceTo: ['Account'], childRelationshipName: 'Invoices__r' },
      ],
      recordTypes: [{ name: 'Credit', label: 'Credit Note', active: true }],
      sharingReasons: [{ name: 'Audit__c', label: 'Audit' }],
    },
  ]);
});

test("names match in any case and with the project's namespace, but another namespace is another name", async () => {
  const text = (fullName: string) => ({ fullName, type: 'Text' });
  const project = await read({
    'sfdx-project.json': '{"namespace": "acme"}',
    ...object('Order__c', { fields: [text('Code__c'), text('other__Code__c'), text('acme__c')] }),
    ...object('acme__order__c', { fields: [text('acme__code__c'), text('ownerId'), text('seq')] }),
  });
  expect(project.objects).toHaveLength(1);
  expect(fieldsOf(project, 'Order__c').map(({ name }) => name)).toEqual([
    'Code__c',
    'other__Code__c',
    'acme__c',
    'Seq',
  ]);
});

test('what cannot be typed is plain text', async () => {
  const project = await read(
    object('CareProgram', {
      fields: [
        { fullName: 'Name' },
        { fullName: 'StartDate' },
        { fullName: 'SponsorId', type: 'Lookup' },
        { fullName: 'Plan__c', type: 'Lookup', referenceTo: 'Plan__c' },
      ],
    }),
  );
  expect(fieldsOf(project, 'CareProgram').map(({ type }) => type)).toEqual(['Text', 'Text', 'Text']);
  expect(messages(project)).toEqual([
    'fields whose type is not known are plain text, which no rule can compare: CareProgram.StartDate, ' +
      'CareProgram.SponsorId (a lookup with no target), CareProgram.Plan__c ("Plan__c" is not deployed)',
  ]);
});

test('a partial project can point to what is deployed', async () => {
  const known = draftOf();
  known.object.set('Plan__c', { name: 'Plan__c', fields: [] });
  const project = await read(object('Step__c', { fields: master('Plan__c', 'plan__c') }), known);
  expect(fieldsOf(project, 'Step__c')).toEqual([
    { name: 'Plan__c', type: 'MasterDetail', referenceTo: ['Plan__c'] },
  ]);
});

test('what is skipped gets one warning a kind', async () => {
  const formula = (fullName: string) => ({ fullName, type: 'Text', formula: 'Name' });
  const project = await read({
    ...object('A__c', {
      fields: [formula('One__c'), formula('Two__c'), { fullName: 'Sum__c', type: 'Summary' }],
    }),
    ...object('B__mdt'),
    ...object('C__mdt'),
    ...object('D__e'),
    ...object('Query'),
    ...object('Case_Filter'),
    ...object('CaseShare'),
  });
  expect(definitions(project.objects)).toMatchObject([{ name: 'A__c', fields: [] }]);
  expect(messages(project)).toEqual([
    'skipped the object Case_Filter: the GraphQL API keeps that name for itself',
    'skipped the object Query: the GraphQL API keeps that name for itself',
    'skipped custom metadata types: B__mdt, C__mdt',
    'skipped share objects, which Rowcause makes itself: CaseShare',
    'skipped platform events: D__e',
    'skipped formula fields: A__c.One__c, A__c.Two__c',
    'skipped roll-up summary fields: A__c.Sum__c',
  ]);
});

test('an object that cannot follow all its masters is Private', async () => {
  const project = await read({
    ...object('Link__c', {
      sharingModel: 'ControlledByParent',
      fields: [master('Account__c', 'Account'), master('Secret__c', 'Secret__c')],
    }),
    ...object('CampaignMember', { sharingModel: 'ControlledByCampaign' }),
    ...object('Pricebook2', { sharingModel: 'ReadSelect' }),
    ...object('Contact', { sharingModel: 'ControlledByParent' }),
  });
  expect(project.objects.map(({ definition }) => `${definition.name} ${definition.sharingModel}`)).toEqual([
    'CampaignMember Private',
    'Contact ControlledByParent',
    'Link__c Private',
    'Pricebook2 Read',
  ]);
  expect(fieldsOf(project, 'Link__c').map(({ type }) => type)).toEqual(['Lookup', 'Text']);
});

test('external users do not follow a parent that internal ones do not', async () => {
  const project = await read(
    object('Contact', { sharingModel: 'Read', externalSharingModel: 'ControlledByParent' }),
  );
  expect(definitions(project.objects)).toMatchObject([
    { sharingModel: 'Read', externalSharingModel: 'Private' },
  ]);
});

test('a project adds fields to User, and changes no built-in field or setup object', async () => {
  const project = await read({
    ...object('User', {
      sharingModel: 'ReadWrite',
      fields: [
        { fullName: 'username', type: 'Text', unique: false, indexed: false },
        { fullName: 'Region__c', type: 'Text' },
      ],
    }),
    ...object('GroupMember', { sharingModel: 'ReadWrite' }),
    ...object('Case', { fields: { fullName: 'AccountId', type: 'Text' } }),
  });
  expect(definitions(project.objects)).toMatchObject([{ name: 'Case', fields: [] }, { name: 'User' }]);
  expect(project.objects[1].definition).toEqual({
    name: 'User',
    fields: [{ name: 'Region__c', type: 'Text' }],
  });
  expect(messages(project)).toEqual(['skipped GroupMember: a project cannot change a setup object']);
});

test('PersonAccount, Activity and compound fields go where their data is', async () => {
  const project = await read({
    ...object('Activity', { fields: { fullName: 'Spot__c', type: 'Location' } }),
    'objects/PersonAccount/recordTypes/Patient.recordType-meta.xml': xml('RecordType', { label: 'Patient' }),
  });
  const fields = [{ name: 'Spot__Latitude__s' }, { name: 'Spot__Longitude__s' }];
  expect(definitions(project.objects)).toMatchObject([
    { name: 'Task', fields },
    { name: 'Event', fields },
    { name: 'Account', recordTypes: [{ name: 'Patient' }] },
  ]);
});

test('picklists and defaults', async () => {
  const project = await read({
    'globalValueSets/Sizes__gvs.globalValueSet-meta.xml': xml('GlobalValueSet', {
      customValue: [{ fullName: 'S' }, { fullName: 'M', default: true }, { fullName: 'XS', isActive: false }],
    }),
    ...object('A__c', {
      fields: [
        { fullName: 'Size__c', type: 'Picklist', valueSet: { restricted: true, valueSetName: 'Sizes' } },
        { fullName: 'Note__c', type: 'Text', defaultValue: "'It\\'s new'" },
        { fullName: 'Rate__c', type: 'Percent', defaultValue: '0.125' },
        { fullName: 'Both__c', type: 'Text', defaultValue: '"a" + "b"' },
        { fullName: 'Due__c', type: 'Date', defaultValue: 'TODAY()' },
      ],
    }),
  });
  const fields = fieldsOf(project, 'A__c');
  expect(fields[0]).toMatchObject({ values: ['S', 'M'], restricted: true });
  expect(fields.map(({ defaultValue }) => defaultValue)).toEqual([
    'M',
    "It's new",
    '12.5',
    undefined,
    undefined,
  ]);
  expect(messages(project)).toEqual(['skipped default values that are formulas: A__c.Both__c, A__c.Due__c']);
});

test('a name that is no API name is refused with its place', async () => {
  await expect(
    read(object('A__c', { fields: { fullName: 'x"; drop table--', type: 'Text' } })),
  ).rejects.toThrow('objects/A__c.object line 3: "X\\"; drop table--" is not a valid field name');
  await expect(read(object('My Object__c'))).rejects.toThrow('"My Object__c" is not a valid object name');
});
