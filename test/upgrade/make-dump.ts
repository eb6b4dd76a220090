// Writes what later releases are held to: the present interface, and a dump of the present format. The dump is of the
// example org, with an expired and an expiring share, and a rule whose job is still waiting.
// It needs pg_dump, and a PostgreSQL 15 to make a database on:
//
//     node --import tsx test/upgrade/make-dump.ts postgres://user@127.0.0.1:5432/postgres
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import postgres from 'postgres';
import { changeOrg } from '../../src/admin/change-org.ts';
import { createSharingRule } from '../../src/admin/edits/sharing-rules.ts';
import { Engine } from '../../src/records/engine.ts';
import { listRecords } from '../../src/records/read/list.ts';
import { save } from '../../src/records/save.ts';
import { adminSession } from '../../src/records/session.ts';
import { FORMAT } from '../../src/store/migrate.ts';
import { contentsOf, filesOf } from './contents.ts';
import { presentInterface } from './interface.ts';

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
  const admin = await adminSession(engine);
  const { edges } = await listRecords(admin, { object: 'Case', fields: [], first: 2 });
  const shares = edges.map(({ record }, index) => ({
    CaseId: record.id,
    UserOrGroupId: admin.org.usersByName.get('lena@example.com').id,
    CaseAccessLevel: 'Edit',
    ExpiresAt: ['2001-01-01T00:00:00Z', '2999-01-01T00:00:00Z'][index],
  }));
  const saved = await save(admin, {
    operation: 'load',
    object: 'CaseShare',
    records: shares,
    allOrNone: true,
  });
  if (saved.some(({ success }) => !success)) throw new Error(JSON.stringify(saved));
  await changeOrg(admin, (org) =>
    createSharingRule(org, {
      object: 'Case',
      name: 'Pending',
      criteria: { items: [{ field: 'Id', operation: 'notEqual', value: '' }] },
      includeRecordsOwnedByAll: true,
      sharedTo: { type: 'user', name: 'lena@example.com' },
    }),
  );
  const contents = await contentsOf(engine);
  await engine.close();

  const flags = ['--no-owner', '--no-privileges', '--rows-per-insert=1000'];
  const dump = execFileSync('pg_dump', [...flags, url], { encoding: 'utf8', maxBuffer: 2 ** 26 });
  // Without psql's own commands, any client can run it.
  writeFileSync(filesOf(FORMAT).dump, gzipSync(dump.replace(/^\\(un)?restrict .*\n/gm, '')));
  writeFileSync(filesOf(FORMAT).contents, gzipSync(JSON.stringify(contents)));
  writeFileSync(filesOf(FORMAT).interface, gzipSync(JSON.stringify(presentInterface())));
} finally {
  await server`drop database ${server(name)} with (force)`;
  await server.end();
}
