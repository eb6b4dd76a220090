import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { COVERAGE } from '../../../src/import/metadata/coverage.ts';
import { messages, object, read, role, xml } from './project-files.ts';

const warningsOf = async (files) => messages(await read({ ...role('CEO'), ...files }));
const profile = (content) => ({ 'profiles/Sales.profile-meta.xml': xml('Profile', content) });
const settings = (name, content) => ({
  [`settings/${name}.settings-meta.xml`]: xml(`${name}Settings`, content),
});
const range = (startAddress, endAddress) => ({ loginIpRanges: { startAddress, endAddress } });
const own = {
  targetEntity: 'Case',
  userCriteria: '$User.IsActive = true',
  recordFilter: 'OwnerId = $User.Id',
};
const validation = (errorConditionFormula, active = true) => ({
  fullName: 'Lock',
  active,
  errorConditionFormula,
});

describe('a limit that is not enforced', () => {
  test.each([
    ['login IP ranges: Sales', profile(range('10.0.0.0', '10.0.0.255'))],
    ['login hours: Sales', profile({ loginHours: { mondayStart: 480, mondayEnd: 1020 } })],
    ['login flows: Sales', profile({ loginFlows: { flow: 'Terms' } })],
    ['multi-factor sign-in: Sales', profile({ userPermissions: { name: 'ForceTwoFactor', enabled: true } })],
    [
      'profiles that are denied the API: Sales',
      profile({ userPermissions: { name: 'ApiEnabled', enabled: false } }),
    ],
    [
      'the record types that a profile cannot create: Sales',
      profile({ recordTypeVisibilities: { recordType: 'Case.Secret', visible: false } }),
    ],
    ['delegate groups: Helpdesk', { 'delegateGroups/Helpdesk.delegateGroup': xml('DelegateGroup') }],
    ['the ban on sharing with manager groups: Sharing', settings('Sharing', { enableManagerGroups: false })],
    [
      'sessions that are locked to an IP address: Security',
      settings('Security', { sessionSettings: { lockSessionsToIp: 'yes' } }),
    ],
    ['access control policies: Tight', { 'scopedAccess/Tight.scopedAccess': xml('ScopedAccess') }],
    ['the closing of a site to its guest: Shop', { 'sites/Shop.site': xml('CustomSite', { active: false }) }],
    [
      'validation rules that test the user: Case.Lock',
      object('Case', { validationRules: validation('$Profile.Name != "Boss"') }),
    ],
    [
      'validation rules that test the user: Case.Lock',
      {
        ...object('Case'),
        'objects/Case/validationRules/Lock.validationRule-meta.xml': xml(
          'ValidationRule',
          validation('$User.Id = OwnerId'),
        ),
      },
    ],
    ['delegate groups: Helpdesk', { '.forceignore': 'old', 'old/Helpdesk.xml': xml('DelegateGroup') }],
  ])('gets a warning: %s', async (what, files) => {
    expect(await warningsOf(files)).toEqual([`Rowcause does not enforce ${what}`]);
  });

  test('gets none at a value that limits nothing', async () => {
    expect(
      await warningsOf({
        ...profile({
          ...range('0.0.0.0', '255.255.255.255'),
          loginHours: {},
          userPermissions: { name: 'ForceTwoFactor', enabled: false },
          recordTypeVisibilities: { recordType: 'Case.Open', visible: true },
          tabVisibilities: { tab: 'standard-Case', visibility: 'Hidden' },
        }),
        ...settings('Sharing', { enableManagerGroups: true, enablePortalUserVisibility: false }),
        ...settings('Chatter', { enableChatter: false }),
        ...object('Case', {
          validationRules: [validation('ISBLANK(Subject)'), validation('$User.IsActive', false)],
        }),
        'sites/Shop.site': xml('CustomSite', { active: true }),
      }),
    ).toEqual([]);
  });

  test('gets one for any number of files', async () => {
    const files = [...'ABCDEFG'].map((name) => [
      `profiles/${name}.profile`,
      xml('Profile', range('10.0.0.1', '10.0.0.2')),
    ]);
    expect((await read(Object.fromEntries(files))).warnings).toEqual([
      {
        file: 'profiles/A.profile',
        message: 'Rowcause does not enforce login IP ranges: A, B, C, D, E and 2 more',
      },
    ]);
  });

  test('gets one if its file is malformed, and the rest deploys', async () => {
    expect(await warningsOf({ 'settings/Sharing.settings': '<SharingSettings><a>' })).toEqual([
      expect.stringContaining('it may limit access, and cannot be read: settings/Sharing.settings line 1'),
    ]);
  });
});

test.each([
  ['<loginCountries> of <Profile>: Sales', profile({ loginCountries: 'NO' })],
  [
    '<hidden> of <fieldPermissions>: Sales',
    profile({ fieldPermissions: { field: 'Case.Subject', hidden: true } }),
  ],
  ['<constructor> of <SharingSettings>: Sharing', settings('Sharing', { constructor: true })],
  ['<sharingmodel> of <CustomObject>: Case', object('Case', { sharingmodel: 'Private' })],
  [
    '<compliance> of <fields>: Case.Subject',
    object('Case', { fields: { fullName: 'Subject', compliance: 'PII' } }),
  ],
  [
    '<objectPermission> of <MutingPermissionSet>: Less',
    { 'mutingpermissionsets/Less.mutingpermissionset': xml('MutingPermissionSet', { objectPermission: '' }) },
  ],
  [
    '<unless> of <RestrictionRule>: Own',
    { 'restrictionRules/Own.rule': xml('RestrictionRule', { ...own, unless: 'x' }) },
  ],
])('an unknown element gets a warning: %s', async (what, files) => {
  expect(await warningsOf(files)).toEqual([`skipped the unknown element ${what}`]);
});

describe('a file that is not read', () => {
  const rule = xml('RestrictionRule', own);
  const misnamed =
    'skipped this file: it holds <RestrictionRule>, which is read only from a file called NAME.rule or NAME.rule-meta.xml';
  const notXml = "skipped this file: its path is that of access metadata, but it is not Salesforce's XML";

  test.each([
    ['restrictionRules/Own.restrictionRule-meta.xml', rule, misnamed],
    ['restrictionRules/Own.rule.txt', Buffer.from(`\ufeff${rule}`, 'utf16le'), misnamed],
    ['misc/Own', `<!-- <a> -->\n${rule.replace(/^.*\n/, '')}`, misnamed],
    ['restrictionRules/Own.json', '{}', notXml],
    ['profiles/Sales.profile.yaml', 'a: b', notXml],
    [
      'permissionsets/A/objectSettings/Case.objectSettings-meta.xml',
      xml('PermissionSet'),
      "skipped parts that are not under their permission set's own file: permissionsets/A/objectSettings/Case.objectSettings-meta.xml",
    ],
    [
      'manifest/destructiveChangesPost.xml',
      xml('Package', {
        types: [
          { members: 'Case.Hot', name: 'SharingCriteriaRule' },
          { members: 'Old', name: 'ApexClass' },
        ],
      }),
      'skipped deletions: Case.Hot',
    ],
    [
      'default/fields/Home__c.field-meta.xml',
      xml('CustomField', { type: 'Text' }),
      'files outside objects/NAME/ are taken to be parts of default: Home__c',
    ],
  ])('gets a warning: %s', async (file, content, message) => {
    expect(await warningsOf({ [file]: content })).toEqual([message]);
  });

  test('gets one if .forceignore names it', async () => {
    const project = await read({
      ...role('CEO'),
      '.forceignore': '**/restrictionRules/**\n**/classes/**\npackage.xml',
      'app/restrictionRules/Own.rule-meta.xml': rule,
      'app/classes/A.cls-meta.xml': xml('ApexClass'),
      'package.xml': xml('Package'),
    });
    expect(project.restrictionRules).toEqual([]);
    expect(project.warnings).toEqual([
      {
        file: '.forceignore',
        message: 'skipped files that bear on access: app/restrictionRules/Own.rule-meta.xml',
      },
    ]);
  });

  test('gets none if it only looks like one', async () => {
    expect(
      await warningsOf({
        'restrictionRules/README.md': `A sample:\n${rule}`,
        'installer/profile.xml': '<Profile><Name>Release</Name></Profile>',
        'ansible/roles/web.yml': 'a: b',
        'customPermissions/Audit.customPermission-meta.xml': xml('CustomPermission'),
        'permissionsets/A/A.permissionset-meta.xml': xml('PermissionSet'),
        'permissionsets/A/A.classAccess-meta.xml': xml('PermissionSet', {
          classAccesses: { apexClass: 'B' },
        }),
      }),
    ).toEqual([]);
  });

  test('a rule in the wrong folder is read', async () => {
    const prefixed = rule.replaceAll(/<(\/?)(?=\w)/g, '<$1m:');
    expect((await read({ ...role('CEO'), 'rules/Own.rule': prefixed })).restrictionRules).toHaveLength(1);
  });
});

test('text that the Salesforce CLI would replace gets a warning', async () => {
  const replacements = [{ glob: '**/*.role', stringToReplace: 'BOSS', replaceWithEnv: 'BOSS' }];
  expect(await warningsOf({ 'sfdx-project.json': JSON.stringify({ replacements }) })).toEqual([
    'skipped the replacements in sfdx-project.json for: roles/CEO.role',
  ]);
});

test('the manual names every type of the table, and every element that gets a warning', () => {
  const gapsIn = ({ parts = {} }) =>
    Object.entries(parts).flatMap(([tag, part]) => [...(part.gap ? [tag] : []), ...gapsIn(part)]);
  const manual = readFileSync(new URL('../../../docs/deploy.md', import.meta.url), 'utf8');
  const names = [...COVERAGE.keys(), ...[...COVERAGE.values()].flatMap(gapsIn)];
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
