import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import { type Db, postgresErrorOf, query, texts } from './database.ts';
import { LOCK_NOT_AVAILABLE } from './locks.ts';

/** How long each try waits for a lock. Autovacuum gives way only to one that waits for more than a second. */
const WAITS_MS = [100, 200, 400, 800, 1500, 1500];
const PAUSE_MS = 1000;

/**
 * Runs DDL in a transaction. While it waits for a table, so does everyone who comes after it, and they soon have all of
 * a pool's connections. So it waits briefly, gives back the locks that it has, lets them pass, and tries again.
 */
export async function withoutQueueing(tx: Db, ddl: (tx: Db) => Promise<void>): Promise<void> {
  let holders: Holder[] | undefined;
  for (const wait of WAITS_MS) {
    if (holders) await sleep(PAUSE_MS);
    try {
      return await tx.transaction(async (savepoint) => {
        await query(savepoint, sql.raw(`set local lock_timeout = ${wait}; set local statement_timeout = 0`));
        await ddl(savepoint);
        await query(savepoint, sql`set local lock_timeout to default`);
      });
    } catch (error) {
      if (postgresErrorOf(error)?.code !== LOCK_NOT_AVAILABLE) throw error;
      holders = await holdersOfTables(tx, holders);
    }
  }
  const cause = holders?.map(describe).join(', and ') || 'one transaction after another has been using them';
  throw new RowcauseError(
    'UNAVAILABLE',
    `The tables cannot be altered now, so nothing was changed: ${cause}. Try again when that has ended`,
  );
}

interface Holder {
  readonly transaction: string;
  readonly pid: number | null;
  readonly application: string | null;
  readonly tables: readonly string[];
}

/** The other transactions that have a lock on an object's table; or of those in `among`, the ones that still do. */
function holdersOfTables(db: Db, among?: readonly Holder[]): Promise<Holder[]> {
  const transactions = among && texts(among.map(({ transaction }) => transaction));
  return query(
    db,
    sql`select virtualtransaction as transaction, pid, application_name as application,
               array_agg(distinct relname::text) as tables
        from pg_locks join pg_class on pg_class.oid = relation left join pg_stat_activity using (pid)
        where granted and pid is distinct from pg_backend_pid() and relkind = 'r'
          and database = (select oid from pg_database where datname = current_database())
          and relnamespace in ('rowcause_record'::regnamespace, 'rowcause_share'::regnamespace)
          and ${transactions ? sql`virtualtransaction = any(${transactions})` : sql`true`}
        group by 1, 2, 3 order by 2`,
  );
}

const TABLES_NAMED = 3;

function describe({ pid, application, tables }: Holder): string {
  const who = pid === null ? 'a prepared transaction' : `PostgreSQL's process ${pid}`;
  const what = tables.length > TABLES_NAMED ? `${tables.length} tables` : tables.join(', ');
  return `${who}${application ? ` (${application})` : ''} has been using ${what}`;
}
