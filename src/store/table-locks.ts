import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import { type Db, list, literal, postgresErrorOf, query, texts } from './database.ts';
import { LOCK_NOT_AVAILABLE } from './locks.ts';
import { recordTable } from './tables.ts';

/** How long each try waits for a lock. Autovacuum gives way only to one that waits for more than a second. */
const WAITS_MS = [100, 200, 400, 800, 1500, 1500];
const PAUSE_MS = 1000;

class TablesBusy extends Error {}

/**
 * Runs a transaction that may alter tables, which it must do inside `waitingAtMost`. While it waits for a table, so
 * does everyone who wants that table or any lock that it has, and they soon have all of a pool's connections. So it
 * waits briefly, rolls back whole, lets them pass, and starts again.
 */
export async function withoutQueueing<T>(
  pool: Db,
  transaction: (waitMs: number) => Promise<T>,
  refusal = 'The tables cannot be altered',
): Promise<T> {
  let holders: Holder[] | undefined;
  for (const waitMs of WAITS_MS) {
    if (holders) await sleep(PAUSE_MS);
    try {
      return await transaction(waitMs);
    } catch (error) {
      if (!(error instanceof TablesBusy)) throw error;
      holders = await holdersOfTables(pool, holders);
    }
  }
  const cause =
    holders?.map(describe).join(', and ') || 'one transaction after another has been using the tables';
  throw new RowcauseError(
    'UNAVAILABLE',
    `${refusal} now, so nothing was changed: ${cause}. Try again when that has ended`,
  );
}

/** Runs DDL, which may take as long as it needs, but not wait longer than `waitMs` for any lock. */
export async function waitingAtMost(tx: Db, waitMs: number, ddl: () => Promise<void>): Promise<void> {
  await query(tx, sql`set local lock_timeout = ${literal(waitMs)}; set local statement_timeout = 0`);
  try {
    await ddl();
  } catch (error) {
    throw postgresErrorOf(error)?.code === LOCK_NOT_AVAILABLE ? new TablesBusy() : error;
  }
  await query(tx, sql`set local lock_timeout to default`);
}

/** For long work on many tables, which would be lost if the last of them turned out to be busy. */
export async function lockRecordTables(tx: Db): Promise<void> {
  const tables = await query<{ name: string }>(
    tx,
    sql`select tablename as name from pg_tables where schemaname = 'rowcause_record' order by 1`,
  );
  await query(tx, sql`lock table ${list(tables.map(({ name }) => recordTable(name)))}`);
}

interface Holder {
  readonly transaction: string;
  readonly pid: number | null;
  readonly application: string | null;
  readonly tables: readonly string[];
}

/** The other transactions that have a lock on a table of ours; or of those in `among`, the ones that still do. */
function holdersOfTables(db: Db, among?: readonly Holder[]): Promise<Holder[]> {
  const transactions = among && texts(among.map(({ transaction }) => transaction));
  return query(
    db,
    sql`select virtualtransaction as transaction, pid, application_name as application,
               array_agg(distinct relname::text) as tables
        from pg_locks join pg_class on pg_class.oid = relation left join pg_stat_activity using (pid)
        where granted and pid is distinct from pg_backend_pid() and relkind in ('r', 'p')
          and database = (select oid from pg_database where datname = current_database())
          and relnamespace in (select oid from pg_namespace where starts_with(nspname, 'rowcause'))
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
