import fc from 'fast-check';
import { expect } from 'vitest';

export const RUNS = { seed: 20_240_131, numRuns: 2000 };

/** Text glued from these pieces and from arbitrary characters, so that much of it nearly parses. */
export function soup(...pieces) {
  const piece = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...pieces) },
    { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 2 }) },
  );
  return fc.array(piece, { maxLength: 8 }).map((parts) => parts.join(''));
}

/** What `compile` gives, or undefined after a clean refusal. Any other error fails the test. */
export function unlessRefused(compile) {
  try {
    return compile();
  } catch (error) {
    expect(error).toMatchObject({ name: 'RowcauseError', code: 'INVALID_METADATA' });
    return undefined;
  }
}
