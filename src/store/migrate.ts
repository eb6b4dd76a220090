import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { sql } from 'drizzle-orm';
import { migrate } from 'drizzle-orm/postgres-js/migrator';
import { RowcauseError } from '../model/errors.ts';
import { type Db, queryOne } from './database.ts';
import { createFoldFunctions } from './fold.ts';
import { orgState, pruning } from './schema.ts';

/**
 * The version of all that is stored. Raise it with each migration, and with each change to the built-in objects:
 * a database of a lower format is migrated, and its per-object tables are brought up to date.
 */
export const FORMAT = 2;

const MIGRATIONS = fileURLToPath(new URL('../../drizzle', import.meta.url));

/** The database's format, or 0 if it is empty. One of a later release is refused. */
export async function readFormat(db: Db): Promise<number> {
  const { installed } = await queryOne<{ installed: boolean }>(
    db,
    sql`select to_regclass('rowcause.org') is not null as installed`,
  );
  const [{ format } = { format: 0 }] = installed
    ? await db.select({ format: orgState.format }).from(orgState)
    : [];
  if (format > FORMAT) {
    throw new RowcauseError(
      'UNAVAILABLE',
      `This database is in format ${format}, and this release of Rowcause reads up to ${FORMAT}: upgrade Rowcause`,
    );
  }
  return format;
}

/**
 * A dump may come from a server whose transaction ids were further on. The next pruning of the change log would
 * take all that is written here for old, and delete it before other gateways had read it.
 */
export async function forgetOtherServer(db: Db): Promise<void> {
  await db
    .update(pruning)
    .set({ snapshot: sql`pg_current_snapshot()::text` })
    .where(sql`pg_snapshot_xmax(${pruning.snapshot}::pg_snapshot) > pg_snapshot_xmax(pg_current_snapshot())`);
}

/** Brings the fixed tables and the functions up to date. */
export async function migrateFixedTables(db: Db): Promise<void> {
  await migrate(db, { migrationsFolder: MIGRATIONS, migrationsSchema: 'rowcause_migration' });
  await createFoldFunctions(db);
  await db
    .insert(orgState)
    .values({ format: FORMAT, secret: randomBytes(24).toString('base64url') })
    .onConflictDoUpdate({ target: orgState.only, set: { format: FORMAT } });
  await db.insert(pruning).values({}).onConflictDoNothing();
}
