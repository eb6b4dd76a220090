import { type Viewer, viewerOf } from '../access/viewer.ts';
import { RowcauseError } from '../model/errors.ts';
import type { Org, User } from '../model/org.ts';
import { type Transaction, transact } from '../recalc/transaction.ts';
import { type Db, inSnapshot, type Pool } from '../store/database.ts';
import { loadOrg } from '../store/org-store.ts';
import { supervise } from '../store/supervise.ts';
import type { Engine } from './engine.ts';
import { OrgMoved, type Reader } from './read/reader.ts';
import { systemUser } from './system.ts';

const OPTIMISTIC_TRIES = 3;

/** One request's caller. Every read and every write of a record goes through one. */
export class Session {
  readonly engine: Engine;
  /** The administrator who is running as the viewer, if one is. */
  readonly actor: User | undefined;
  /** Aborted when the client has gone. Only a session that has one is held to the statement time limit. */
  readonly signal: AbortSignal | undefined;
  /** The primary, under this session's limits. */
  readonly db: Pool;
  #viewer: Viewer;
  /** Its writes, and how many of them the gateway has caught up with. A flag would let a read pass another's wait. */
  readonly #writes = { made: 0, seen: 0 };

  /** `org` must come from `engine.currentOrg()`, asked after the request arrived. */
  constructor(engine: Engine, org: Org, user: User, actor?: User, signal?: AbortSignal) {
    this.engine = engine;
    this.actor = actor;
    this.signal = signal;
    this.db = this.#supervised(() => true);
    this.#viewer = viewerOf(org, user);
  }

  get viewer(): Viewer {
    return this.#viewer;
  }

  get org(): Org {
    return this.#viewer.org;
  }

  /** Catches up with the database. */
  async refresh(): Promise<void> {
    const { made } = this.#writes;
    this.#viewer = viewerOf(await this.engine.currentOrg(), this.#viewer.user);
    this.#writes.seen = Math.max(this.#writes.seen, made);
  }

  /** Makes the session's next read see what it has written. */
  noteWrite(): void {
    this.#writes.made++;
  }

  /** Runs a read, again if the org changed under it. If that keeps happening, it reads org and rows in one snapshot. */
  async read<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const { sets, settings, replicas } = this.engine;
    const readFrom = (db: Db) =>
      sets.giveWayTo(work({ db, viewer: this.#viewer, sets, plan: settings.plan }));
    if (this.#writes.seen < this.#writes.made) await this.refresh();
    for (let tries = 0; tries < OPTIMISTIC_TRIES; tries++) {
      try {
        return await (replicas ? replicas.read(this.db, readFrom, this.signal) : readFrom(this.db));
      } catch (error) {
        if (!(error instanceof OrgMoved)) throw error;
        await this.refresh();
      }
    }
    return this.readSnapshot(work);
  }

  /** Runs a read of several statements that must all see one moment. */
  readSnapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    return inSnapshot(this.db, async (db) =>
      work({ db, viewer: viewerOf(await loadOrg(db, this.engine.knownOrg), this.#viewer.user) }),
    );
  }

  /** Runs a write. One that changes the org has no time limit, as it may have to index or rewrite a table. */
  transact<T>(actor: string, work: (t: Transaction) => Promise<T>): Promise<T> {
    const { encoding, code, settings, knownOrg } = this.engine;
    let open: Transaction | undefined;
    const db = this.#supervised(() => !open?.hasOrgLock);
    return transact({ db, encoding, code, settings, knownOrg }, actor, (t) => {
      open = t;
      return work(t);
    });
  }

  #supervised(isTimed: () => boolean): Pool {
    const { engine, signal } = this;
    const { db, settings } = engine;
    return signal ? supervise(db, (ms) => signal.aborted || (ms > settings.maxStatementMs && isTimed())) : db;
  }
}

export function requireAdmin({ viewer }: { readonly viewer: Viewer }): void {
  if (!viewer.isAdmin) throw new RowcauseError('FORBIDDEN', 'Only a System Administrator may do this');
}

/** For commands, which are run by whoever can reach the database. */
export async function adminSession(engine: Engine): Promise<Session> {
  const org = await engine.currentOrg();
  return new Session(engine, org, systemUser(org));
}
