import { type SpawnOptions, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, cpSync, existsSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/process.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const NOBODY = 65_534;
const isRoot = process.getuid?.() === 0;

const NOT_A_USERS = /^(npm_(?!config_(registry|cache))|ROWCAUSE_|DATABASE_URL|NODE_ENV)/;
const hasOnlyPostgres = (bin: string) => existsSync(join(bin, 'initdb')) && !existsSync(join(bin, 'node'));

/** The shell of a user with only Node: without what the `npm run` around this test has added, or CI's PostgreSQL. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_A_USERS.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((bin) => !hasOnlyPostgres(bin))
    .join(delimiter),
};

function run(cwd: string, command: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stdout.trim();
}

/** The working tree, as a repository of its own in a folder of mode 700. */
function freshClone() {
  const clone = temporaryFolder();
  for (const file of run(ROOT, 'git', 'ls-files', '-z').split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(clone, file));
  }
  run(clone, 'git', 'init');
  run(clone, 'git', 'add', '.');
  run(clone, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'All');
  return clone;
}

function install(...args: string[]) {
  const app = temporaryFolder();
  writeFileSync(join(app, 'package.json'), '{}');
  run(app, 'npm', 'install', ...args);
  return app;
}

async function expectConsole(url: URL) {
  const page = await (await fetch(url)).text();
  const files = [...page.matchAll(/(?:src|href)="(.+?)"/g)].map(([, path]) => fetch(new URL(path, url)));
  expect(
    (await Promise.all(files)).map(({ status, headers }) => `${status} ${headers.get('content-type')}`),
  ).toEqual(['image/svg+xml', 'text/css', 'text/javascript'].map((type) => `200 ${type}; charset=utf-8`));
}

/** Starts the demo, looks at it as the guest, and presses Ctrl-C. */
async function expectDemo(cwd: string, [command, ...args]: string[], options: SpawnOptions = {}) {
  const child = spawn(command, [...args, '--port', '0'], { cwd, env, detached: true, ...options });
  const closed = once(child, 'close');
  let output = '';
  const listening = new Promise<string>((resolve, reject) => {
    const read = (text: Buffer) => {
      output += text;
      const [url] = /http:\S+\/graphql/.exec(output) ?? [];
      if (url) resolve(url);
    };
    child.stdout?.on('data', read);
    child.stderr?.on('data', read);
    closed.then(() => reject(new Error(output)));
  });
  const url = await listening;
  try {
    const products = await fetch(`${url}?query={Product2{totalCount}}`);
    expect(await products.json()).toEqual({ data: { Product2: { totalCount: 7 } } });
    expect(await (await fetch(url, { headers: { accept: 'text/html' } })).text()).toContain('WhatCanISee');
    await expectConsole(new URL('/console', url));
  } finally {
    process.kill(-Number(child.pid), 'SIGINT');
    await closed;
  }
  expect(existsSync(join(cwd, '.rowcause', 'postgres', 'PG_VERSION'))).toBe(true);
  expect(existsSync(join(cwd, '.rowcause', 'postgres', 'postmaster.pid'))).toBe(false);
  expect(statSync(cwd).mode & 0o777).toBe(0o700);
}

const clone = freshClone();
const DEMO = ['npx', '--no', 'rowcause', 'serve', '--demo'];

test('`npm start` on a fresh clone', () => expectDemo(clone, ['npm', 'start', '--']));

let packed: string | undefined;
function tarball() {
  packed ??= join(clone, run(clone, 'npm', 'pack', '--silent'));
  return packed;
}

test('installed from `npm pack`, with install scripts off', () =>
  expectDemo(install('--ignore-scripts', tarball()), DEMO));

test('installed from git', () => expectDemo(install(`git+file://${freshClone()}`), DEMO));

// For anyone but root, the tests above have shown this.
test.runIf(isRoot)('as an ordinary user, from an installation that they cannot write to', async () => {
  const app = install('--ignore-scripts', tarball());
  chownSync(app, NOBODY, NOBODY);
  await expectDemo(app, ['node_modules/.bin/rowcause', 'serve', '--demo'], { uid: NOBODY, gid: NOBODY });
});

test.runIf(isRoot)('as root on a machine with no `postgres` user', async () => {
  const [home, bin] = [temporaryFolder(), temporaryFolder()];
  const id = run(home, 'which', 'id');
  writeFileSync(join(bin, 'id'), `#!/bin/sh\n[ "$2" != postgres ] && exec ${id} "$@"\n`, { mode: 0o755 });
  await expectDemo(home, [join(clone, 'dist/cli/main.js'), 'serve', '--demo'], {
    env: { ...env, PATH: `${bin}:${env.PATH}` },
  });
  expect(statSync(join(home, '.rowcause', 'postgres')).uid).toBe(Number(run(home, 'id', '-u', 'nobody')));
});
