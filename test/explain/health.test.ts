import { sql } from 'drizzle-orm';
import { expect, it } from 'vitest';
import { THRESHOLDS } from '../../src/admin/health/finding.ts';
import { healthReport } from '../../src/admin/health/report.ts';
import { createOrg } from '../support/org.ts';

const apac = ['Region__c', 'equals', 'APAC'];

it('reports each kind of trouble, and what to do', async () => {
  const org = await createOrg(
    {
      roles: { Exec: null, East: 'Exec' },
      users: { Ann: 'Exec', Bob: 'East', Cy: null },
      groups: { Empty: [], Inner: ['Cy'], Middle: ['Inner'], Outer: ['Middle'] },
      objects: { Account: { fields: { Region__c: 'Text' } } },
      records: {
        Account: {
          Acme: { OwnerId: 'Bob', Region__c: 'APAC' },
          Beta: { OwnerId: 'Bob' },
          Core: { OwnerId: 'Bob' },
        },
        Contact: { one: { AccountId: 'Acme' }, two: { AccountId: 'Acme' } },
        Case: { three: { AccountId: 'Acme' } },
      },
    },
    { maxRulesPerObject: 7 },
  );
  const ask = () =>
    org.admin.data(`{ healthReport {
      findings { kind severity subject }
      shareTables { object records rows bytes causes { cause rows } growth { rows } }
      ruleCounts { object rules maxRules criteriaRules maxCriteriaRules }
    } }`);
  expect((await ask()).healthReport.findings).toEqual([]);

  await org.add({
    rules: {
      'Account.Wide': { where: [apac], to: 'Outer', level: 'Edit' },
      'Account.Narrow': { where: [apac, ['Name', 'equals', 'Acme']], to: 'Cy' },
      'Account.Lower': { where: [['Region__c', 'equals', 'apac']], to: 'Cy' },
      'Account.Lonely': { from: 'role:East', to: 'Empty' },
      'Account.Off': { from: 'role:East', to: 'Cy', active: false },
      'Account.Formula': { where: [['Score__c', 'equals', '1']], to: 'Cy' },
      'Account.Useful': { from: 'role:East', to: 'Inner' },
    },
  });
  await org.admin.mutate('suspendSharing', { object: 'Case' });
  await org.engine.db.execute(sql`
    insert into rowcause.job (kind, state, description, objects, created_by, error, created_at, finished_at) values
      ('Recalculate', 'Failed', 'Mended', '{}', 'admin', 'no', now(), now()),
      ('Recalculate', 'Completed', 'Mended', '{}', 'admin', null, now(), now()),
      ('Recalculate', 'Failed', 'Broken', '{}', 'admin', 'the disk is full', now(), now()),
      ('Recalculate', 'Queued', 'Stuck', '{}', 'admin', null, now() - interval '20 minutes', null);
    update rowcause_record."Account" set "CreatedDate" = '2000-01-01' where "Name" = 'Core'`);

  const low = { ...THRESHOLDS, skewedRecords: 2, groupDepth: 2, shareRows: 5 };
  const { findings } = await healthReport(await org.admin.session(), low);
  expect(findings.map(({ severity, message }) => `${severity}: ${message}`)).toEqual([
    'Critical: The job "Broken" failed: the disk is full',
    'Warning: Bob owns 3 Account records.',
    'Warning: The account Acme has 3 contacts, cases and opportunities.',
    'Warning: Account has 7 of at most 7 sharing rules.',
    'Warning: The rule Account.Lower matches no record.',
    'Warning: The rule Account.Lonely reaches nobody: group Empty has no active user.',
    'Warning: The rule Account.Formula is kept inactive: Account has no field "Score__c".',
    'Warning: The job "Stuck" is 0% done after 20 minutes.',
    expect.stringMatching(/^Warning: Sharing has been suspended for Case since 2/),
    'Notice: The rule Account.Narrow adds nothing to Account.Wide, which gives as much to the same users on the same records.',
    'Notice: The rule Account.Off is switched off.',
    expect.stringMatching(
      /^Notice: Account.Region__c has no index, and is read by the rule \w+ and 2 more\.$/,
    ),
    'Notice: Groups are nested 3 deep: Outer > Middle > Inner.',
    'Notice: 7 of the 8 share rows of Account came with records of the last 30 days. The largest cause is Owner.',
  ]);
  expect(findings.filter(({ advice }) => !/^\S.{20,}\.$/.test(advice))).toEqual([]);

  const { shareTables, ruleCounts } = (await ask()).healthReport;
  expect(shareTables.map(({ object }) => object)).toEqual(['Account', 'Contact', 'Case']);
  expect(shareTables[0]).toEqual({
    object: 'Account',
    records: 3,
    rows: 8,
    bytes: expect.toSatisfy((bytes) => bytes >= 8192),
    causes: [
      { cause: 'Owner', rows: 3 },
      { cause: 'ImplicitParent', rows: 3 },
      { cause: 'Rule', rows: 2 },
    ],
    growth: { rows: 7 },
  });
  expect(ruleCounts).toEqual([
    { object: 'Account', rules: 7, maxRules: 7, criteriaRules: 4, maxCriteriaRules: 50 },
  ]);
});

it('reports an external user above internal ones, and a permission that nothing grants', async () => {
  const restriction = (permission) => ({
    object: 'Account',
    userCriteria: `$Permission.${permission} = true`,
    recordFilter: 'OwnerId = $User.Id',
  });
  const org = await createOrg({
    roles: { Exec: null, East: 'Exec' },
    users: {
      Bob: 'East',
      Pam: { type: 'PowerPartner', role: 'Exec' },
      Pat: { type: 'PowerPartner', role: 'East' },
    },
    permissionSets: { Hired: { custom: ['Contractor'] } },
    restrictions: {
      Right: restriction('contractor'),
      Typo: restriction('Contracter'),
      Off: { ...restriction('Gone'), active: false },
    },
  });
  const { healthReport } = await org.admin.data('{ healthReport { findings { message } } }');
  expect(healthReport.findings.map(({ message }) => message)).toEqual([
    'The external user Pam inherits the records of 1 internal user below the role Exec.',
    'The rule Typo tests $Permission.Contracter, which no profile or permission set grants.',
  ]);
});
