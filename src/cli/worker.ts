import { printResult } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';
import { aborted } from './signals.ts';

export function run(options: CommonOptions): Promise<void> {
  return withRuntime(options, async ({ engine, takeOverInterrupts }) => {
    await engine.startWorker();
    const stop = takeOverInterrupts();
    printResult(options, { working: true }, 'Waiting for jobs');
    await aborted(stop);
  });
}
