import { awaitJob } from '../admin/jobs.ts';
import { recalculateSharing, verifySharing } from '../admin/recalculate.ts';
import { plural } from '../admin/words.ts';
import type { Verification } from '../recalc/verify.ts';
import { adminSession, type Session } from '../records/session.ts';
import { clearProgress, formatTable, printResult, showProgress } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';

interface Options extends CommonOptions {
  readonly repair?: boolean;
}

const COLUMNS = ['object', 'rows', 'missing', 'extra', 'deferred', 'unswept'] as const;

function countDifferences(objects: readonly Verification[]): number {
  return objects.reduce((sum, { missing, extra }) => sum + missing + extra, 0);
}

async function repair(session: Session, found: readonly Verification[]): Promise<readonly Verification[]> {
  const damaged = found.filter(({ missing, extra }) => missing + extra > 0);
  for (const { object } of damaged) {
    const job = await recalculateSharing(session, object);
    await awaitJob(session, job.id, {
      help: true,
      onProgress: ({ progress }) => showProgress(object, progress),
    });
  }
  clearProgress();
  return damaged.length > 0 ? verifySharing(session) : found;
}

export function run(options: Options): Promise<void> {
  return withRuntime(options, async ({ engine }) => {
    const session = await adminSession(engine);
    const found = await verifySharing(session);
    const objects = options.repair ? await repair(session, found) : found;
    const differences = countDifferences(objects);
    const repaired = Math.max(0, countDifferences(found) - differences);
    const lines = [
      formatTable([COLUMNS, ...objects.map((each) => COLUMNS.map((column) => String(each[column])))]),
    ];
    if (repaired > 0) lines.push(`Repaired ${plural(repaired, 'difference')}`);
    lines.push(plural(differences, 'difference'));
    if (differences > 0 && !options.repair) lines.push('To recalculate: rowcause verify --repair');
    printResult(options, { differences, repaired, objects }, lines.join('\n'));
    if (differences > 0) process.exitCode = 1;
  });
}
