import { isCurrent, type Org } from '../model/org.ts';
import { hasLostTrack, type LogEntry, type Moment, readLog, readMoment } from '../store/change-log.ts';
import { type Db, inSnapshot } from '../store/database.ts';
import { loadOrg } from '../store/org-store.ts';
import type { SetCache } from './cache.ts';
import type { Source, Touched } from './source.ts';

/** A source that was loaded at a moment of its own, and waits for a catch-up to bring it into line. */
interface Newcomer {
  readonly name: string;
  readonly source: Source;
  readonly loadedAt: Moment;
  readonly settle: (isKept: boolean) => void;
}

/** Applies a source's patch. Undefined if the source cannot be patched and must go. */
type Patch = (() => Touched | undefined) | undefined;

/**
 * Keeps a process's org and sources at one moment of the database, and moves them on together.
 *
 * A request may rely only on a catch-up that was sent after it arrived: one already in flight may have missed a
 * write that the caller has seen commit. So callers share the next round, never the running one.
 */
export class Freshness {
  org: Org;
  moment: Moment;
  readonly #db: Db;
  readonly #cache: SetCache;
  #newcomers: Newcomer[] = [];
  #running: Promise<void> | undefined;
  #next: Promise<void> | undefined;
  /** Whether the last round found changed records. While they keep coming, to ask first would only add a round trip. */
  #isBusy = false;

  static async open(db: Db, cache: SetCache): Promise<Freshness> {
    const [moment, org] = await inSnapshot(
      db,
      async (snapshot) => [await readMoment(snapshot), await loadOrg(snapshot)] as const,
    );
    return new Freshness(db, cache, org, moment);
  }

  private constructor(db: Db, cache: SetCache, org: Org, moment: Moment) {
    this.#db = db;
    this.#cache = cache;
    this.org = org;
    this.moment = moment;
  }

  /** Resolves once all that was committed before the call is in the org and the sources. */
  catchUp(): Promise<void> {
    if (this.#next) return this.#next;
    if (!this.#running) return this.#start();
    const start = (): Promise<void> => {
      this.#next = undefined;
      return this.#start();
    };
    this.#next = this.#running.then(start, start);
    return this.#next;
  }

  /** Loads a source and puts it in the cache. False if it could not be kept. */
  async adopt(name: string, source: Source): Promise<boolean> {
    try {
      const loadedAt = await inSnapshot(this.#db, async (snapshot) => {
        const moment = await readMoment(snapshot);
        await source.load(snapshot, this.org);
        return moment;
      });
      return await new Promise<boolean>((settle, fail) => {
        this.#newcomers.push({ name, source, loadedAt, settle });
        this.catchUp().catch(fail);
      });
    } catch (error) {
      this.#newcomers = this.#newcomers.filter((newcomer) => newcomer.source !== source);
      source.free();
      throw error;
    }
  }

  #start(): Promise<void> {
    this.#running = this.#round().finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  /** One statement, when nothing has happened that matters here. */
  async #round(): Promise<void> {
    if (this.#isBusy || this.#newcomers.length > 0) return this.#patch();
    const sources = [...this.#cache.mirrors.values()].map(({ source }) => source);
    const { entries, ...now } = await readLog(this.#db, this.moment, this.#cache.watched);
    const hasNews =
      !isCurrent(this.org, now.orgVersion, now.time) ||
      hasLostTrack(this.moment, now) ||
      sources.some((source) => hasExpired(source, now) || entries?.some((entry) => concerns(source, entry)));
    if (hasNews) return this.#patch();
    this.moment = now;
  }

  /**
   * The log and the rows that it points to are read in one snapshot. Rows read any later could show half of a
   * write whose other half is not in the log yet: a record that left one subordinate and has not reached the next.
   */
  async #patch(): Promise<void> {
    const [mirrors, newcomers] = [[...this.#cache.mirrors.values()], [...this.#newcomers]];
    const [sources, { watched }] = [mirrors.map(({ source }) => source), this.#cache];
    const { now, org, patches, firstPatches } = await inSnapshot(this.#db, async (db) => {
      const { entries, ...now } = await readLog(db, this.moment, watched);
      // Where commits were undone, version numbers are given out again.
      const known = now.life === this.moment.life ? this.org : undefined;
      const org = known && isCurrent(known, now.orgVersion, now.time) ? known : await loadOrg(db, known);
      const patches = await Promise.all(
        sources.map((source) => patchFor(db, org, source, entries, this.moment, now)),
      );
      const firstPatches = await Promise.all(
        newcomers.map(async ({ source, loadedAt }) =>
          patchFor(db, org, source, (await readLog(db, loadedAt, source.watches)).entries, loadedAt, now),
        ),
      );
      return { now, org, patches, firstPatches };
    });

    this.#newcomers = this.#newcomers.filter((newcomer) => !newcomers.includes(newcomer));
    const { epoch } = this.#cache;
    for (const [index, mirror] of mirrors.entries()) {
      if (this.#cache.mirrors.get(mirror.name) !== mirror) continue;
      const touched = patches[index]?.();
      if (touched) this.#cache.noteChange(mirror, touched);
      if (!patches[index]) this.#cache.drop(mirror.name);
    }
    this.#isBusy = this.#cache.epoch > epoch;
    for (const [index, { name, source, settle }] of newcomers.entries()) {
      const patch = firstPatches[index];
      if (patch) patch();
      else source.free();
      settle(!patch || this.#cache.addSource(name, source));
    }
    this.org = org;
    this.moment = now;
  }
}

function hasExpired({ expiresAt }: Source, now: Moment): boolean {
  return expiresAt !== undefined && expiresAt <= now.time;
}

function concerns(source: Source, entry: LogEntry): boolean {
  return entry.records === null ? source.watches.includes(entry.object) : source.isAffectedBy(entry);
}

async function patchFor(
  db: Db,
  org: Org,
  source: Source,
  log: readonly LogEntry[] | null,
  since: Moment,
  now: Moment,
): Promise<Patch> {
  const entries = log?.filter((entry) => concerns(source, entry)) ?? [];
  const isLost = hasLostTrack(since, now) || entries.some(({ records }) => records === null);
  if (isLost || source.fits?.(org) === false) return undefined;
  return entries.length > 0 || hasExpired(source, now)
    ? source.reread(db, org, entries, now)
    : () => undefined;
}
