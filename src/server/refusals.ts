import { type ErrorCode, RowcauseError } from '../model/errors.ts';
import { refusalOfText } from '../store/statement-error.ts';
import { type Settings, variableOf } from './settings.ts';

const HEADERS: Readonly<Record<number, Record<string, string>>> = {
  401: { 'www-authenticate': 'Bearer' },
  429: { 'retry-after': '1' },
  503: { 'retry-after': '1' },
};

/** A refusal of the whole request, with its HTTP status. */
export class HttpRefusal extends RowcauseError {
  readonly status: number;
  readonly headers: Record<string, string>;

  constructor(status: number, code: ErrorCode, message: string, options?: ErrorOptions) {
    super(code, message, options);
    this.status = status;
    this.headers = HEADERS[status] ?? {};
  }
}

export function unauthenticated(message: string): HttpRefusal {
  return new HttpRefusal(401, 'UNAUTHENTICATED', message);
}

export function overLimit(setting: keyof Settings, message: string, status = 400): HttpRefusal {
  return new HttpRefusal(status, 'LIMIT_EXCEEDED', `${message} (${variableOf(setting)})`);
}

/** What lies under the wrappers. Drizzle's quotes the statement and its parameters. */
export function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error ? rootCause(error.cause) : error;
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** The codes of sockets, of the driver and of PostgreSQL for a server that is gone, restarting or full. */
const DATABASE_AWAY =
  /^(E(CONN\w+|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|(HOST|NET)UNREACH)|CONNECT(ION)?_\w+|QUEUE_TIMEOUT|08...|53300|57P0.)$/;
const STATEMENT_CANCELLED = '57014';
/** What PostgreSQL's own settings may refuse, by its code. */
const BY_SETTING = new Map([
  ['25006', 'The database is read-only'],
  ['55P03', 'The database gave up waiting for a lock (lock_timeout)'],
  ['25P03', 'The database ended a transaction that had paused (idle_in_transaction_session_timeout)'],
  ['25P04', 'The database ended a transaction that took too long (transaction_timeout)'],
]);

/** What a caller may be told about an error. Undefined for a fault, of which they learn nothing. */
export function refusalOf(error: unknown): RowcauseError | undefined {
  if (error instanceof RowcauseError) return error;
  const code = codeOf(error) ?? '';
  if (DATABASE_AWAY.test(code) || BY_SETTING.has(code)) {
    // The driver has the reason for a closed connection as its error's cause.
    const bySetting = BY_SETTING.get(codeOf(rootCause(error)) ?? '');
    const message = bySetting ?? 'The database is not available. Try again shortly.';
    return new HttpRefusal(503, 'UNAVAILABLE', message, { cause: error });
  }
  if (!(error instanceof Error)) return undefined;
  if (code === STATEMENT_CANCELLED) {
    const limit = error.message.includes('timeout') ? 'statement_timeout' : variableOf('maxStatementMs');
    return new RowcauseError('LIMIT_EXCEEDED', `A statement took too long, and was cancelled (${limit})`);
  }
  return refusalOfText(error) ?? refusalOf(error.cause);
}

export const FAULT = { code: 'INTERNAL_SERVER_ERROR', message: 'Unexpected error.' } as const;

/** The reply to a request that ended in `error`, in the shape of GraphQL's errors. */
export function errorResponse(error: unknown): Response {
  const refusal = refusalOf(error);
  const { code, message } = refusal ?? FAULT;
  const { status, headers } =
    refusal instanceof HttpRefusal ? refusal : { status: refusal ? 400 : 500, headers: {} };
  return Response.json({ errors: [{ message, extensions: { code } }] }, { status, headers });
}
