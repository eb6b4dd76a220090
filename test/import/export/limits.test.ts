import { expect, it } from 'vitest';
import { changeOrg } from '../../../src/admin/change-org.ts';
import { deployFiles } from '../../admin/deploy/deploying.ts';
import { createOrg } from '../../support/org.ts';
import { object, xml } from '../metadata/project-files.ts';
import { restored } from './round-trip.ts';

it('keeps what limits access: statuses, untyped fields, compliance groups, field sets and their rules', async () => {
  const rule = (classificationType, classification) =>
    xml('FieldRestrictionRule', {
      classificationType,
      classification,
      targetEntity: 'User',
      userCriteria: '$User.IsActive = true',
      recordFilter: 'Id = $User.Id',
    });
  const org = await createOrg();
  await deployFiles(org, {
    ...object('Draft__c', { deploymentStatus: 'InDevelopment' }),
    ...object('Contract', { fields: { fullName: 'ContractTerm', type: 'Span' } }),
    ...object('User', {
      fields: [
        { fullName: 'Home__c', type: 'Text', complianceGroup: 'PII;GDPR' },
        { fullName: 'Email', complianceGroup: 'PII' },
      ],
      fieldSets: { fullName: 'Phones', displayedFields: [{ field: 'Phone' }, { field: 'MobilePhone' }] },
    }),
    'fieldRestrictionRules/By_Group.rule': rule('ComplianceCategory', ['PII', 'GDPR']),
    'fieldRestrictionRules/By_Set.rule': rule('FieldSet', 'Phones'),
  });

  const { objects, metadata } = await (await restored(org)).engine.currentOrg();
  expect(objects.get('Draft__c').inDevelopment).toBe(true);
  expect(objects.get('Contract').fields.get('ContractTerm').untyped).toBe(true);
  expect(objects.get('User').fields.get('Home__c').complianceGroups).toEqual(['PII', 'GDPR']);
  expect(objects.get('User').fields.get('Email').complianceGroups).toEqual(['PII']);
  expect(objects.get('User').fieldSets).toEqual({ Phones: ['Phone', 'MobilePhone'] });
  expect(metadata.restrictionRule.size).toBe(2);
  expect(metadata.restrictionRule).toEqual((await org.engine.currentOrg()).metadata.restrictionRule);
});

it('lists what a Standard profile that no deploy has brought opens without saying', async () => {
  const org = await createOrg({
    users: { ann: null },
    records: { Account: { acme: { OwnerId: 'ann' } }, Lead: { lee: { OwnerId: 'ann' } } },
  });
  await changeOrg(await org.admin.session(), () => ({
    metadata: ({ profile }) =>
      profile.set('Standard', {
        name: 'Standard',
        label: 'Standard User',
        objects: { Lead: ['read'] },
        fields: {},
        userPermissions: [],
        customPermissions: [],
        opensUnlisted: true,
      }),
  }));
  const copy = await restored(org);
  expect((await copy.engine.currentOrg()).metadata.profile.get('Standard').objects).toMatchObject({
    Account: ['read', 'create', 'edit', 'delete'],
    Lead: ['read'],
  });
  expect([await copy.as('ann').level('acme'), await copy.as('ann').level('lee')]).toEqual(['All', 'Read']);
});

it('lists the same for a Standard profile that was never touched', async () => {
  const org = await createOrg({ users: { ann: null }, records: { Lead: { lee: { OwnerId: 'ann' } } } });
  await deployFiles(org, object('Ledger__c'));
  const copy = await restored(org);
  const { objects } = (await copy.engine.currentOrg()).metadata.profile.get('Standard');
  expect(objects).toMatchObject({ Ledger__c: ['read', 'create', 'edit', 'delete'] });
  expect(objects).not.toHaveProperty('User');
  expect(await copy.as('ann').level('lee')).toBe('All');
});
