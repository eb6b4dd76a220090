import { sql } from 'drizzle-orm';
import { deploy } from '../../../src/admin/deploy.ts';
import { readProject } from '../../../src/import/metadata/read-project.ts';
import { type Files, writeProject } from '../../import/metadata/project-files.ts';
import type { TestOrg } from '../../support/org.ts';

export async function deployFolder(org: TestOrg, dir: string, options = {}) {
  const session = await org.admin.session();
  const result = await deploy(session, await readProject(dir, session.org.metadata), options);
  org.names.org = await org.engine.currentOrg();
  for (const role of org.names.org.roles.values()) org.names.add(role.name, 'UserRole', role.id);
  return result;
}

export async function deployFiles(org: TestOrg, files: Files, options = {}) {
  return deployFolder(org, await writeProject(files), options);
}

/** Equal before and after whatever writes nothing. */
export async function footprint(org: TestOrg) {
  const [counts] = await org.engine.db.execute(sql`
    select (select count(*) from rowcause.setup_audit) as audit,
           (select count(*) from pg_class where relnamespace = 'rowcause_record'::regnamespace) as relations`);
  return { ...counts, version: (await org.engine.currentOrg()).version };
}
