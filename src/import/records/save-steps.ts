import type { Session } from '../../records/session.ts';
import { inTransaction, type Writer } from '../../records/writer.ts';
import { Aliases } from './aliases.ts';
import { type Failures, type Step, TableLoad } from './load-table.ts';
import type { LoadOptions } from './options.ts';
import { References } from './references.ts';

/** An all-or-nothing load reads on after its first failed row, to report more of them, but only so far. */
const ENOUGH_FAILURES = 100;

export interface Outcome {
  readonly committed: boolean;
  readonly loads: readonly TableLoad[];
  readonly references: References;
  readonly jobs: readonly string[];
}

class Rollback extends Error {
  readonly outcome: Outcome;

  constructor(outcome: Outcome) {
    super('the load is rolled back');
    this.outcome = outcome;
  }
}

/**
 * Saves every step in one transaction. When a row of a partial load fails on a later lookup, it has been saved
 * and others may point to it, so the load starts again without it: a failed row leaves nothing behind.
 */
export async function saveSteps(
  session: Session,
  steps: readonly Step[],
  mentions: ReadonlySet<string>,
  options: LoadOptions,
): Promise<Outcome> {
  let known: readonly Failures[] = [];
  for (;;) {
    try {
      return await inTransaction(session, (writer) => {
        const references = new References(writer, mentions, new Aliases(writer, steps));
        const loads = steps.map((step, index) => new TableLoad(writer, references, step, known[index]));
        return attempt(writer, { loads, references }, options);
      });
    } catch (error) {
      if (!(error instanceof Rollback)) throw error;
      if (!options.partial) return error.outcome;
      known = error.outcome.loads.map(({ failures }) => failures);
    }
  }
}

async function attempt(
  writer: Writer,
  { loads, references }: Pick<Outcome, 'loads' | 'references'>,
  { partial, signal, onProgress }: LoadOptions,
): Promise<Outcome> {
  const failed = (): number => loads.reduce((sum, { failures }) => sum + failures.size, 0);
  const rollback = new Rollback({ committed: false, loads, references, jobs: [] });
  const totalBytes = loads.reduce((sum, { step }) => sum + step.file.bytes, 0);
  let bytesBefore = 0;
  try {
    for (const load of loads) {
      const { name, bytes } = load.step.file;
      for await (const done of load.saveRows()) {
        signal?.throwIfAborted();
        if (!partial && failed() >= ENOUGH_FAILURES) break;
        onProgress?.({ label: name, done: (bytesBefore + done * bytes) / totalBytes });
      }
      // The tables that follow would only fail for want of these rows.
      if (!partial && failed() > 0) throw rollback;
      bytesBefore += bytes;
    }
    const failedBefore = failed();
    for (const load of loads) {
      for await (const _ of load.saveLaterLookups()) {
        signal?.throwIfAborted();
        if (!partial && failed() >= ENOUGH_FAILURES) throw rollback;
      }
    }
    if (failed() > failedBefore) throw rollback;
    return { committed: true, loads, references, jobs: writer.jobs };
  } finally {
    await Promise.all(loads.map((load) => load.close()));
  }
}
