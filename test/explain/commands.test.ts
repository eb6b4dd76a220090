import { expect, it } from 'vitest';
import { criteriaRule, rules, writeProject } from '../import/metadata/project-files.ts';
import { createOrg } from '../support/org.ts';
import { runCli } from '../support/process.ts';

it('explains, checks a deploy and reports on health in the terminal', async () => {
  const org = await createOrg({
    roles: { Exec: null, East: 'Exec' },
    users: { Ann: 'Exec', Bob: 'East', Cy: null },
    rules: { 'Account.Off': { from: 'role:East', to: 'Cy', active: false } },
    records: { Account: { Acme: { OwnerId: 'Bob' } } },
  });
  const rowcause = (...args: string[]) => runCli(args, { database: org.url });
  const rule = criteriaRule('Open', { allInternalUsers: '' }, 'Name equals Acme');
  const project = await writeProject(rules('Account', { sharingCriteriaRules: rule }));
  const [why, whyNot, missing, check, misuse, health] = await Promise.all([
    rowcause('explain', 'Ann', org.id('Acme')),
    rowcause('explain', 'Cy', org.id('Acme'), '--json'),
    rowcause('explain', 'Ann', 'x'),
    rowcause('deploy', project, '--dry-run', '--fail-on-widen'),
    rowcause('deploy', project, '--fail-on-widen'),
    rowcause('health'),
  ]);

  expect(why.stdout).toBe(`Ann has All on Acme (Account).
└─ Owner: All
   ├─ Ann is in the role Exec.
   ├─ That role is above Bob.
   └─ Bob owns Acme.
`);
  expect(JSON.parse(whyNot.stdout)).toMatchObject({
    level: 'None',
    misses: [{ sentence: 'The rule Off reaches Cy, but it is inactive.' }, { kind: 'Owner' }],
  });
  expect(missing).toMatchObject({ code: 1, stderr: 'error: There is no record "x"\n' });
  expect(check).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('error: this deploy would widen access'),
  });
  expect(check.stdout).toContain(`1 user gains access to 1 record. Nobody loses access.
└─ Account, None to Read: 1 user on 1 record
   ├─ Cy
   └─ Acme
`);
  expect(misuse).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--fail-on-widen needs --dry-run'),
  });
  expect(health).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Notice: The rule Account.Off is switched off.'),
  });
  expect(await org.as('Cy').sees('Account')).toEqual([]);
});
