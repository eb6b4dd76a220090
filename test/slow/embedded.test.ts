import { cpSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import postgres from 'postgres';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findBinaries } from '../../src/store/embedded/binaries.ts';
import { EmbeddedServer } from '../../src/store/embedded/embedded-server.ts';
import { isRunning } from '../../src/store/embedded/processes.ts';
import { createDatabase } from '../support/database.ts';
import { runCli, startCli, startGateway, temporaryFolder } from '../support/process.ts';

// The tests follow one data folder through its life, inside a folder of mode 700.
const home = temporaryFolder();
const dataDir = join(home, '.rowcause');
const lockFile = join(dataDir, 'postgres', 'postmaster.pid');
const here = { cwd: home };
const PATIENCE = { timeout: 60_000 };

const postmaster = () => Number.parseInt(readFileSync(lockFile, 'utf8'), 10);
const modeOf = (path: string) => (statSync(path).mode & 0o777).toString(8);
const accounts = async (gateway: Awaited<ReturnType<typeof startGateway>>) =>
  (await gateway.graphql('admin', '{ Account { totalCount } }')).data?.Account.totalCount;

test('with DATABASE_URL, no server is made', async () => {
  expect((await runCli(['token', 'admin'], { ...here, database: await createDatabase() })).code).toBe(0);
  expect(readdirSync(home)).toEqual([]);
});

test("the machine's own PostgreSQL is preferred, if it is the version that can open a data folder", () => {
  const [usual, own, another] = [findBinaries(undefined), temporaryFolder(), temporaryFolder()];
  for (const name of ['initdb', 'postgres']) {
    symlinkSync(join(usual, name), join(own, name));
    // Any program that gives another version will do.
    symlinkSync(process.execPath, join(another, name));
  }
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('PATH', [another, own, process.env.PATH].join(delimiter));
  expect(findBinaries(undefined)).toBe(own);
});

test('commands that start at the same moment share one new server and one secret, and leave nothing running', async () => {
  const env = { ROWCAUSE_JWT_SECRET: undefined };
  const runs = await Promise.all([1, 2, 3].map(() => runCli(['token', 'admin'], { ...here, env })));
  expect(runs).toMatchObject(Array(3).fill({ code: 0, stderr: '' }));
  expect(readdirSync(dataDir).sort()).toEqual([
    '.gitignore',
    'jwt-secret',
    'postgres',
    'postgres-password',
    'postgres.log',
  ]);
  expect([home, dataDir, join(dataDir, 'jwt-secret')].map(modeOf)).toEqual(['700', '700', '600']);
  expect(existsSync(lockFile)).toBe(false);

  const gateway = await startGateway({ ...here, env });
  for (const { stdout } of runs) {
    const headers = { authorization: `Bearer ${stdout.trim()}` };
    expect((await fetch(`${gateway.url}/graphql?query={me{Id}}`, { headers })).status).toBe(200);
  }
  await gateway.stop();
});

test('the server is on loopback, wants its password, and folds case beyond ASCII', async () => {
  const server = await EmbeddedServer.join(dataDir);
  const [ours, stranger] = [postgres(server.url), postgres(server.url, { password: 'guess' })];
  try {
    expect([...(await ours`select current_setting('listen_addresses') as at, lower('ÉΩ')`)]).toEqual([
      { at: '127.0.0.1', lower: 'éω' },
    ]);
    await expect(stranger`select 1`).rejects.toThrow('password authentication failed');
  } finally {
    await Promise.all([ours.end(), stranger.end()]);
    await server.leave();
  }
});

test('a command and a second serve work beside the first, and Ctrl-C on the last stops the server', async () => {
  const first = await startGateway({ ...here, detached: true });
  const [second, verify] = await Promise.all([startGateway(here), runCli(['verify'], here)]);
  expect(verify.code).toBe(0);
  await first.graphql('admin', 'mutation { insertAccount(records: [{ Name: "Acme" }]) { id } }');
  const pid = postmaster();

  // As a terminal does it: to the whole process group.
  process.kill(-Number(first.child.pid), 'SIGINT');
  expect(await first.exited).toMatchObject({ code: 0, stderr: '' });
  expect([await accounts(second), postmaster()]).toEqual([1, pid]);
  expect(await second.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
  expect(isRunning(pid)).toBe(false);
});

test('Ctrl-C during the start leaves no server', async () => {
  const starting = startCli(['serve', '--port', '0'], here);
  await expect.poll(() => existsSync(lockFile), { ...PATIENCE, interval: 5 }).toBe(true);
  await starting.stop('SIGINT');
  expect(existsSync(lockFile)).toBe(false);
});

test('after kill -9 of node, of PostgreSQL, or of both, the data is served again', async () => {
  await (await startGateway(here)).stop('SIGKILL');
  const adopting = await startGateway(here);
  expect(await accounts(adopting)).toBe(1);

  const killed = postmaster();
  process.kill(killed, 'SIGKILL');
  await expect.poll(postmaster, PATIENCE).not.toBe(killed);
  await expect.poll(() => accounts(adopting), PATIENCE).toBe(1);

  await adopting.stop('SIGKILL');
  process.kill(postmaster(), 'SIGKILL');
  const last = await startGateway(here);
  expect(await accounts(last)).toBe(1);
  const pid = postmaster();
  await last.stop();
  expect(isRunning(pid)).toBe(false);
});

test('a copy of the folder works, even with a lock file whose pid is now another program', async () => {
  const copy = join(temporaryFolder(), 'a backup');
  cpSync(dataDir, copy, { recursive: true });
  writeFileSync(join(copy, 'postgres', 'postmaster.pid'), `${process.pid}\n`);
  const restored = await startGateway({}, ['--data-dir', copy]);
  expect(await accounts(restored)).toBe(1);
  await restored.stop();
});
