import { sql } from 'drizzle-orm';
import { buildObjects } from '../model/build-objects.ts';
import { newId } from '../model/id.ts';
import { objectNamed } from '../model/object.ts';
import { BUILT_IN_ADMIN, rowsOf } from '../model/org.ts';
import { ADMIN_PROFILE } from '../model/permission-set.ts';
import type { Backend } from '../recalc/transaction.ts';
import { type Db, query } from '../store/database.ts';
import { lock } from '../store/locks.ts';
import { forgetOtherServer, isCurrentFormat, migrateFixedTables } from '../store/migrate.ts';
import { loadOrg, lockOrgRow, readMetadata } from '../store/org-store.ts';
import { insertRows } from '../store/rows.ts';
import { syncTables } from '../store/sync-tables.ts';
import { syncMirrors, syncSystemGroups } from './write/derived-rows.ts';
import { updateRecords } from './write/persist.ts';

/** A backend before there is an org to know. */
export type BareBackend = Omit<Backend, 'knownOrg'>;

/** Makes the database ready, all or nothing. Any number of processes may do so at the same moment. */
export async function install(bare: BareBackend): Promise<void> {
  if (!(await isCurrentFormat(bare.db))) await migrate(bare);
  await bare.db.transaction(forgetOtherServer);
}

function migrate(bare: BareBackend): Promise<void> {
  return bare.db.transaction(async (tx) => {
    await query(tx, sql`set local statement_timeout = 0; set local lock_timeout = 0`);
    await lock(tx, 'install', 'exclusive');
    if (await isCurrentFormat(tx)) return;
    await migrateFixedTables(tx);
    await lockOrgRow(tx);
    await syncTables(tx, buildObjects((await readMetadata(tx)).object));
    const isNew = (await loadOrg(tx)).users.size === 0;
    if (isNew) await insertAdmin(tx);

    const org = await loadOrg(tx);
    const user = org.usersByName.get(BUILT_IN_ADMIN);
    if (!user) throw new Error('The built-in administrator is missing');
    const backend = { ...bare, knownOrg: org };
    const writer = { backend, tx, actor: user.username, user, org, hasOrgLock: true, jobs: [] };
    await syncMirrors(writer, org.metadata);
    await syncSystemGroups(writer);
    const profile = rowsOf(writer.org, 'Profile').find(
      ({ values }) => values.DeveloperName === ADMIN_PROFILE,
    );
    if (isNew && profile) {
      await updateRecords(writer, objectNamed(org.objects, 'User'), [
        { before: user, values: { ProfileId: profile.id } },
      ]);
    }
  });
}

async function insertAdmin(db: Db): Promise<void> {
  const user = objectNamed(buildObjects(new Map()), 'User');
  const [Id, name] = [newId(user.prefix), 'Administrator'];
  await insertRows(db, user, [
    {
      Id,
      Username: BUILT_IN_ADMIN,
      LastName: name,
      Name: name,
      IsActive: true,
      UserType: 'Standard',
      CreatedById: Id,
      CreatedDate: new Date().toISOString(),
    },
  ]);
}
