import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import { RowcauseError } from '../model/errors.ts';
import type { EngineSettings } from '../model/settings.ts';
import { urlForDriver } from './connection-url.ts';
import { type Db, type Pool, postgresErrorOf, queryOne } from './database.ts';
import { fitToPooler } from './pooler.ts';

/** Asked for by every connection. PgBouncer passes these on, and refuses a client that asks for others. */
const ASKED = {
  TimeZone: 'UTC',
  DateStyle: 'ISO',
  client_encoding: 'UTF8',
  standard_conforming_strings: 'on',
};

/** The settings that our statements rely on, whatever the server, the database or the role has as its default. */
const RELIED_ON: Readonly<Record<string, string>> = {
  ...ASKED,
  default_transaction_isolation: 'read committed',
  array_nulls: 'on',
  extra_float_digits: '1',
  quote_all_identifiers: 'off',
};

/** A pool that has yet to connect, and must be fitted before it is used. `variable` is where the URL came from. */
export function connect(url: string, variable: string, settings: EngineSettings): Pool {
  const client = postgres(urlForDriver(url, variable), {
    max: settings.poolSize,
    prepare: settings.preparedStatements,
    // Callers do not share a connection: one would wait behind another's lock, and be hit by another's cancel.
    max_pipeline: 1,
    queue_timeout: settings.maxPoolWaitMs / 1000,
    // The driver's own pause grows to 20 seconds, during which a database that is back would still be refused.
    backoff: (tries) => Math.min(tries / 20, 0.5),
    onnotice: () => {},
    connection: { application_name: 'rowcause', ...ASKED },
  });
  // A writer must see what committed while it waited for a lock. It costs nothing to say so each time, and that holds
  // though the default is changed while we run.
  const { begin } = client;
  Object.assign(client, {
    begin: (work: (tx: postgres.TransactionSql) => unknown) => begin('isolation level read committed', work),
  });
  return drizzle(client);
}

/** Fits a pool to the server's defaults, and to a pooler such as PgBouncer if there is one. */
export async function fit({ $client }: Pool, settings: EngineSettings): Promise<void> {
  const found = await $client
    .begin((tx) =>
      tx.unsafe<{ pid: number; idleMs: number; name: string; value: string }[]>(
        `select pg_backend_pid() as pid, name, current_setting(name) as value,
              (select setting::int from pg_settings where name = 'idle_session_timeout') as "idleMs"
       from unnest('{${Object.keys(RELIED_ON)}}'::text[]) name`,
      ),
    )
    .catch((error: unknown) => Promise.reject($client.options.ssl ? error : withHintOfTls(error)));
  // A statement that is sent just as the server closes an idle connection fails, so we close ours well before.
  if (found[0]?.idleMs) $client.options.idle_timeout ??= found[0].idleMs / 2 / 1000;
  // DateStyle also has an order of day and month, which ISO dates do not need.
  const actual = new Map(found.map(({ name, value }) => [name, value.split(',')[0]]));
  const lacking = Object.entries(RELIED_ON).filter(([name, value]) => actual.get(name) !== value);
  // A pooler gives itself away by making up a process id.
  if (found[0]?.pid !== found.state.pid) fitToPooler($client, settings, lacking);
  else if (lacking.length > 0) {
    Object.assign($client.options.connection, Object.fromEntries(lacking));
    await $client.close();
  }
}

/** libpq tries TLS unasked, so a URL that works with `psql` may be turned away here. */
function withHintOfTls(error: unknown): unknown {
  const message = postgresErrorOf(error)?.message ?? '';
  if (!/pg_hba|\b(SSL|TLS)\b/.test(message)) return error;
  return new RowcauseError(
    'INVALID_SETTING',
    `The database refused a connection without TLS (${message}). Rowcause uses TLS only if the URL asks for it: add sslmode=verify-full, or sslmode=require`,
  );
}

/** Whoever made a database read-only meant it, so this default is not overridden. */
export async function requireWritable(db: Db): Promise<void> {
  const { cause } = await queryOne<{ cause: string | null }>(
    db,
    sql`select case when pg_is_in_recovery() then 'it is a standby, which belongs in DATABASE_REPLICA_URLS'
                    when current_setting('transaction_read_only')::boolean then 'default_transaction_read_only is on'
               end as cause`,
  );
  if (cause) throw new RowcauseError('UNAVAILABLE', `The database at DATABASE_URL is read-only: ${cause}`);
}
