import { setTimeout as sleep } from 'node:timers/promises';
import { millisecondsOf } from '../statistics.ts';

/** Times `request` again and again, a millisecond apart, for as long as `work` takes. */
export async function whileDoing(
  work: () => Promise<unknown>,
  request: () => Promise<unknown>,
): Promise<number[]> {
  const samples: number[] = [];
  let isDone = false;
  const watch = async (): Promise<void> => {
    while (!isDone) {
      samples.push(await millisecondsOf(request));
      await sleep(1);
    }
  };
  await Promise.all([
    watch(),
    work().finally(() => {
      isDone = true;
    }),
  ]);
  return samples;
}
