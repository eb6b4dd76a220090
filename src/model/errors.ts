/** Why a whole request or command was refused. GraphQL reports it as `extensions.code`. */
export type ErrorCode =
  | 'BAD_USER_INPUT'
  | 'FIELD_NOT_READABLE'
  | 'FORBIDDEN'
  | 'INVALID_CURSOR'
  | 'INVALID_FILE'
  | 'INVALID_METADATA'
  | 'INVALID_SETTING'
  | 'JOB_FAILED'
  | 'LIMIT_EXCEEDED'
  | 'NOT_FOUND'
  | 'UNAUTHENTICATED'
  | 'UNAVAILABLE';

/** A refusal whose message is written for the caller. Any other error is a fault, and is masked. */
export class RowcauseError extends Error {
  override readonly name = 'RowcauseError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Why one record of a write was refused, in Salesforce's words. */
export type StatusCode =
  | 'ALL_OR_NONE_OPERATION_ROLLED_BACK'
  | 'CIRCULAR_DEPENDENCY'
  | 'DELETE_FAILED'
  | 'DUPLICATE_EXTERNAL_ID'
  | 'DUPLICATE_USERNAME'
  | 'DUPLICATE_VALUE'
  | 'FIELD_INTEGRITY_EXCEPTION'
  | 'INACTIVE_OWNER_OR_USER'
  | 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY'
  | 'INSUFFICIENT_ACCESS_OR_READONLY'
  | 'INVALID_ACCESS_LEVEL'
  | 'INVALID_CROSS_REFERENCE_KEY'
  | 'INVALID_EMAIL_ADDRESS'
  | 'INVALID_FIELD'
  | 'INVALID_FIELD_FOR_INSERT_UPDATE'
  | 'INVALID_OPERATION'
  | 'INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST'
  | 'INVALID_TYPE_ON_FIELD_IN_RECORD'
  | 'MALFORMED_ID'
  | 'MISSING_ARGUMENT'
  | 'NOT_FOUND'
  | 'NUMBER_OUTSIDE_VALID_RANGE'
  | 'REQUIRED_FIELD_MISSING'
  | 'STRING_TOO_LONG';

export interface SaveError {
  readonly statusCode: StatusCode;
  readonly message: string;
  readonly fields: readonly string[];
}

export function saveError(statusCode: StatusCode, message: string, ...fields: string[]): SaveError {
  return { statusCode, message, fields };
}

/** Shows a user's text inside a message: quoted, on one line, and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

/** `a Text`, `an Email`, `a Url`. */
export function withArticle(fieldType: string): string {
  return `${/^[AEIO]/.test(fieldType) ? 'an' : 'a'} ${fieldType}`;
}

/** Runs `work`, and starts the message of a refusal with the place that it is about. */
export function at<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof RowcauseError
      ? new RowcauseError(error.code, `${place}: ${error.message}`)
      : error;
  }
}
