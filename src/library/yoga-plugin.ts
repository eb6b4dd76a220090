import { IncomingMessage } from 'node:http';
import type { GraphQLError } from 'graphql';
import { handleStreamOrSingleExecutionResult, type Plugin } from 'graphql-yoga';
import { RowcauseError } from '../model/errors.ts';
import type { Authenticate, Caller } from '../server/authenticate.ts';
import { maskError } from '../server/graphql/errors.ts';
import { useStreamCheck } from '../server/graphql/streams.ts';
import { refusalOf } from '../server/refusals.ts';
import type { Lifetime } from './lifetime.ts';
import { recordsFor } from './records.ts';
import type { RowcauseContext } from './types/rowcause.ts';

const CALLER = Symbol('caller');
type PluginContext = RowcauseContext & { readonly [CALLER]?: Caller };

/** Yoga would mask a refusal as an unexpected error. All other errors are the application's to handle. */
function unmasked(error: GraphQLError): GraphQLError {
  return error.originalError instanceof RowcauseError ? maskError(error) : error;
}

function addressIn(context: object): string | undefined {
  return 'req' in context && context.req instanceof IncomingMessage
    ? context.req.socket.remoteAddress
    : undefined;
}

export function createYogaPlugin(authenticate: Authenticate, { run }: Lifetime): Plugin<PluginContext> {
  return {
    onPluginInit: ({ addPlugin }) => addPlugin(useStreamCheck<PluginContext>((context) => context[CALLER])),
    async onContextBuilding({ context, extendContext }) {
      const { headers, signal } = context.request;
      try {
        const caller = await run(() => authenticate(headers, addressIn(context), signal));
        extendContext({ records: recordsFor(caller.session, run), [CALLER]: caller });
      } catch (error) {
        throw refusalOf(error) ? maskError(error) : error;
      }
    },
    onExecute: () => ({ onExecuteDone: showRefusals }),
    onSubscribe: () => ({ onSubscribeResult: showRefusals }),
  };
}

function showRefusals(payload: Parameters<typeof handleStreamOrSingleExecutionResult>[0]) {
  return handleStreamOrSingleExecutionResult(payload, ({ result, setResult }) => {
    if (result.errors) setResult({ ...result, errors: result.errors.map(unmasked) });
  });
}
