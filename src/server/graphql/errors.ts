import { type ExecutionResult, GraphQLError } from 'graphql';
import { isAsyncIterable, mapAsyncIterator, type Plugin } from 'graphql-yoga';
import { FAULT, HttpRefusal, refusalOf } from '../refusals.ts';
import type { Exchange } from '../route.ts';

/** What was thrown, under GraphQL's own wrappers. */
function thrown(error: unknown): unknown {
  return error instanceof GraphQLError && error.originalError ? thrown(error.originalError) : error;
}

/** The errors that were hidden from callers, by what they were shown instead. */
const faults = new WeakMap<GraphQLError, unknown>();

/** Gives every error a stable code, and keeps its message only if that was written for the caller. */
export function maskError(error: unknown): GraphQLError {
  const cause = thrown(error);
  const located = error instanceof GraphQLError ? error : undefined;
  if (located && cause instanceof GraphQLError) {
    located.extensions.code ??= 'BAD_USER_INPUT';
    return located;
  }
  const refusal = refusalOf(cause);
  const { code, message } = refusal ?? FAULT;
  const http =
    refusal instanceof HttpRefusal ? { status: refusal.status, headers: refusal.headers } : undefined;
  const masked = new GraphQLError(refusal === cause ? (located?.message ?? message) : message, {
    nodes: located?.nodes,
    path: located?.path,
    extensions: { code, http: http ?? located?.extensions.http, unexpected: !refusal },
  });
  if (!refusal || code === 'UNAVAILABLE') faults.set(masked, cause);
  return masked;
}

/** Logs what `maskError` hid, which is not told which request it works for. */
export function useFaultLog(): Plugin<object, { exchange: Exchange }> {
  return {
    onResultProcess({ result, setResult, serverContext: { exchange } }) {
      const log = <Result extends ExecutionResult<unknown, unknown>>(each: Result): Result => {
        // One failed statement fails the field of every row that waited for it.
        const causes = new Set(each.errors?.map((error) => faults.get(error)));
        for (const cause of causes) if (cause !== undefined) exchange.logFault(cause);
        return each;
      };
      if (isAsyncIterable(result)) setResult(mapAsyncIterator(result, log));
      else if (!Array.isArray(result)) log(result);
    },
  };
}
