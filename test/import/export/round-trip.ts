import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { deploy } from '../../../src/admin/deploy.ts';
import { exportOrg } from '../../../src/import/export/export.ts';
import { readProject } from '../../../src/import/metadata/read-project.ts';
import { adminSession } from '../../../src/records/session.ts';
import { createDatabase } from '../../support/database.ts';
import { TestOrg } from '../../support/org.ts';
import { Person } from '../../support/person.ts';
import { temporaryFolder } from '../../support/process.ts';
import { loadPaths } from '../records/files.ts';

export async function exported(org) {
  const folder = temporaryFolder();
  await exportOrg(await adminSession(org.engine), folder);
  return folder;
}

/** An empty database into which an export of `org` was deployed and loaded. Ids are kept, so names still work. */
export async function restored(org) {
  const folder = await exported(org);
  const copy = await TestOrg.open(await createDatabase(), {});
  onTestFinished(() => copy.close());
  const session = await adminSession(copy.engine);
  await deploy(session, await readProject(folder, session.org.metadata), {});
  expect(await loadPaths(copy, [folder])).toMatchObject({ errors: [], warnings: [] });
  return Object.assign(copy, { as: (username) => new Person(copy.engine, org.names, username) });
}

/** Each file's lines, sorted: `deploy` makes roles and groups in an order of its own. */
export function contentsOf(folder: string) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  return Object.fromEntries(
    paths.map((path) => [path, readFileSync(join(folder, path), 'utf8').split('\n').sort()]),
  );
}
