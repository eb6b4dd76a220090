import { type DestinationStream, type Logger, pino } from 'pino';
import { codeOf, rootCause } from './refusals.ts';
import type { Settings } from './settings.ts';

export type { Logger };

/** An error without its statement, its parameters, or a URL's password. */
export function describeFault(error: unknown, withStack: boolean) {
  const cause = rootCause(error);
  const { name, message, stack } = cause instanceof Error ? cause : new Error(String(cause));
  const code = codeOf(cause);
  // PostgreSQL quotes the value in the errors of this class.
  const told = code?.startsWith('22') ? message.replace(/["«»].*["«»]/s, '"…"') : message;
  return {
    type: name,
    code,
    message: told.replace(/\/\/\S*@/g, '//'),
    stack: withStack ? stack?.split('\n').filter((line) => line.startsWith('    at ')) : undefined,
  };
}

/** One JSON object a line. Log an error as `fault`. */
export function createLogger(
  level: Settings['logLevel'],
  destination: DestinationStream = process.stderr,
): Logger {
  return pino(
    {
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { fault: (error) => describeFault(error, level === 'trace') },
    },
    destination,
  );
}
