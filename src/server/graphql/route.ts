import type { DocumentNode } from 'graphql';
import { createYoga, shouldRenderGraphiQL } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import type { SchemaSource } from '../../graphql/schema.ts';
import type { Exchange, Route } from '../route.ts';
import type { Settings } from '../settings.ts';
import { callerOf, useCaller, useNoGuestIntrospection } from './caller.ts';
import { maskError, useFaultLog } from './errors.ts';
import { createGraphiql } from './graphiql.ts';
import { useLimits } from './limits.ts';
import { useExactParams } from './params.ts';

/** Yoga's own caches hold 1,024 queries of any size, and a syntax tree is many times its text. */
function cacheByQuery<Entry extends object>(): LRUCache<string, Entry> {
  return new LRUCache({
    maxSize: 500_000,
    maxEntrySize: 50_000,
    sizeCalculation: (_entry, query) => query.length + 100,
  });
}

export function graphqlRoute(settings: Settings, schemaFor: SchemaSource, welcomeQuery?: string): Route {
  const graphiql = createGraphiql(welcomeQuery);
  const yoga = createYoga<{ exchange: Exchange }>({
    schema: ({ request }) => schemaFor(callerOf(request).org),
    plugins: [
      useCaller<{ exchange: Exchange }>((_request, { exchange }) => exchange.authenticate()),
      useExactParams(settings),
      useLimits(settings),
      useFaultLog(),
      ...(settings.guestIntrospection ? [] : [useNoGuestIntrospection()]),
    ],
    maskedErrors: { maskError },
    parserAndValidationCache: {
      documentCache: cacheByQuery<DocumentNode>(),
      errorCache: cacheByQuery<Error>(),
    },
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: false,
    multipart: false,
  });
  return {
    path: '/graphql',
    handle: (request, exchange) =>
      shouldRenderGraphiQL(request) ? graphiql() : yoga.handleRequest(request, { exchange }),
  };
}
