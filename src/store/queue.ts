import { sql } from 'drizzle-orm';
import PgBoss from 'pg-boss';
import { type Db, type Pool, postgresErrorOf, query } from './database.ts';
import { lock } from './locks.ts';

const QUEUE = 'recalculation';
const OPTIONS = { schema: 'rowcause_queue', supervise: false, schedule: false };
const CHANNEL = 'rowcause_jobs';

/** A delivery that has not ended by then, because its worker died, is handed out again. */
const DELIVERY_SECONDS = 20;

/** Lets pg-boss run its statements on our pool or in our transaction. */
function through(db: Db): PgBoss.Db {
  return {
    async executeSql(text, values = []) {
      // Several statements in one message are a transaction anyway, and the driver refuses a BEGIN on a pool.
      const statement = text.replace(/^\s*BEGIN;([\s\S]*)COMMIT;\s*$/, '$1');
      const params = values.map((value) =>
        value?.constructor === Object ? JSON.stringify(value) : (value ?? null),
      );
      const prepared = db._.session.prepareQuery<{ execute: unknown[]; all: never; values: never }>(
        { sql: statement, params },
        undefined,
        undefined,
        false,
      );
      // pg-boss stores and reports an error's message, and Drizzle's would quote the statement.
      const rows = await prepared.execute().catch((error) => Promise.reject(postgresErrorOf(error) ?? error));
      return { rows: rows.flat() };
    },
  };
}

/** Tells workers which job to work on next. The job itself, with its progress, is a row of our own. */
export class Queue {
  readonly #pool: Pool;
  readonly #onError: (error: unknown) => void;
  readonly #boss: PgBoss;
  #stopWorking: (() => Promise<void>) | undefined;

  constructor(pool: Pool, onError: (error: unknown) => void) {
    this.#pool = pool;
    this.#onError = onError;
    this.#boss = new PgBoss({ ...OPTIONS, db: through(pool), migrate: false });
    this.#boss.on('error', onError);
  }

  /** Creates or migrates the queue's tables. Processes take turns, as pg-boss alone lets them deadlock. */
  async open(): Promise<void> {
    await this.#pool.transaction(async (tx) => {
      await lock(tx, 'install', 'exclusive', QUEUE);
      const installer = new PgBoss({ ...OPTIONS, db: through(tx) });
      try {
        await installer.start();
        if (!(await installer.getQueue(QUEUE))) await installer.createQueue(QUEUE);
      } finally {
        await installer.stop({ close: false, graceful: false });
      }
    });
    await this.#boss.start();
  }

  /** Has effect when, and only if, the transaction commits. */
  async send(db: Db, job: string): Promise<void> {
    const options = {
      db: through(db),
      expireInSeconds: DELIVERY_SECONDS,
      retryLimit: 1_000_000,
      retryDelay: 1,
    };
    await this.#boss.send(QUEUE, { job }, options);
    await query(db, sql`select pg_notify(${CHANNEL}, '')`);
  }

  async work(handle: (job: string) => Promise<void>): Promise<void> {
    const worker = await this.#boss.work<{ job: string }>(
      QUEUE,
      { pollingIntervalSeconds: 0.5 },
      async (deliveries) => {
        for (const { data } of deliveries) await handle(data.job);
        this.#boss.notifyWorker(worker);
      },
    );
    // Only a hint, to start sooner than the next poll. A pooler may not pass it on.
    const listening = await this.#pool.$client.listen(CHANNEL, () => this.#boss.notifyWorker(worker));
    this.#stopWorking = () => listening.unlisten().catch(this.#onError);
  }

  /** Hands out the deliveries of dead workers again, and clears old ones away. */
  async maintain(): Promise<void> {
    await this.#boss.maintain();
  }

  async close(): Promise<void> {
    await this.#stopWorking?.();
    await this.#boss.stop({ close: false });
  }
}
