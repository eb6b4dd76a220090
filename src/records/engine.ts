import type { Org } from '../model/org.ts';
import { DEFAULT_ENGINE_SETTINGS, type EngineSettings } from '../model/settings.ts';
import type { Backend } from '../recalc/transaction.ts';
import { startWorker } from '../recalc/worker.ts';
import { connect, type Pool } from '../store/database.ts';
import { adaptToPooler } from '../store/pooler.ts';
import { Queue } from '../store/queue.ts';
import { Replicas } from '../store/replicas.ts';
import { supervise } from '../store/supervise.ts';
import { SetCache } from '../visibility/cache.ts';
import { Freshness } from '../visibility/freshness.ts';
import { VisibilitySets } from '../visibility/sets.ts';
import { install } from './install.ts';

type OnError = (error: unknown) => void;

/** One process's pool, queue and caches. It keeps nothing that the database does not have. */
export class Engine implements Backend {
  readonly db: Pool;
  readonly queue: Queue;
  readonly settings: EngineSettings;
  readonly sets: VisibilitySets;
  readonly replicas: Replicas | undefined;
  /** Counts the faults in background work. */
  readonly faults: { readonly count: number };
  readonly #freshness: Freshness;
  readonly #onError: OnError;
  #stopWorker: (() => Promise<void>) | undefined;

  /** Connects, and installs or migrates the database. `report` hears of faults in background work. */
  static async open(
    url: string,
    overrides: Partial<EngineSettings> = {},
    report: OnError = console.error,
  ): Promise<Engine> {
    const settings = { ...DEFAULT_ENGINE_SETTINGS, ...overrides };
    const faults = { count: 0 };
    const onError: OnError = (error) => {
      faults.count++;
      report(error);
    };
    const db = connect(url, settings);
    try {
      await adaptToPooler(db, settings);
      const queue = new Queue(db, onError);
      await install(db, queue, settings);
      const cache = new SetCache(settings.cacheBytes);
      // Every request waits for the catch-up, so it must not hang on a connection that has gone silent.
      // Sets are loaded in transactions, and take as long as they take.
      const bounded = supervise(
        db,
        (ms, isInTransaction) => !isInTransaction && ms > settings.maxStatementMs,
      );
      return new Engine(db, queue, settings, cache, await Freshness.open(bounded, cache), faults, onError);
    } catch (error) {
      await db.$client.end({ timeout: 1 });
      throw error;
    }
  }

  private constructor(
    db: Pool,
    queue: Queue,
    settings: EngineSettings,
    cache: SetCache,
    freshness: Freshness,
    faults: Engine['faults'],
    onError: OnError,
  ) {
    this.db = db;
    this.queue = queue;
    this.settings = settings;
    this.sets = new VisibilitySets(cache, freshness, settings.cacheBytes > 0, onError);
    if (settings.replicaUrls.length > 0)
      this.replicas = new Replicas(db, () => freshness.moment.snapshot, settings, onError);
    this.faults = faults;
    this.#freshness = freshness;
    this.#onError = onError;
  }

  get knownOrg(): Org {
    return this.#freshness.org;
  }

  /** The org, with the caches caught up on every write that had committed when this was called. */
  async currentOrg(): Promise<Org> {
    await this.#freshness.catchUp();
    return this.#freshness.org;
  }

  async startWorker(): Promise<void> {
    this.#stopWorker ??= await startWorker(this, this.#onError);
  }

  async close(): Promise<void> {
    await Promise.all([this.#stopWorker?.(), this.queue.close(), this.sets.close(), this.replicas?.close()]);
    await this.db.$client.end({ timeout: 5 });
  }
}
