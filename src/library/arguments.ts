import { z } from 'zod';
import { RowcauseError } from '../model/errors.ts';

/** Checks what JavaScript, or a cast, may have let through. A misspelt option that was ignored could widen a list. */
export function checked<T>(what: string, shape: z.ZodType<T>, given: unknown): T {
  const result = shape.safeParse(given);
  if (result.success) return result.data;
  const problems = result.error.issues.map(({ path, message }) => `${[what, ...path].join('.')}: ${message}`);
  throw new RowcauseError('BAD_USER_INPUT', problems.join('\n'));
}

export const IDS = z.array(z.string());
