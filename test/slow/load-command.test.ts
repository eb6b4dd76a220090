import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf } from '../import/records/files.ts';
import { createDatabase } from '../support/database.ts';
import { runCli, startGateway } from '../support/process.ts';

test('a spreadsheet is refused, loaded in part, fixed, exported and restored, from the command line', async () => {
  const sheet = 'Account Name;Annual Revenue\r\nCaf\xe9;1.200,50 \x80\r\n=Zeta;lots\r\n';
  const cwd = folderOf({ 'Account.csv': Buffer.from(sheet, 'latin1') });
  const [first, second] = [await createDatabase(), await createDatabase()];
  const rowcause = (line: string, database = first) => runCli(line.split(' '), { cwd, database });

  expect(await rowcause('load Account.csv')).toMatchObject({
    code: 1,
    stdout: 'Nothing was loaded\n',
    stderr: expect.stringContaining('error: Account.csv line 3, AnnualRevenue: "lots" is not a number\n'),
  });
  const partial = await rowcause('load Account.csv --partial --defer-sharing --json');
  expect([partial.code, JSON.parse(partial.stdout)]).toMatchObject([
    1,
    { loaded: 1, failed: 1, errors: [{ file: 'Account.csv', line: 3, field: 'AnnualRevenue' }] },
  ]);
  const failed = join(cwd, 'Account.failed.csv');
  writeFileSync(failed, readFileSync(failed, 'utf8').replaceAll('lots', '7.5'));
  expect(await rowcause('load Account.failed.csv')).toEqual({
    code: 0,
    stdout: 'Loaded 1 record\n',
    stderr: '',
  });

  expect(await rowcause('export backup')).toMatchObject({ code: 0 });
  for (const command of ['deploy backup', 'load backup'])
    expect(await rowcause(command, second)).toMatchObject({ code: 0, stderr: '' });
  const gateway = await startGateway({ database: second });
  expect(
    (await gateway.graphql('admin', '{ Account { nodes { Name AnnualRevenue } } }')).data.Account.nodes,
  ).toEqual([
    { Name: 'Café', AnnualRevenue: 1200.5 },
    { Name: '=Zeta', AnnualRevenue: 7.5 },
  ]);
});
