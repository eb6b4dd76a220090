import { setTimeout as sleep } from 'node:timers/promises';
import { pruneLog } from '../store/change-log.ts';
import { listenForJobs, unfinishedJobs } from './jobs.ts';
import { MissingCode } from './recalculate-reason.ts';
import { type Step, stepJob } from './run-job.ts';
import type { Backend } from './transaction.ts';

/** Then the next job has its turn, so that a long one does not keep a short one waiting. */
const TURN_MS = 400;
/** Between rounds in which no job could move. */
const POLL_MS = { first: 5, longest: 500 };
/** How long a job is left to other workers after a fault. It doubles with each fault in a row. */
const REST_MS = { first: 1000, longest: 30_000 };
const PRUNE_MS = 5000;
/** A gateway that has not caught up for between one and two of these loads its sets again. */
const LOG_RETENTION_SECONDS = 600;

interface Rest {
  readonly ms: number;
  readonly until: number;
}

/** Gives the unfinished jobs a turn each, round after round, and prunes the change log. No fault ends it. */
export class Worker {
  readonly #backend: Backend;
  readonly #onError: (error: unknown) => void;
  /** By job. */
  readonly #rests = new Map<string, Rest>();
  /** Cuts short the pause after the present round. */
  #alarm = new AbortController();
  #pruneAt = performance.now() + PRUNE_MS;
  #isStopped = false;
  #ended: Promise<void> | undefined;

  static async start(backend: Backend, onError: (error: unknown) => void): Promise<Worker> {
    const worker = new Worker(backend, onError);
    await listenForJobs(backend.db, () => worker.#alarm.abort());
    worker.#ended = worker.#run();
    return worker;
  }

  private constructor(backend: Backend, onError: (error: unknown) => void) {
    this.#backend = backend;
    this.#onError = onError;
  }

  /** Resolves when the batch under way has ended. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#alarm.abort();
    await this.#ended;
  }

  async #run(): Promise<void> {
    for (let pause = POLL_MS.first; !this.#isStopped; ) {
      this.#alarm = new AbortController();
      const { signal } = this.#alarm;
      try {
        const steps = await this.#round();
        if (steps.some((step) => step !== 'held')) pause = 0;
        else if (steps.length === 0) pause = POLL_MS.longest;
        else pause = Math.min(Math.max(pause * 1.5, POLL_MS.first), POLL_MS.longest);
        await this.#prune();
      } catch (error) {
        this.#report(error);
        pause = REST_MS.first;
      }
      await sleep(pause, undefined, { signal }).catch(() => {});
      if (signal.aborted) pause = 0;
    }
  }

  /** How each job's turn ended. */
  async #round(): Promise<Step[]> {
    const ids = await unfinishedJobs(this.#backend.db);
    for (const id of this.#rests.keys()) if (!ids.includes(id)) this.#rests.delete(id);
    const steps: Step[] = [];
    for (const id of ids) {
      const rest = this.#rests.get(id);
      if (this.#isStopped || (rest && rest.until > performance.now())) continue;
      try {
        steps.push(await this.#turn(id));
        this.#rests.delete(id);
      } catch (error) {
        if (!(error instanceof MissingCode)) this.#report(error);
        const ms = rest ? Math.min(rest.ms * 2, REST_MS.longest) : REST_MS.first;
        this.#rests.set(id, { ms, until: performance.now() + ms });
      }
    }
    return steps;
  }

  async #turn(id: string): Promise<Step> {
    const deadline = performance.now() + TURN_MS;
    const first = await stepJob(this.#backend, id);
    for (let step = first; step === 'moved' && !this.#isStopped && performance.now() < deadline; )
      step = await stepJob(this.#backend, id);
    return first;
  }

  async #prune(): Promise<void> {
    if (this.#isStopped || performance.now() < this.#pruneAt) return;
    this.#pruneAt = performance.now() + PRUNE_MS;
    await pruneLog(this.#backend.db, LOG_RETENTION_SECONDS);
  }

  /** A batch that is cut off because the process is closing is no fault. */
  #report(error: unknown): void {
    if (!this.#isStopped) this.#onError(error);
  }
}
