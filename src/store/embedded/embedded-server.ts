import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import postgres from 'postgres';
import { RowcauseError } from '../../model/errors.ts';
import { type Cluster, ensureCluster, SUPERUSER } from './cluster.ts';
import { storedSecret } from './data-dir.ts';
import { ensurePostmaster, type Postmaster, stopPostmaster } from './postmaster.ts';

export interface EmbeddedOptions {
  /** False trades safety in a power cut for speed. */
  readonly durable?: boolean;
  /** Hears of a server that died and could not be started again. */
  readonly onError?: (error: unknown) => void;
}

interface Lease {
  readonly postmaster: Postmaster;
  readonly connection: postgres.Sql;
}

/** "rowcause" in ASCII, as an advisory lock's key. */
const LEASE_LOCK = '8245940711459222373';
const ATTEMPTS = 50;

function urlOf({ password }: Cluster, { port }: Postmaster): string {
  return `postgres://${SUPERUSER}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres`;
}

/**
 * One process's share in the PostgreSQL of a data folder. Each holds a shared advisory lock, which ends with
 * its connection however the process dies. Whoever can take that lock alone on leaving is the last, and stops
 * the server while holding it, so that a newcomer waits, is cut off, and starts the next one.
 */
export class EmbeddedServer {
  #url = '';
  #lease: Lease | undefined;
  #renewal: Promise<void> | undefined;
  #leaving: Promise<void> | undefined;
  readonly #cluster: Cluster;
  readonly #onError: EmbeddedOptions['onError'];

  private constructor(cluster: Cluster, onError: EmbeddedOptions['onError']) {
    this.#cluster = cluster;
    this.#onError = onError;
  }

  /** Creates the cluster and starts its server, as far as no other process has. */
  static async join(dataDir: string, options: EmbeddedOptions = {}): Promise<EmbeddedServer> {
    const cluster: Cluster = {
      path: resolve(dataDir, 'postgres'),
      log: join(dataDir, 'postgres.log'),
      password: storedSecret(dataDir, 'postgres-password'),
      durable: options.durable ?? true,
    };
    await ensureCluster(cluster);
    const server = new EmbeddedServer(cluster, options.onError);
    server.#url = await server.#takeLease();
    return server;
  }

  get url(): string {
    return this.#url;
  }

  /** Stops the server, unless another process is using it. */
  leave(): Promise<void> {
    this.#leaving ??= this.#returnLease();
    return this.#leaving;
  }

  async #takeLease(): Promise<string> {
    for (let attempt = 1; ; attempt++) {
      const postmaster = await ensurePostmaster(this.#cluster);
      const url = urlOf(this.#cluster, postmaster);
      const connection = postgres(url, {
        max: 1,
        max_lifetime: null,
        idle_timeout: 0,
        ssl: false,
        fetch_types: false,
        onnotice: () => {},
        onclose: () => {
          if (this.#lease?.connection === connection && !this.#leaving) this.#renewal = this.#renew();
        },
      });
      try {
        await connection`select pg_advisory_lock_shared(${LEASE_LOCK})`;
        this.#lease = { postmaster, connection };
        return url;
      } catch (error) {
        await connection.end({ timeout: 0 });
        if (attempt === ATTEMPTS) {
          throw new RowcauseError('UNAVAILABLE', `Cannot connect to the embedded PostgreSQL: ${error}`);
        }
        await sleep(100);
      }
    }
  }

  async #renew(): Promise<void> {
    this.#lease = undefined;
    while (!this.#lease && !this.#leaving) {
      try {
        if ((await this.#takeLease()) === this.#url) return;
        throw new Error('The embedded PostgreSQL came back on another port: restart this process');
      } catch (error) {
        this.#onError?.(error);
        await sleep(1000);
      }
    }
  }

  async #returnLease(): Promise<void> {
    await this.#renewal;
    if (!this.#lease) return;
    const { connection, postmaster } = this.#lease;
    try {
      // Let go first, or two that leave together would each see the other.
      await connection`select pg_advisory_unlock_shared(${LEASE_LOCK})`;
      const [lock] = await connection`select pg_try_advisory_lock(${LEASE_LOCK}) as taken`;
      if (lock?.taken) await stopPostmaster(postmaster);
    } catch {
      // The server has gone already, or another process is stopping it.
    } finally {
      await connection.end({ timeout: 0 });
    }
  }
}
