import { sql } from 'drizzle-orm';
import { type Db, query, texts } from './database.ts';

/** The first half of each advisory lock's key. They spell `RC` and a number, to stay clear of other users. */
const SPACE = 0x52430000;
const LOCKS = {
  install: SPACE + 1,
  writers: SPACE + 2,
  reasons: SPACE + 3,
  idPrefix: SPACE + 4,
  uniqueField: SPACE + 5,
} as const;

/** PostgreSQL's code for a wait that `lock_timeout` has ended. */
export const LOCK_NOT_AVAILABLE = '55P03';

/** Takes a lock until the transaction ends. Only such locks are used, as only they work through PgBouncer. */
export async function lock(
  db: Db,
  name: keyof typeof LOCKS,
  mode: 'shared' | 'exclusive',
  subject = '',
): Promise<void> {
  const take = sql.raw(mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock');
  await query(db, sql`select ${take}(${LOCKS[name]}::int, hashtext(${subject}))`, { prepare: true });
}

/** The write transactions that are open now; or of those in `among`, the ones that still are. */
export async function openWriters(db: Db, among?: readonly string[]): Promise<string[]> {
  const rows = await query<{ id: string }>(
    db,
    sql`select virtualtransaction as id from pg_locks
        where locktype = 'advisory' and classid = ${LOCKS.writers}::int::oid
          and database = (select oid from pg_database where datname = current_database())
          and ${among ? sql`virtualtransaction = any(${texts(among)})` : sql`true`}`,
  );
  return rows.map(({ id }) => id);
}
