import { isAdministrator } from '../access/permissions.ts';
import { type Viewer, viewerOf } from '../access/viewer.ts';
import { RowcauseError } from '../model/errors.ts';
import { BUILT_IN_ADMIN, type Org, type User } from '../model/org.ts';
import { inSnapshot } from '../store/database.ts';
import { loadOrg } from '../store/org-store.ts';
import type { Engine } from './engine.ts';
import { OrgMoved, type Reader } from './read/reader.ts';

const OPTIMISTIC_TRIES = 3;

/** One request's caller. Every read and every write of a record goes through one. */
export class Session {
  readonly engine: Engine;
  /** The administrator who is running as the viewer, if one is. */
  readonly actor: User | undefined;
  #viewer: Viewer;
  #hasWritten = false;

  /** `org` must come from `engine.currentOrg()`, asked after the request arrived. */
  constructor(engine: Engine, org: Org, user: User, actor?: User) {
    this.engine = engine;
    this.actor = actor;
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
    this.#hasWritten = false;
    this.#viewer = viewerOf(await this.engine.currentOrg(), this.#viewer.user);
  }

  /** Makes the session's next read see what it has written. */
  noteWrite(): void {
    this.#hasWritten = true;
  }

  /** Runs a read, again if the org changed under it. If that keeps happening, it reads org and rows in one snapshot. */
  async read<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const { db, sets, settings } = this.engine;
    if (this.#hasWritten) await this.refresh();
    for (let tries = 0; tries < OPTIMISTIC_TRIES; tries++) {
      try {
        return await work({ db, viewer: this.#viewer, sets, plan: settings.plan });
      } catch (error) {
        if (!(error instanceof OrgMoved)) throw error;
        await this.refresh();
      }
    }
    return this.readSnapshot(work);
  }

  /** Runs a read of several statements that must all see one moment. */
  readSnapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    return inSnapshot(this.engine.db, async (db) =>
      work({ db, viewer: viewerOf(await loadOrg(db, this.engine.knownOrg), this.#viewer.user) }),
    );
  }
}

export function requireAdmin({ viewer }: { readonly viewer: Viewer }): void {
  if (!viewer.isAdmin) throw new RowcauseError('FORBIDDEN', 'Only a System Administrator may do this');
}

/** For commands, which are run by whoever can reach the database. */
export async function adminSession(engine: Engine): Promise<Session> {
  const org = await engine.currentOrg();
  const admin = [org.usersByName.get(BUILT_IN_ADMIN), ...org.users.values()].find(
    (user) => user && isAdministrator(user),
  );
  if (!admin) throw new Error('The org has no active administrator');
  return new Session(engine, org, admin);
}
