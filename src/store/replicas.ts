import { setTimeout as sleep } from 'node:timers/promises';
import { DrizzleQueryError, sql } from 'drizzle-orm';
import { RowcauseError } from '../model/errors.ts';
import type { EngineSettings } from '../model/settings.ts';
import { type Db, type Pool, queryOne } from './database.ts';
import { connect, fit } from './pool.ts';
import { supervise } from './supervise.ts';

/** How long a read waits to learn whether a replica has caught up. */
const PATIENCE_MS = 50;
/** How long the answer holds. A replica that restarts may come back with less replayed, but not this quickly. */
const VOUCHED_MS = 50;
/** How long a replica that has failed is left alone. */
const REST_MS = 2000;

/** A place in the write-ahead log. Places can be compared only within one cluster, timeline and database. */
interface Position {
  readonly history: string | null;
  readonly lsn: string;
}

const HISTORY = sql`concat_ws(' ', (pg_control_system()).system_identifier, timeline, current_database())`;

/** A commit is flushed before anyone can see it, unless commits are asynchronous. */
function readCommitted(primary: Db): Promise<Position> {
  return queryOne(
    primary,
    sql`select ${HISTORY} as history, (lsn - '0/0')::text as lsn
        from coalesce(case when current_setting('synchronous_commit') = 'off' then pg_current_wal_insert_lsn() end,
                      pg_current_wal_flush_lsn()) lsn,
          lateral (select ('x' || left(pg_walfile_name(lsn), 8))::bit(32)::int as timeline) timeline`,
    { prepare: true },
  );
}

/** A server that has been promoted still reports where its replay ended, so it is given no history. */
function readReplayed(replica: Db): Promise<Position> {
  return queryOne(
    replica,
    sql`select case when pg_is_in_recovery() then ${HISTORY} end as history,
               (pg_last_wal_replay_lsn() - '0/0')::text as lsn
        from greatest((pg_control_checkpoint()).timeline_id, (pg_control_recovery()).min_recovery_end_timeline) timeline`,
    { prepare: true },
  );
}

interface Replica {
  readonly db: Pool;
  /** Its host and port, for the log. */
  readonly name: string;
  /** The primary's snapshot that it was last found to have replayed, and when that was asked. */
  replayed?: { readonly snapshot: string; readonly at: number };
  /** The question that it has yet to answer, and how long reads will wait for that. */
  asking?: Promise<unknown>;
  restsUntil: number;
  isFitted: boolean;
}

/**
 * Sends reads to streaming replicas, in turn.
 *
 * A statement goes to a replica only if that has replayed all that this process has seen of the primary. That is at
 * least what had committed when the request began. Less would not do even so: the visibility sets move on with other
 * requests, and a set from after a commit must not be applied to values from before it.
 */
export class Replicas {
  /** The reads that were offered to a replica, by who answered them. */
  readonly reads = { replica: 0, primary: 0 };
  readonly #primary: Db;
  readonly #seen: () => string;
  readonly #settings: EngineSettings;
  readonly #onError: (error: unknown) => void;
  readonly #replicas: readonly Replica[];
  #committed: { readonly snapshot: string; readonly position: Position } | undefined;
  #turn = 0;

  /** `seen` gives the newest snapshot of the primary that the process has caught up with. */
  constructor(primary: Db, seen: () => string, settings: EngineSettings, onError: (error: unknown) => void) {
    this.#primary = primary;
    this.#seen = seen;
    this.#settings = settings;
    this.#onError = onError;
    this.#replicas = settings.replicaUrls.map((url) => ({
      db: supervise(
        connect(url, 'DATABASE_REPLICA_URLS', settings),
        (elapsedMs) => elapsedMs > settings.maxStatementMs,
      ),
      name: new URL(url).host,
      restsUntil: 0,
      isFitted: false,
    }));
  }

  /** Runs `work` on a replica if one is ready, and on `primary` if none is or if it fails there. */
  async read<T>(primary: Db, work: (db: Db) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const replica = await this.#choose();
    if (replica) {
      let isWithheld = false;
      const db = supervise(replica.db, (elapsedMs) => {
        const isBehind = elapsedMs === 0 && replica.replayed?.snapshot !== this.#seen();
        isWithheld ||= isBehind || signal?.aborted === true;
        return isWithheld;
      });
      try {
        const result = await work(db);
        this.reads.replica++;
        return result;
      } catch (error) {
        // Drizzle wraps what a statement throws. Anything else is the work's own verdict.
        if (!(error instanceof DrizzleQueryError)) throw error;
        if (!isWithheld) this.#rest(replica, error);
      }
    }
    this.reads.primary++;
    return work(primary);
  }

  async close(): Promise<void> {
    for (const replica of this.#replicas) replica.restsUntil = Number.POSITIVE_INFINITY;
    await Promise.all(this.#replicas.map(({ db }) => db.$client.end({ timeout: 1 })));
  }

  async #choose(): Promise<Replica | undefined> {
    const now = performance.now();
    const awake = this.#replicas.filter(({ restsUntil }) => restsUntil <= now);
    const first = this.#turn++ % awake.length;
    for (const replica of [...awake.slice(first), ...awake.slice(0, first)]) {
      const isReady = () =>
        replica.replayed?.snapshot === this.#seen() && now - replica.replayed.at < VOUCHED_MS;
      if (!isReady()) await this.#ask(replica);
      if (isReady()) return replica;
    }
    return undefined;
  }

  /** Reads share one question, and one wait for it: a replica that hangs holds up only those who came first. */
  #ask(replica: Replica): Promise<unknown> {
    replica.asking ??= Promise.race([
      sleep(PATIENCE_MS),
      this.#compare(replica)
        .catch((error: unknown) => this.#rest(replica, error))
        .finally(() => {
          replica.asking = undefined;
        }),
    ]);
    return replica.asking;
  }

  async #compare(replica: Replica): Promise<void> {
    if (!replica.isFitted) await fit(replica.db, this.#settings);
    replica.isFitted = true;
    // The position is read after the snapshot was taken, so it is past every commit in it.
    const snapshot = this.#seen();
    if (this.#committed?.snapshot !== snapshot) {
      const position = await readCommitted(this.#primary);
      this.#committed = { snapshot, position };
    }
    const committed = this.#committed.position;
    const at = performance.now();
    const replayed = await readReplayed(replica.db);
    if (replayed.history !== committed.history) {
      throw new RowcauseError('INVALID_SETTING', 'It does not follow the database at DATABASE_URL');
    }
    replica.replayed = BigInt(replayed.lsn) >= BigInt(committed.lsn) ? { snapshot, at } : undefined;
  }

  #rest(replica: Replica, error: unknown): void {
    replica.replayed = undefined;
    if (replica.restsUntil > performance.now()) return;
    replica.restsUntil = performance.now() + REST_MS;
    const cause = error instanceof DrizzleQueryError ? error.cause : error;
    const reason = cause instanceof Error ? cause.message : String(cause);
    this.#onError(new RowcauseError('UNAVAILABLE', `The replica at ${replica.name} is not used. ${reason}`));
  }
}
