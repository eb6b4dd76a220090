import { sql } from 'drizzle-orm';
import { buildObjects } from '../model/build-objects.ts';
import { newId } from '../model/id.ts';
import { objectNamed } from '../model/object.ts';
import { BUILT_IN_ADMIN, builtInAdmin, rowsOf } from '../model/org.ts';
import { ADMIN_PROFILE } from '../model/permission-set.ts';
import type { Backend } from '../recalc/transaction.ts';
import { type Db, query } from '../store/database.ts';
import { lock } from '../store/locks.ts';
import { FORMAT, forgetOtherServer, migrateFixedTables, readFormat } from '../store/migrate.ts';
import { loadOrg, lockOrgRow } from '../store/org-store.ts';
import { insertRows } from '../store/rows.ts';
import { syncTables } from '../store/sync-tables.ts';
import { lockRecordTables, waitingAtMost, withoutQueueing } from '../store/table-locks.ts';
import { upgradeFromFormat1 } from './upgrade/from-format-1.ts';
import { syncMirrors, syncSystemGroups } from './write/derived-rows.ts';
import { updateRecords } from './write/persist.ts';
import type { Writer } from './writer.ts';

/** A backend before there is an org to know. */
export type BareBackend = Omit<Backend, 'knownOrg'>;

/** Makes the database ready, all or nothing. Any number of processes may do so at the same moment. */
export async function install(bare: BareBackend): Promise<void> {
  if ((await readFormat(bare.db)) < FORMAT)
    await withoutQueueing(bare.db, (waitMs) => migrate(bare, waitMs), 'The database cannot be upgraded');
  await bare.db.transaction(forgetOtherServer);
}

function migrate(bare: BareBackend, tableWaitMs: number): Promise<void> {
  return bare.db.transaction(async (tx) => {
    // Another process's migration is waited for, however long it takes.
    await query(tx, sql`set local statement_timeout = 0; set local lock_timeout = 0`);
    await lock(tx, 'install', 'exclusive');
    const format = await readFormat(tx);
    if (format === FORMAT) return;
    const open = (): Promise<Writer> => openAsAdmin(bare, tx, tableWaitMs);
    await waitingAtMost(tx, tableWaitMs, async () => {
      await migrateFixedTables(tx);
      await lockOrgRow(tx);
      if (format === 0) return fill(tx, open);
      await lockRecordTables(tx);
      await upgradeFromFormat1(tx, open);
    });
  });
}

/** Gives a new database its tables, its built-in records and its administrator. */
async function fill(tx: Db, open: () => Promise<Writer>): Promise<void> {
  await syncTables(tx, buildObjects(new Map()));
  await insertAdmin(tx);
  const writer = await open();
  const profile = rowsOf(writer.org, 'Profile').find(({ values }) => values.DeveloperName === ADMIN_PROFILE);
  const user = builtInAdmin(writer.org);
  if (!user || !profile) throw new Error('The built-in administrator is missing');
  await updateRecords(writer, objectNamed(writer.org.objects, 'User'), [
    { before: user, values: { ProfileId: profile.id } },
  ]);
}

async function openAsAdmin(bare: BareBackend, tx: Db, tableWaitMs: number): Promise<Writer> {
  const org = await loadOrg(tx);
  const user = builtInAdmin(org);
  if (!user) throw new Error('The built-in administrator is missing');
  const writer = {
    backend: { ...bare, knownOrg: org },
    tx,
    actor: user.username,
    user,
    org,
    hasOrgLock: true,
    tableWaitMs,
    jobs: [],
  };
  await syncMirrors(writer, org.metadata);
  await syncSystemGroups(writer);
  return writer;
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
