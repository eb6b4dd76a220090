import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { ask } from '../library/embed.ts';
import { createDatabase } from '../support/database.ts';
import { JWT_SECRET, runCli, startGateway, temporaryFolder, tokenFor } from '../support/process.ts';

/** A copy of the package, built afresh, in which `rowcause` resolves through its `exports`. */
const root = temporaryFolder();
let database: string;

async function run(cwd: string, [command, ...args]: string[], env = {}) {
  const options = { cwd, env: { ...process.env, ...env } };
  const { stdout } = await promisify(execFile)(command, args, options).catch(({ message, stdout }) => {
    throw new Error(message + stdout);
  });
  return stdout;
}

async function seedDemo(options: { database?: string }, ...flags: string[]) {
  for (const args of [
    ['deploy', 'examples/demo'],
    ['load', 'examples/demo/data'],
  ]) {
    expect(await runCli([...args, ...flags], options)).toMatchObject({ code: 0 });
  }
}

beforeAll(async () => {
  await run('.', ['node', 'scripts/build.js', root]);
  const filter = (path: string) => !/(node_modules|generated)$/.test(path);
  for (const name of ['package.json', 'schema.graphql', 'drizzle', 'examples'])
    cpSync(name, join(root, name), { recursive: true, filter });
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'));
  database = await createDatabase();
  await seedDemo({ database });
});

test('the examples, and the code in the manual, fit the published types', async () => {
  const blocks = [...readFileSync('docs/embedding.md', 'utf8').matchAll(/```ts\n(.*?)```/gs)];
  expect(blocks.length).toBeGreaterThan(5);
  const manual = blocks.map(([, code], index) => {
    writeFileSync(join(root, `block-${index}.ts`), `${code}\nexport {};`);
    return `block-${index}.ts`;
  });
  writeFileSync(
    join(root, 'given.d.ts'),
    `declare const createRowcause: typeof import('rowcause').createRowcause;
     declare const rowcause: import('rowcause').Rowcause;
     declare const records: import('rowcause').Records;
     declare const schema: import('graphql').GraphQLSchema;
     declare const db: import('drizzle-orm/postgres-js').PostgresJsDatabase;`,
  );
  const compilerOptions = {
    strict: true,
    module: 'NodeNext',
    types: ['node'],
    noEmit: true,
    skipLibCheck: true,
  };
  const files = ['examples/yoga-app/main.ts', 'examples/escalation/main.ts', 'given.d.ts', ...manual];
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  expect(await run(root, [resolve('node_modules/.bin/tsc')])).toBe('');
});

test('a Yoga app that adopts Rowcause', async () => {
  const app = spawn(process.execPath, ['--import', 'tsx', 'examples/yoga-app/main.ts'], {
    cwd: root,
    env: { ...process.env, DATABASE_URL: database, ROWCAUSE_JWT_SECRET: JWT_SECRET, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void app.kill('SIGKILL'));
  const exited = once(app, 'exit');
  const url = String(await Promise.race([once(app.stdout, 'data'), exited])).trim();
  const server = { fetch: (request: Request) => fetch(url, request) };

  const query = '{ biggestDeals(first: 1) { name customer } openDealCount }';
  expect((await ask(server, 'lena@example.com', query)).data).toEqual({
    biggestDeals: [{ name: 'Chicago warehouse', customer: 'Alder Foods' }],
    openDealCount: 8,
  });
  expect((await ask(server, 'yara@example.com', query)).data).toEqual({ biggestDeals: [], openDealCount: 8 });
  const rename = 'mutation { renameDeal(id: "006000000000001", name: "Mine") }';
  expect((await ask(server, 'yara@example.com', rename)).data).toEqual({ renameDeal: 'NOT_FOUND' });
  app.kill('SIGTERM');
  expect(await exited).toEqual([0, null]);
});

test('a case shared with an expert on escalation, on the embedded PostgreSQL', async () => {
  const dataDir = join(root, '.rowcause');
  await seedDemo({}, '--data-dir', dataDir);
  const story = await run(root, ['node', '--import', 'tsx', 'examples/escalation/main.ts'], {
    DATABASE_URL: '',
  });
  expect(story.trim().split('\n')).toEqual([
    'At first, Yara has: None',
    'Once Diego escalates the case, Yara has: Edit',
    'Once he takes it back, Yara has: None',
    'Recalculated all cases: 0 added, 0 removed',
  ]);
  expect(existsSync(join(dataDir, 'postgres', 'postmaster.pid'))).toBe(false);
});

test("a frontend's typed query", async () => {
  const folder = join(root, 'examples/typed-query');
  await run(folder, ['npm', 'ci', '--include=dev', '--ignore-scripts', '--no-audit']);
  await run(folder, ['npm', 'run', 'generate']);
  await run(folder, ['npm', 'run', 'check']);
  const { url } = await startGateway({ database });
  const env = { ENDPOINT: `${url}/graphql`, TOKEN: await tokenFor('lena@example.com') };
  expect((await run(folder, ['npm', 'start', '--silent'], env)).trim().split('\n')).toEqual([
    'Chicago warehouse, Alder Foods: 2400000 (Edit)',
    'Nagoya plant, Fujimi Parts: 1800000 (Edit)',
    'Fleet renewal, Copperline Tools: 1250000 (Edit)',
  ]);

  writeFileSync(join(folder, 'main.ts'), 'Opportunity.nodes[0].StageName;', { flag: 'a' });
  await expect(run(folder, ['npm', 'run', 'check'])).rejects.toThrow("Property 'StageName' does not exist");
});
