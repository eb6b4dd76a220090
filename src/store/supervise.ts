import { PgDialect } from 'drizzle-orm/pg-core';
import { PostgresJsDatabase, PostgresJsSession } from 'drizzle-orm/postgres-js';
import type postgres from 'postgres';
import type { Pool } from './database.ts';

/** Asked before each statement is sent, with an `elapsedMs` of 0, and then now and again until it ends. */
export type ShouldStop = (elapsedMs: number, isInTransaction: boolean) => boolean;

/** Cancelling takes a connection of its own, so a statement that ends sooner than this is best left to end. */
const CHECK_MS = 100;

const dialect = new PgDialect();

/**
 * The same pool, whose statements fail with PostgreSQL's 57014 when `shouldStop` says so. They are cancelled from
 * here, as `statement_timeout` would have to be set on the connection, which a pooler shares and jobs use too, or
 * in a transaction, which costs round trips.
 */
export function supervise(pool: Pool, shouldStop: ShouldStop): Pool {
  const $client = supervised(pool.$client, shouldStop, false);
  const session = new PostgresJsSession<postgres.Sql, Record<string, never>, Record<string, never>>(
    $client,
    dialect,
    undefined,
  );
  return Object.assign(new PostgresJsDatabase(dialect, session, undefined), { $client });
}

/** Drizzle sends every statement through `unsafe`, and gets a transaction's client from `begin` or `savepoint`. */
function supervised<Client extends postgres.ISql>(
  client: Client,
  shouldStop: ShouldStop,
  isInTransaction: boolean,
): Client {
  return new Proxy(client, {
    get(_client, name) {
      if (name === 'unsafe') {
        return (...statement: [string, postgres.ParameterOrJSON<never>[], postgres.UnsafeQueryOptions]) =>
          watch(client.unsafe(...statement), (elapsedMs) => shouldStop(elapsedMs, isInTransaction));
      }
      const member: unknown = Reflect.get(client, name);
      if (typeof member !== 'function' || (name !== 'begin' && name !== 'savepoint')) return member;
      return (...args: unknown[]) =>
        member(
          ...args.map((arg) =>
            typeof arg === 'function' ? (tx: postgres.ISql) => arg(supervised(tx, shouldStop, true)) : arg,
          ),
        );
    },
  });
}

function watch<Statement extends Promise<unknown> & { cancel(): Promise<void> }>(
  statement: Statement,
  shouldStop: (elapsedMs: number) => boolean,
): Statement {
  // If the request to cancel fails, the driver closes the connection, and that fails the statement.
  const cancel = () => statement.cancel().catch(() => {});
  if (shouldStop(0)) {
    cancel();
    return statement;
  }
  const sentAt = performance.now();
  let isCancelling = false;
  // Once may not be enough: the driver takes a prepared statement that fails before it runs, as one that waits for a
  // table's lock does, for a stale one, and sends it again.
  const timer = setInterval(async () => {
    if (isCancelling || !shouldStop(performance.now() - sentAt)) return;
    isCancelling = true;
    await cancel();
    isCancelling = false;
  }, CHECK_MS);
  const stopWatching = () => clearInterval(timer);
  statement.then(stopWatching, stopWatching);
  return statement;
}
