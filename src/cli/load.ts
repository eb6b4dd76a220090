import { plural } from '../admin/words.ts';
import { load } from '../import/records/load.ts';
import type { LoadOptions } from '../import/records/options.ts';
import { describeError } from '../import/records/table.ts';
import { adminSession } from '../records/session.ts';
import { clearProgress, printNote, printResult, printWarnings, showProgress } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';

const ERRORS_SHOWN = 20;

export function run(paths: string[], options: CommonOptions & LoadOptions): Promise<void> {
  return withRuntime(options, async ({ engine, takeOverInterrupts }) => {
    // Being cut off rolls a load back, but would leave its objects suspended.
    const signal = options.deferSharing ? takeOverInterrupts() : undefined;
    const result = await load(await adminSession(engine), paths, {
      ...options,
      signal,
      onProgress: ({ label, done }) => showProgress(label, done),
    }).catch((error) => {
      if (!signal?.aborted || error !== signal.reason) throw error;
      process.exitCode = signal.reason;
    });
    if (!result) return;

    const { loaded, failed, skipped, errors, failedFiles } = result;
    clearProgress();
    printWarnings(result.warnings);
    for (const error of errors.slice(0, ERRORS_SHOWN)) printNote(`error: ${describeError(error)}`);
    if (errors.length > ERRORS_SHOWN) printNote(`and ${plural(errors.length - ERRORS_SHOWN, 'more error')}`);
    const summary = [`Loaded ${plural(loaded, 'record')}`];
    if (skipped > 0) summary.push(`skipped ${plural(skipped, 'row')}`);
    if (failedFiles.length > 0)
      summary.push(`wrote ${plural(failed, 'failed row')} to ${failedFiles.join(', ')}`);
    printResult(
      options,
      result,
      failed > 0 && failedFiles.length === 0 ? 'Nothing was loaded' : summary.join(', '),
    );
    if (failed > 0) process.exitCode = 1;
  });
}
