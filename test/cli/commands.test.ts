import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema } from 'graphql';
import { decodeJwt } from 'jose';
import postgres from 'postgres';
import { afterAll, describe, expect, test } from 'vitest';
import { createDatabase } from '../support/database.ts';
import { runCli, startGateway, temporaryFolder } from '../support/process.ts';

const database = await createDatabase();
const sql = postgres(database);
afterAll(() => sql.end());
const gateway = await startGateway({ database });
const rowcause = (...args: string[]) => runCli(args, { database });

function projectWith(file: string, xml: string) {
  const project = temporaryFolder();
  mkdirSync(join(project, file, '..'), { recursive: true });
  writeFileSync(join(project, file), xml);
  return project;
}

describe('usage', () => {
  test.each([[[]], [['dance']], [['deploy']], [['serve', '--port', 'high']]])(
    '%j exits with 2',
    async (args) => {
      expect(await rowcause(...args)).toMatchObject({ code: 2, stdout: '' });
    },
  );

  test('a bad setting is refused before anything starts', async () => {
    expect(await runCli(['serve'], { database, env: { ROWCAUSE_POOL_SIZE: 'many' } })).toEqual({
      code: 1,
      stdout: '',
      stderr: 'error: ROWCAUSE_POOL_SIZE must be a whole number, 2 or more\n',
    });
  });

  test('an unknown variable gets a warning', async () => {
    const env = { ROWCAUSE_MAX_ROW: '5', ROWCAUSE_MAX_DEPTH: '9', ROWCAUSE_ORGS: 'orgs' };
    expect(await runCli(['token', 'admin'], { database, env })).toMatchObject({
      code: 0,
      stderr: 'warning: ROWCAUSE_MAX_ROW is not a setting. The nearest is ROWCAUSE_MAX_ROWS.\n',
    });
  });

  test.each(['verify', 'explain a b', 'health', 'export out', 'token a', 'schema', 'deploy . --dry-run'])(
    '%s refuses a data folder that does not exist',
    async (command) => {
      const cwd = temporaryFolder();
      expect(await runCli([...command.split(' '), '--data-dir', 'typo'], { cwd })).toMatchObject({
        code: 1,
        stderr: 'error: There is no data folder "typo". Check --data-dir.\n',
      });
      expect(existsSync(join(cwd, 'typo'))).toBe(false);
    },
  );

  test('a port in use is named', async () => {
    const { port } = new URL(gateway.url);
    expect(await rowcause('serve', '--port', port)).toMatchObject({
      code: 1,
      stderr: `error: Cannot listen on 127.0.0.1 port ${port}: it is in use. Name another with --host or --port.\n`,
    });
  });
});

test('token prints a JWT that the gateway accepts, and refuses an unknown user', async () => {
  const token = (await rowcause('token', 'admin', '--expires-in', '15m')).stdout.trim();
  const { exp = 0, iat = 0 } = decodeJwt(token);
  expect(exp - iat).toBe(900);
  const reply = await fetch(`${gateway.url}/graphql?query={me{Username}}`, {
    headers: { authorization: `Bearer ${token}` },
  });
  expect(await reply.json()).toEqual({ data: { me: { Username: 'admin' } } });

  const refused = await rowcause('token', 'nobody', '--json');
  expect(refused.code).toBe(1);
  expect(JSON.parse(refused.stdout)).toEqual({
    error: { code: 'NOT_FOUND', message: 'No user has the Username "nobody"' },
  });
});

test('a deploy reaches a running gateway and the printed schema, and a dry run does not', async () => {
  const project = projectWith(
    'objects/Robot__c/Robot__c.object-meta.xml',
    '<CustomObject><label>Robot</label><sharingModel>Private</sharingModel></CustomObject>',
  );
  const robots = () => gateway.graphql('admin', '{ Robot__c { totalCount } }');
  expect((await rowcause('deploy', project, '--dry-run')).stdout).toMatch(/^Would deploy 1 object, 0 roles/);
  expect((await robots()).data).toBeUndefined();

  expect(JSON.parse((await rowcause('deploy', project, '--json')).stdout)).toMatchObject({
    objects: 1,
    roles: 0,
  });
  expect((await robots()).data).toEqual({ Robot__c: { totalCount: 0 } });
  expect(buildSchema((await rowcause('schema')).stdout).getType('Robot__c')).toBeDefined();
});

test('--strict refuses a limit that is not enforced, and lets the note on hierarchies pass', async () => {
  const hours = '<Profile><loginHours><mondayStart>480</mondayStart></loginHours></Profile>';
  expect(await rowcause('deploy', projectWith('profiles/Shift.profile', hours), '--strict')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('profiles/Shift.profile: Rowcause does not enforce login hours: Shift'),
  });
  const project = projectWith('objects/Memo__c.object', '<CustomObject/>');
  expect(await rowcause('deploy', project, '--strict', '--dry-run')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^note: Grant Access Using Hierarchies is assumed to be on .*Memo__c/),
  });
});

test('a malformed project gets one message with its file, and exit 1', async () => {
  const { code, stderr } = await rowcause(
    'deploy',
    projectWith('roles/Boss.role-meta.xml', '<Role><name></Role>'),
  );
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error: roles\/Boss\.role-meta\.xml.*\n$/);
});

test('verify exits with 1 on a difference, which --repair removes', async () => {
  await gateway.graphql(
    'admin',
    'mutation { insertLead(records: [{ LastName: "L", Company: "C" }]) { id } }',
  );
  await sql`delete from rowcause_share."Lead"`;
  expect(await rowcause('verify')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('\n1 difference\n'),
  });
  const repair = await rowcause('verify', '--repair', '--json');
  expect(repair.code).toBe(0);
  expect(JSON.parse(repair.stdout)).toMatchObject({ differences: 0, repaired: 1 });
});

test('SIGTERM lets a request finish, and takes no new one', async () => {
  const leaving = await startGateway({ database }, ['--no-worker']);
  const { reply } = await sql.begin(async (tx) => {
    await tx`lock rowcause_record."Case"`;
    const reply = leaving.graphql('admin', '{ Case { nodes { Id } } }');
    const waiting = () =>
      sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
    await expect.poll(waiting, { timeout: 30_000 }).not.toHaveLength(0);
    leaving.child.kill('SIGTERM');
    const listens = () => fetch(`${leaving.url}/healthz`).then(Boolean, () => false);
    await expect.poll(listens, { timeout: 30_000 }).toBe(false);
    return { reply };
  });
  expect(await reply).toEqual({ data: { Case: { nodes: [] } } });
  expect((await leaving.exited).code).toBe(0);
});
