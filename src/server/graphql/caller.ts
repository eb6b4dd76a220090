import { GraphQLError, NoSchemaIntrospectionCustomRule } from 'graphql';
import { isAsyncIterable, type Plugin, type YogaInitialContext } from 'graphql-yoga';
import { type Context, createContext } from '../../graphql/context.ts';
import type { Caller } from '../authenticate.ts';
import { useStreamCheck } from './streams.ts';

const callers = new WeakMap<Request, Caller>();

/** For a request that has passed `useCaller`. */
export function callerOf(request: Request): Caller {
  const caller = callers.get(request);
  if (!caller) throw new Error('The request has not been authenticated');
  return caller;
}

/** Authenticates each request before its body is read, and puts the caller's context into the schema's. */
export function useCaller<ServerContext extends object>(
  authenticate: (request: Request, serverContext: ServerContext) => Promise<Caller>,
): Plugin<Context, ServerContext> {
  return {
    ...useStreamCheck<YogaInitialContext>(({ request }) => callerOf(request)),
    async onRequestParse({ request, serverContext }) {
      callers.set(request, await authenticate(request, serverContext));
    },
    onContextBuilding({ context, extendContext }) {
      extendContext(createContext(callerOf(context.request).session));
    },
  };
}

function isGuest(request: Request): boolean {
  const { session } = callerOf(request);
  return !session || session.viewer.user.audience === 'guest';
}

function withoutSuggestion({ message, nodes, path, extensions }: GraphQLError): GraphQLError {
  return new GraphQLError(message.replace(/ Did you mean .*\?$/, ''), { nodes, path, extensions });
}

/** Keeps the schema from guests: no introspection, and no names suggested in errors. */
export function useNoGuestIntrospection(): Plugin {
  return {
    onValidate({ context, addValidationRule }) {
      if (isGuest(context.request)) addValidationRule(NoSchemaIntrospectionCustomRule);
    },
    onExecutionResult({ request, result, setResult }) {
      if (!result || isAsyncIterable(result) || !result.errors || !isGuest(request)) return;
      const errors = result.errors.map((error) => (error.path ? error : withoutSuggestion(error)));
      setResult({ ...result, errors });
    },
  };
}
