/** What a series of timings came to, in their own unit. */
export interface Summary {
  readonly median: number;
  readonly p25: number;
  readonly p75: number;
  readonly p95: number;
  readonly count: number;
}

export function summarize(samples: readonly number[]): Summary {
  const sorted = samples.toSorted((one, other) => one - other);
  const at = (part: number, round = Math.round): number => sorted[round(part * (sorted.length - 1))];
  // Rounded outwards, so that three tries give their least and their most.
  const [p25, p75] = [at(0.25, Math.floor), at(0.75, Math.ceil)];
  return { median: at(0.5), p25, p75, p95: at(0.95), count: sorted.length };
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** How long to keep at a measurement: for `seconds`, but for no fewer than `least` rounds. */
export interface Effort {
  readonly seconds: number;
  readonly least: number;
}

/** Times each piece of work in turn, round after round, so that a slow spell of the machine hits them alike. */
export async function interleave<Name extends string>(
  works: Record<Name, () => Promise<unknown>>,
  { seconds, least }: Effort,
): Promise<Record<Name, Summary>> {
  const series = Object.entries<() => Promise<unknown>>(works).map(([name, work]) => ({
    name,
    work,
    samples: [] as number[],
  }));
  const end = performance.now() + seconds * 1000;
  for (let round = 0; round < least || performance.now() < end; round++) {
    for (const { work, samples } of round % 2 === 0 ? series : series.toReversed()) {
      samples.push(await millisecondsOf(work));
    }
  }
  return Object.fromEntries(series.map(({ name, samples }) => [name, summarize(samples)])) as Record<
    Name,
    Summary
  >;
}
