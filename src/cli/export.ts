import { plural } from '../admin/words.ts';
import { exportOrg } from '../import/export/export.ts';
import { adminSession } from '../records/session.ts';
import { clearProgress, printResult, printWarnings, showProgress } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';

export function run(dir: string, options: CommonOptions): Promise<void> {
  return withRuntime(options, async ({ engine, takeOverInterrupts }) => {
    // Half an export must not be left to pass for a whole one.
    const signal = takeOverInterrupts();
    try {
      const result = await exportOrg(await adminSession(engine), dir, {
        signal,
        onProgress: ({ label, done }) => showProgress(label, done),
      });
      clearProgress();
      printWarnings(result.warnings);
      const counts = `${plural(result.metadataFiles, 'metadata file')} and ${plural(result.records, 'record')}`;
      printResult(options, result, `Exported ${counts} to ${dir}`);
    } catch (error) {
      if (!signal.aborted || error !== signal.reason) throw error;
      process.exitCode = signal.reason;
    }
  });
}
