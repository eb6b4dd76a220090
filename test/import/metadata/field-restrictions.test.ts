import { expect, test } from 'vitest';
import { draftOf } from '../../../src/model/metadata.ts';
import { definitions, messages, object, read, xml } from './project-files.ts';

const conditions = {
  targetEntity: 'user',
  userCriteria: '$User.IsActive = true',
  recordFilter: 'Id = $User.Id',
};
const hide = (more = {}, file = 'fieldRestrictionRules/Hide.rule') => ({
  [file]: xml('FieldRestrictionRule', { ...conditions, classification: 'PII', ...more }),
});
const home = { fullName: 'Home__c', type: 'Text', complianceGroup: 'PII; GDPR' };
const groupsOf = (project) =>
  Object.fromEntries(
    project.objects[0].definition.fields.map((field) => [field.name, field.complianceGroups]),
  );

test.each([
  'fieldRestrictionRules/Hide.rule',
  'app/fieldRestrictionRules/Hide.rule-meta.xml',
  'restrictionRules/Hide.rule',
])('%s is read', async (file) => {
  const project = await read({
    ...object('User', { fields: home }),
    ...hide({ classification: ['pii', 'GDPR'] }, file),
  });
  expect(definitions(project.restrictionRules)).toMatchObject([
    {
      name: 'Hide',
      object: 'User',
      active: true,
      enforcementType: 'FieldRestrict',
      classification: { type: 'ComplianceCategory', names: ['PII', 'GDPR'] },
    },
  ]);
  expect(project.warnings).toEqual([]);
});

test('a built-in field, the parts of a name, and a field that another file defines all get their groups', async () => {
  const project = await read({
    ...object('User', {
      fields: [
        home,
        { fullName: 'email', complianceGroup: 'PII' },
        { fullName: 'Name', complianceGroup: 'CCPA' },
      ],
    }),
    'objects/User/fields/Home__c.field-meta.xml': xml('CustomField', { complianceGroup: 'HIPAA' }),
  });
  expect(groupsOf(project)).toEqual({
    Home__c: ['HIPAA', 'PII', 'GDPR'],
    Email: ['PII'],
    Name: ['CCPA'],
    FirstName: ['CCPA'],
    LastName: ['CCPA'],
  });
  expect(project.objects[0].definition.fields).toContainEqual(
    expect.objectContaining({ name: 'LastName', required: true }),
  );
});

test('a deployed field keeps its groups until its file clears them', async () => {
  const known = draftOf();
  known.object.set('User', {
    name: 'User',
    fields: [{ name: 'Home__c', type: 'Text', complianceGroups: ['PII'] }],
  });
  const again = (complianceGroup) => read(object('User', { fields: { ...home, complianceGroup } }), known);
  expect(groupsOf(await again(undefined))).toEqual({ Home__c: ['PII'] });
  expect(messages(await again(undefined))).toEqual([
    'fields keep their compliance groups until they have an empty <complianceGroup/>: User.Home__c',
  ]);
  expect(groupsOf(await again(''))).toEqual({ Home__c: undefined });
});

test('a field set has its displayed fields, with the parts of an address, in both layouts', async () => {
  const set = {
    fullName: 'Personal',
    displayedFields: [{ field: 'phone' }, { field: 'Address' }],
    availableFields: { field: 'Title' },
  };
  const rule = hide({ classificationType: 'FieldSet', classification: 'personal' });
  for (const files of [
    object('User', { fieldSets: set }),
    { 'objects/User/fieldSets/Personal.fieldSet-meta.xml': xml('FieldSet', set) },
  ]) {
    const project = await read({ ...files, ...rule });
    expect(project.objects[0].definition.fieldSets).toEqual({
      Personal: ['Phone', 'Address', 'Street', 'City', 'State', 'PostalCode', 'Country'],
    });
    expect(project.restrictionRules[0].definition.classification).toEqual({
      type: 'FieldSet',
      names: ['Personal'],
    });
  }
});

test('a rule gets a warning for the one of its groups that has no field', async () => {
  const files = { ...object('User', { fields: home }), ...hide({ classification: ['PII', 'HIPAA'] }) };
  expect(messages(await read(files))).toEqual([
    'the rule Hide hides nothing for HIPAA: no field of User is in that group',
  ]);
});

test.each([
  [hide({ classification: undefined }), '<FieldRestrictionRule> needs <classification>'],
  [hide({ classificationType: 'Owner' }), '<classificationType> cannot be "Owner"'],
  [hide({ enforcementType: 'Scoping' }), '<enforcementType> cannot be "Scoping"'],
  [hide({ classificationType: 'FieldSet' }), 'User has no field set PII to say which fields to hide'],
  [
    { ...hide(), 'restrictionRules/hide.rule': xml('RestrictionRule', conditions) },
    'a restriction rule and a field restriction rule are both called Hide; rename one',
  ],
])('a rule that cannot be read refuses the deploy (%#)', async (files, message) => {
  await expect(read(files)).rejects.toThrow(message);
});
