import { type SQL, sql } from 'drizzle-orm';
import { type Db, ints, query, queryOne, texts } from './database.ts';
import { changeLog, orgState, pruning } from './schema.ts';

/** What one statement of a committed transaction touched. See the `change_log` table. */
export interface LogEntry {
  readonly object: string;
  /** Null when the object has had too many changes for patching to be worth it. */
  readonly records: readonly number[] | null;
  readonly keys: readonly number[] | null;
  readonly fields: readonly string[] | null;
}

/** A moment in the database's history. */
export interface Moment {
  readonly snapshot: string;
  /** The database's clock, in milliseconds. */
  readonly time: number;
  readonly orgVersion: number;
  /** How often the log has been pruned. */
  readonly generation: number;
  /** Changes when the server restarts or the database is restored, either of which may have undone commits. */
  readonly life: string;
}

/** Past this many changed records in one object, loading its sets again is cheaper than patching them. */
const MAX_PATCH = 20_000;

export async function logRecords(
  db: Db,
  object: string,
  seqs: readonly number[],
  fields?: readonly string[],
): Promise<void> {
  await query(
    db,
    sql`insert into ${changeLog} (object, size, records, fields)
        values (${object}, ${seqs.length}, ${ints(seqs)}, ${fields ? texts(fields) : sql`null`})`,
    { prepare: true },
  );
}

/** The statement that logs `changed`, a relation with the `record` and `key` of share rows. */
export function logShares(object: string, changed: SQL): SQL {
  return sql`insert into ${changeLog} (object, size, records, keys)
             select ${object}, count(*), array_agg(record), array_agg(key) from ${changed} changed having count(*) > 0`;
}

/** The entries about `objects` that `snapshot` could not see. While nothing commits, the log is not even read. */
function unseenBy(snapshot: string, objects: readonly string[]): SQL {
  return sql`(select * from rowcause.unseen_changes(${snapshot}::pg_snapshot, ${texts(objects)})
              where pg_current_snapshot()::text <> ${snapshot}) entry`;
}

/** Whether any of `objects` has changed since `snapshot`. */
export function changedSince(snapshot: string, objects: readonly string[]): SQL {
  return sql`exists (select from ${unseenBy(snapshot, objects)})`;
}

/** Whether any of some records has come, gone or changed one of `fields` since `snapshot`. */
export function recordsChangedSince(
  snapshot: string,
  object: string,
  seqs: SQL,
  fields: readonly string[],
): SQL {
  return sql`exists (select from ${unseenBy(snapshot, [object])}
    where keys is null and (fields is null or fields && ${texts(fields)}) and records && ${seqs})`;
}

const MOMENT = sql`pg_current_snapshot()::text as snapshot, (extract(epoch from now()) * 1000)::float8 as time,
  (select version from ${orgState}) as "orgVersion", (select generation from ${pruning}) as generation,
  concat(pg_postmaster_start_time(), 'rowcause.org'::regclass::oid) as life`;

export function readMoment(db: Db): Promise<Moment> {
  return queryOne<Moment>(db, sql`select ${MOMENT}`, { prepare: true });
}

/** The present moment, and what has happened to `objects` between `since` and it. */
export function readLog(
  db: Db,
  since: Moment,
  objects: readonly string[],
): Promise<Moment & { entries: LogEntry[] | null }> {
  return queryOne(
    db,
    sql`select ${MOMENT}, (
          select json_agg(json_build_object('object', object, 'fields', fields,
                   'records', case when few then records end, 'keys', case when few then keys end))
          from (select *, sum(size) over (partition by object) <= ${MAX_PATCH} as few
                from ${unseenBy(since.snapshot, objects)}) unseen) as entries`,
    { prepare: true },
  );
}

/**
 * Whether the log cannot tell all that happened between two moments. Each pruning deletes what the one before it
 * could see. So whoever has seen generation n has seen all that n + 1 deletes, and has missed something from n + 2.
 */
export function hasLostTrack(since: Moment, now: Moment): boolean {
  return now.life !== since.life || now.generation > since.generation + 1;
}

/** Prunes the log, unless anyone has done so in the last `seconds`. */
export async function pruneLog(db: Db, seconds: number): Promise<void> {
  await db.transaction((tx) =>
    query(
      tx,
      sql`with due as (
          select snapshot from ${pruning} where at <= now() - make_interval(secs => ${seconds}) for update skip locked
        ), deleted as (
          delete from ${changeLog} using due
          where pg_visible_in_snapshot(xid, due.snapshot::pg_snapshot) or xid >= pg_snapshot_xmax(pg_current_snapshot()))
        update ${pruning} set generation = generation + 1, snapshot = pg_current_snapshot()::text, at = now() from due`,
    ),
  );
}
