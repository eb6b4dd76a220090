import { DrizzleQueryError } from 'drizzle-orm';
import postgres from 'postgres';
import { RowcauseError } from '../model/errors.ts';

const UNTRANSLATABLE_CHARACTER = '22P05';

/** A failed statement's error as it may leave Rowcause: without its parameters, and as a refusal if they are to blame. */
export function presentable(error: unknown): unknown {
  if (!(error instanceof DrizzleQueryError)) return error;
  return refusalOfText(error.cause) ?? new DrizzleQueryError(error.query, [], error.cause);
}

/** The refusal, if PostgreSQL says that it was sent a character that its encoding lacks. */
export function refusalOfText(cause: unknown): RowcauseError | undefined {
  if (!(cause instanceof postgres.PostgresError) || cause.code !== UNTRANSLATABLE_CHARACTER) return undefined;
  const character = Buffer.from(cause.message.match(/0x[\da-f]{2}/g)?.map(Number) ?? []).toString();
  const message = `The database's encoding lacks the character "${character}", so no record can have it`;
  return new RowcauseError('BAD_USER_INPUT', message, { cause });
}
