import { DrizzleQueryError, type Query, type SQL, sql } from 'drizzle-orm';
import type { PgDatabase } from 'drizzle-orm/pg-core';
import type { PostgresJsDatabase, PostgresJsQueryResultHKT } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import { render } from './render.ts';
import { presentable } from './statement-error.ts';

/** The pool, or a transaction. */
export type Db = PgDatabase<PostgresJsQueryResultHKT>;
export type Pool = PostgresJsDatabase & { $client: postgres.Sql };

/** Each prepared statement stays on every connection, and callers can ask for any number of shapes. */
const MAX_PREPARED = 500;
const preparedTexts = new Set<string>();

export interface RunOptions {
  /** For a statement whose best plan does not depend on its parameters. */
  readonly prepare?: boolean;
}

/** The driver never prepares a statement that has no parameters. */
function withParameter(built: Query): Query {
  if (built.params.length > 0 || !built.sql.startsWith('select')) return built;
  return { sql: `with unused as (select $1::int) ${built.sql}`, params: [0] };
}

function run<Result>(db: Db, statement: SQL, asArrays: boolean, { prepare }: RunOptions): Promise<Result[]> {
  const built = prepare ? withParameter(render(statement)) : render(statement);
  if (prepare && preparedTexts.size < MAX_PREPARED) preparedTexts.add(built.sql);
  // Drizzle prepares a statement that has a name, and asks for arrays when it has a mapper.
  const name = prepare && preparedTexts.has(built.sql) ? 'prepared' : undefined;
  type Config = { execute: Result[]; all: never; values: never };
  const asIs = asArrays ? (rows: unknown[]) => rows as Result[] : undefined;
  return db._.session
    .prepareQuery<Config>(built, undefined, name, asArrays, asIs)
    .execute()
    .catch((error: unknown) => Promise.reject(presentable(error)));
}

/** Runs a statement over the per-object tables. `Result` is the caller's word for what it selects. */
export function query<Result = never>(db: Db, statement: SQL, options: RunOptions = {}): Promise<Result[]> {
  return run(db, statement, false, options);
}

/** The same for a statement that always has one row. */
export async function queryOne<Result>(db: Db, statement: SQL, options: RunOptions = {}): Promise<Result> {
  const [row] = await query<Result>(db, statement, options);
  if (row === undefined) throw new Error('The statement returned no row');
  return row;
}

/** The same, with each row as an array. */
export function queryArrays(db: Db, statement: SQL, options: RunOptions = {}): Promise<unknown[][]> {
  return run(db, statement, true, options);
}

/**
 * Awaits steps of a transaction that were started together, and so share a round trip. The server still runs them
 * one after another, each with its own snapshot, provided that each sends its first statement before it awaits
 * anything. One that fails makes the later ones fail, so it is the first step's error that is thrown.
 */
export async function pipelined<Steps extends unknown[]>(
  ...steps: Steps
): Promise<{ [Index in keyof Steps]: Awaited<Steps[Index]> }> {
  const failed = (await Promise.allSettled(steps)).find((step) => step.status === 'rejected');
  if (failed) throw failed.reason;
  return Promise.all(steps);
}

/** Runs `work` so that all it reads is of one moment. There is nothing to commit, so the result does not wait for that. */
export function inSnapshot<T>(db: Db, work: (snapshot: Db) => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    db.transaction(async (tx) => {
      const mode = sql`set transaction isolation level repeatable read, read only`;
      const [, result] = await pipelined(query(tx, mode), work(tx));
      resolve(result);
    }).catch(reject);
  });
}

/**
 * Whether a statement over so many records is worth preparing. For more, planning is a small part of the work,
 * and a plan that was made while the table was empty could make a load quadratic.
 */
export function areFew({ length }: { readonly length: number }): boolean {
  return length <= 20;
}

export function ints(values: Iterable<number> | { join(separator: string): string }): SQL {
  return sql`${`{${('join' in values ? values : [...values]).join(',')}}`}::int[]`;
}

export function texts(values: readonly (string | null)[]): SQL {
  return sql`${sql.param(values)}::text[]`;
}

/**
 * An array that the planner cannot look into. It then keeps one plan for a prepared statement, where a short array
 * would tempt it to plan again each time.
 */
export function opaque(array: SQL): SQL {
  return sql`array(select unnest(${array}))`;
}

/** A number written into the statement, for the planner to see. */
export function literal(value: number): SQL {
  return sql.raw(String(value));
}

export function list(parts: readonly SQL[], separator = ', '): SQL {
  return sql.join([...parts], sql.raw(separator));
}

/** PostgreSQL's own error, if that is what lies under `error`. */
export function postgresErrorOf(error: unknown): postgres.PostgresError | undefined {
  if (error instanceof postgres.PostgresError) return error;
  return error instanceof Error ? postgresErrorOf(error.cause) : undefined;
}

/** Whether a statement failed under `error`, be it only because the connection was lost. */
export function isFromDatabase(error: unknown): boolean {
  if (error instanceof DrizzleQueryError || error instanceof postgres.PostgresError) return true;
  return error instanceof Error && isFromDatabase(error.cause);
}
