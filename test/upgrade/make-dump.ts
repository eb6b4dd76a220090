// Writes the dump of the present format, for later releases to open: the example org, with one job still waiting.
// It needs pg_dump, and a PostgreSQL 15 to make a database on:
//
//     node --import tsx test/upgrade/make-dump.ts postgres://user@127.0.0.1:5432/postgres
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import postgres from 'postgres';
import { recalculateSharing } from '../../src/admin/recalculate.ts';
import { Engine } from '../../src/records/engine.ts';
import { adminSession } from '../../src/records/session.ts';
import { FORMAT } from '../../src/store/migrate.ts';
import { contentsOf, filesOf } from './contents.ts';

const [serverUrl] = process.argv.slice(2);
if (!serverUrl) throw new Error('Give the URL of a PostgreSQL server');
const name = `rowcause_dump_${process.pid}`;
const url = Object.assign(new URL(serverUrl), { pathname: name }).href;
const inRoot = {
  cwd: fileURLToPath(new URL('../..', import.meta.url)),
  env: { ...process.env, DATABASE_URL: url },
};
const rowcause = (...args: string[]) =>
  execFileSync(process.execPath, ['--import', 'tsx', 'src/cli/main.ts', ...args], inRoot);

const server = postgres(serverUrl);
await server`create database ${server(name)} template template0`;
try {
  rowcause('deploy', 'examples/demo');
  rowcause('load', 'examples/demo/data');
  const engine = await Engine.open(url);
  await recalculateSharing(await adminSession(engine), 'Case');
  const contents = await contentsOf(engine);
  await engine.close();

  const flags = ['--no-owner', '--no-privileges', '--rows-per-insert=1000'];
  const dump = execFileSync('pg_dump', [...flags, url], { encoding: 'utf8', maxBuffer: 2 ** 26 });
  // Without psql's own commands, any client can run it.
  writeFileSync(filesOf(FORMAT).dump, gzipSync(dump.replace(/^\\(un)?restrict .*\n/gm, '')));
  writeFileSync(filesOf(FORMAT).contents, gzipSync(JSON.stringify(contents)));
} finally {
  await server`drop database ${server(name)} with (force)`;
  await server.end();
}
