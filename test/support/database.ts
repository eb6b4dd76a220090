import { randomBytes } from 'node:crypto';
import postgres from 'postgres';
import { inject } from 'vitest';
import { Engine } from '../../src/records/engine.ts';

const server = inject('postgres');

function urlOf(database: string) {
  const url = new URL(server.url);
  url.pathname = database;
  return url.href;
}

async function onServer<T>(work: (sql: postgres.Sql) => Promise<T>) {
  const sql = postgres(server.url, { max: 1, onnotice: () => {} });
  try {
    return await work(sql);
  } finally {
    await sql.end();
  }
}

async function create(template: string, options = '') {
  const name = `${server.prefix}_${randomBytes(6).toString('hex')}`;
  await onServer((sql) => sql`create database ${sql(name)} template ${sql(template)} ${sql.unsafe(options)}`);
  return name;
}

/** The first test file to ask installs Rowcause once, for the whole run to copy. */
function installTemplate() {
  const template = `${server.prefix}_template`;
  return onServer(async (sql) => {
    await sql`select pg_advisory_lock(hashtext(${template}))`;
    const found = await sql`select from pg_database where datname = ${template}`;
    if (found.length > 0) return template;
    const draft = await create('template0');
    await (await Engine.open(urlOf(draft))).close();
    await sql`alter database ${sql(draft)} rename to ${sql(template)}`;
    return template;
  });
}

let template: Promise<string> | undefined;

/** The URL of a fresh database with Rowcause installed. It is dropped when the run ends. */
export async function createDatabase() {
  template ??= installTemplate();
  return urlOf(await create(await template));
}

/** The same with nothing in it, for tests of the installation itself. `options` end its `create database`. */
export async function createEmptyDatabase(options = '') {
  return urlOf(await create('template0', options));
}

/** For a test that makes too many databases to keep them all until the run ends. */
export async function dropDatabase(url: string) {
  await onServer((sql) => sql`drop database ${sql(new URL(url).pathname.slice(1))} with (force)`);
}
