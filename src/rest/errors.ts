import { type ErrorCode, RowcauseError, type SaveError, type StatusCode } from '../model/errors.ts';

/** Why a request was refused, in Salesforce's words. */
export type RestCode =
  | StatusCode
  | 'EXCEEDED_ID_LIMIT'
  | 'INSUFFICIENT_ACCESS'
  | 'INVALID_INPUT'
  | 'INVALID_QUERY_LOCATOR'
  | 'INVALID_SESSION_ID'
  | 'INVALID_TYPE'
  | 'JSON_PARSER_ERROR'
  | 'LIMIT_EXCEEDED'
  | 'MALFORMED_QUERY'
  | 'METHOD_NOT_ALLOWED'
  | 'REQUEST_LIMIT_EXCEEDED'
  | 'SERVER_UNAVAILABLE'
  | 'UNKNOWN_EXCEPTION';

export interface Problem {
  readonly message: string;
  readonly errorCode: RestCode;
  readonly fields: readonly string[];
}

/** A refusal that has a code of Salesforce's, where Rowcause's own would say less. */
export class RestError extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super(problems[0]?.message);
    this.problems = problems;
  }
}

export function refuse(errorCode: RestCode, message: string, ...fields: string[]): never {
  throw new RestError([{ message, errorCode, fields }]);
}

export function refuseRecord(errors: readonly SaveError[]): never {
  throw new RestError(
    errors.map(({ message, statusCode, fields }) => ({ message, errorCode: statusCode, fields })),
  );
}

export function malformed(message: string): never {
  return refuse('MALFORMED_QUERY', message);
}

export function unsupported(what: string, wayOut?: string): never {
  return malformed(`${what} is not supported${wayOut ? `: ${wayOut}` : ''}`);
}

const CODES: Partial<Record<ErrorCode, RestCode>> = {
  FIELD_NOT_READABLE: 'INVALID_FIELD',
  FORBIDDEN: 'INSUFFICIENT_ACCESS',
  INVALID_CURSOR: 'INVALID_QUERY_LOCATOR',
  LIMIT_EXCEEDED: 'LIMIT_EXCEEDED',
  NOT_FOUND: 'NOT_FOUND',
  UNAUTHENTICATED: 'INVALID_SESSION_ID',
  UNAVAILABLE: 'SERVER_UNAVAILABLE',
};

export function restCodeOf({ code }: RowcauseError): RestCode {
  return CODES[code] ?? 'INVALID_INPUT';
}

/** Runs `work`, and gives a more telling code to the input that the rooms below refuse. */
export async function blaming<T>(code: RestCode, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof RowcauseError && error.code === 'BAD_USER_INPUT') refuse(code, error.message);
    throw error;
  }
}
