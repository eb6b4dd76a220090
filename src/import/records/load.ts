import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { awaitJob } from '../../admin/jobs.ts';
import { RowcauseError } from '../../model/errors.ts';
import type { Warning } from '../../model/project.ts';
import { adminSession, requireAdmin, type Session } from '../../records/session.ts';
import { encodingNamed } from '../encoding.ts';
import { withBlanks } from './blanks.ts';
import { mapColumns } from './columns.ts';
import { withSharingDeferred } from './defer-sharing.ts';
import { writeFailedRows } from './failed-rows.ts';
import { findTables } from './find-tables.ts';
import { withKeyParts } from './key-columns.ts';
import { Notation } from './notation.ts';
import type { LoadOptions } from './options.ts';
import { inDependencyOrder } from './order.ts';
import { type Outcome, saveSteps } from './save-steps.ts';
import { FileError, type LoadError, type Warn } from './table.ts';
import { upsertKeys } from './upsert.ts';

export interface LoadResult {
  /** Rows that were inserted or updated. None when the load was refused. */
  readonly loaded: number;
  readonly failed: number;
  /** Rows that are not for loading, such as the system's share rows. */
  readonly skipped: number;
  readonly errors: readonly LoadError[];
  readonly warnings: readonly Warning[];
  /** Where a partial load wrote its failed rows. */
  readonly failedFiles: readonly string[];
}

/** Loads CSV files, data trees, plans and folders of them, and waits until their sharing is in force. */
export async function load(
  session: Session,
  paths: readonly string[],
  options: LoadOptions = {},
): Promise<LoadResult> {
  requireAdmin(session);
  if (options.encoding !== undefined) encodingNamed(options.encoding);
  const warnings = new Map<string, Warning>();
  const warn: Warn = ({ name: file }, message) => warnings.set(`${file}\n${message}`, { file, message });
  const jobs: string[] = [];
  try {
    const outcome = await loadFiles(session, paths, options, warn, jobs);
    jobs.push(...outcome.jobs);
    return { ...(await report(outcome, options, warn)), warnings: [...warnings.values()] };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return {
      loaded: 0,
      failed: 1,
      skipped: 0,
      errors: [error.detail],
      failedFiles: [],
      warnings: [...warnings.values()],
    };
  } finally {
    for (const job of jobs) await finish(await adminSession(session.engine), job, options);
  }
}

async function loadFiles(
  session: Session,
  paths: readonly string[],
  options: LoadOptions,
  warn: Warn,
  jobs: string[],
): Promise<Outcome> {
  const { objects } = await session.engine.currentOrg();
  const { tables, mentions } = await findTables(paths, objects, options, warn);
  const mapped = tables.map((found) => {
    const keyed = withKeyParts(objects, found);
    const mapping = mapColumns(objects, keyed, options, warn);
    const table = { ...keyed, read: withBlanks(keyed, mapping, warn) };
    return { ...table, ...mapping, notation: new Notation(table, mapping.values, options, warn) };
  });
  const steps = inDependencyOrder(upsertKeys(mapped, options.upsert, warn));
  const save = (): Promise<Outcome> => saveSteps(session, steps, mentions, options);
  if (!options.deferSharing) return save();
  const owned = steps.filter(({ object }) => object.kind === 'owned').map(({ object }) => object.name);
  return withSharingDeferred(session, new Set(owned), jobs, save);
}

async function report(
  { committed, loads, references }: Outcome,
  { failedDir }: LoadOptions,
  warn: Warn,
): Promise<Omit<LoadResult, 'warnings'>> {
  const totals = { loaded: 0, failed: 0, skipped: 0 };
  const failedFiles: string[] = [];
  for (const { step, loaded, failures, skipped, notes } of loads) {
    totals.failed += failures.size;
    if (!committed) continue;
    totals.loaded += loaded;
    for (const [reason, count] of skipped) {
      totals.skipped += count;
      warn(step.file, `skipped ${count} row${count === 1 ? '' : 's'} ${reason}`);
    }
    for (const message of notes.messages()) warn(step.file, message);
    if (failures.size === 0) continue;
    const folder = failedDir ?? dirname(step.file.path);
    const path = await writeFailedRows(step, failures, references, folder).catch(() => {
      // The good rows are committed, so a read-only folder must not lose the list of the others.
      warn(step.file, `could not write its failed rows to ${folder}`);
      return writeFailedRows(step, failures, references, tmpdir());
    });
    failedFiles.push(path);
  }
  const errors = loads.flatMap(({ failures }) =>
    [...failures].sort(([a], [b]) => a - b).flatMap(([, errors]) => errors),
  );
  return { ...totals, errors, failedFiles };
}

async function finish(session: Session, id: string, { onProgress }: LoadOptions): Promise<void> {
  const job = await awaitJob(session, id, {
    help: true,
    onProgress: ({ description, progress }) => onProgress?.({ label: description, done: progress }),
  });
  if (job.state === 'Failed')
    throw new RowcauseError('JOB_FAILED', `${job.description} failed: ${job.error}`);
}
