import type { Org } from '../model/org.ts';
import { DEFAULT_ENGINE_SETTINGS, type EngineSettings } from '../model/settings.ts';
import type { Code } from '../recalc/code.ts';
import type { Backend } from '../recalc/transaction.ts';
import { Worker } from '../recalc/worker.ts';
import type { Pool } from '../store/database.ts';
import { Encoding } from '../store/encoding.ts';
import { connect, fit, requireWritable } from '../store/pool.ts';
import { Replicas } from '../store/replicas.ts';
import { supervise } from '../store/supervise.ts';
import { SetCache } from '../visibility/cache.ts';
import { Freshness } from '../visibility/freshness.ts';
import { VisibilitySets } from '../visibility/sets.ts';
import { type BareBackend, install } from './install.ts';

type OnError = (error: unknown) => void;

/** One process's pool, worker and caches. It keeps nothing that the database does not have. */
export class Engine implements Backend {
  readonly db: Pool;
  readonly encoding: Encoding;
  readonly code: Code;
  readonly settings: EngineSettings;
  readonly sets: VisibilitySets;
  readonly replicas: Replicas | undefined;
  /** Counts the faults in background work. */
  readonly faults: { readonly count: number };
  readonly #freshness: Freshness;
  readonly #onError: OnError;
  #worker: Worker | undefined;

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
    const db = connect(url, 'DATABASE_URL', settings);
    try {
      await fit(db, settings);
      await requireWritable(db);
      const code: Code = { hooks: new Map(), recalculations: new Map() };
      const bare = { db, encoding: await Encoding.of(db), code, settings };
      await install(bare);
      const cache = new SetCache(settings.cacheBytes);
      // Every request waits for the catch-up, so it must not hang on a connection that has gone silent.
      // Sets are loaded in transactions, and take as long as they take.
      const bounded = supervise(
        db,
        (ms, isInTransaction) => !isInTransaction && ms > settings.maxStatementMs,
      );
      return new Engine(bare, cache, await Freshness.open(bounded, cache), faults, onError);
    } catch (error) {
      await db.$client.end({ timeout: 1 });
      throw error;
    }
  }

  private constructor(
    { db, encoding, code, settings }: BareBackend,
    cache: SetCache,
    freshness: Freshness,
    faults: Engine['faults'],
    onError: OnError,
  ) {
    this.db = db;
    this.encoding = encoding;
    this.code = code;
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
    this.#worker ??= await Worker.start(this, this.#onError);
  }

  async close(): Promise<void> {
    const stopping = this.#worker?.stop();
    await Promise.all([this.sets.close(), this.replicas?.close()]);
    // This lets a job's batch end, and cuts off one that hangs.
    await this.db.$client.end({ timeout: 5 });
    await stopping;
  }
}
