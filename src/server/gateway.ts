import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { createServerAdapter, useCORS } from '@whatwg-node/server';
import { type SchemaSource, schemaFor } from '../graphql/schema.ts';
import type { Engine } from '../records/engine.ts';
import { createAuthenticator } from './authenticate.ts';
import { consoleRoute } from './console.ts';
import { graphqlRoute } from './graphql/route.ts';
import { livenessRoute, readinessRoute } from './health.ts';
import { createLogger, type Logger } from './log.ts';
import { createMetrics } from './metrics.ts';
import { errorResponse, HttpRefusal } from './refusals.ts';
import { restRoute } from './rest.ts';
import type { Exchange, Route } from './route.ts';
import type { Settings } from './settings.ts';

export interface GatewayOptions {
  readonly log?: Logger;
  /** Only this machine can connect, so /metrics needs no token unless one is set. */
  readonly loopbackOnly?: boolean;
  /** What GraphiQL opens with. */
  readonly welcomeQuery?: string;
  /** Where it is mounted. Whoever mounts it takes this off each request's path. */
  readonly basePath?: string;
  /** By default, Rowcause's own schema. */
  readonly schemaFor?: SchemaSource;
}

/** A request listener for Node's http, and a fetch-style handler as `gateway.fetch`. */
export type Gateway = ReturnType<typeof createGateway>;

/** Under Node's http, the adapter passes on Node's own request. */
interface ServerContext {
  readonly req?: IncomingMessage;
}

const SLOW_MS = 1000;

const notFoundRoute: Route = {
  path: 'other',
  handle() {
    throw new HttpRefusal(404, 'NOT_FOUND', 'Nothing is here. GraphQL is at /graphql.');
  },
};

function findRoute(routes: readonly Route[], url: string): Route {
  const [, asked = '/'] = /^[^/]*\/\/[^/]*([^?#]*)/.exec(url) ?? [];
  const takes = ({ path }: Route) => path === asked || (path.endsWith('/') && `${asked}/`.startsWith(path));
  return routes.find(takes) ?? notFoundRoute;
}

/** A proxy's id is kept if it is plain enough for a log and a header. */
function requestIdOf(request: Request): string {
  const given = request.headers.get('x-request-id');
  return given && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

function corsPlugin(origins: readonly string[]) {
  return useCORS<ServerContext>((request) => {
    const origin = request.headers.get('origin') ?? '';
    const isAllowed = origins.includes('*') || origins.includes(origin);
    return isAllowed && { credentials: false, exposedHeaders: ['x-request-id', 'retry-after'], maxAge: 600 };
  });
}

export function createGateway(engine: Engine, settings: Settings, options: GatewayOptions = {}) {
  const { log = createLogger(settings.logLevel), loopbackOnly = false, basePath = '' } = options;
  const authenticate = createAuthenticator(engine, settings);
  const metrics = createMetrics(engine, settings, loopbackOnly);
  const routes = [
    graphqlRoute(settings, options.schemaFor ?? schemaFor, options.welcomeQuery),
    restRoute(settings),
    consoleRoute(),
    livenessRoute,
    readinessRoute(engine),
    metrics.route,
  ];

  async function handle(request: Request, { req }: ServerContext): Promise<Response> {
    const start = performance.now();
    const requestId = requestIdOf(request);
    const route = findRoute(routes, request.url);
    let userId: string | undefined;
    const exchange: Exchange = {
      basePath,
      async authenticate(headers = request.headers) {
        const caller = await authenticate(headers, req?.socket.remoteAddress, request.signal);
        userId = caller.session?.viewer.user.id;
        return caller;
      },
      logFault: (fault) => log.error({ requestId, route: route.path, userId, fault }, 'request failed'),
    };

    let response: Response;
    try {
      response = await route.handle(request, exchange);
    } catch (error) {
      response = errorResponse(error);
      if (response.status >= 500) exchange.logFault(error);
    }
    const { status, headers } = response;
    headers.set('x-request-id', requestId);
    headers.set('x-content-type-options', 'nosniff');
    // A reply that a cache kept would outlive a revocation.
    if (!headers.has('cache-control')) headers.set('cache-control', 'no-store');

    const ms = performance.now() - start;
    metrics.observeRequest(route.path, status, ms);
    // The route, never the URL: a query string can hold a token or a user's values.
    const entry = {
      requestId,
      method: request.method,
      route: route.path,
      status,
      userId,
      ms: Math.round(ms),
    };
    log[ms < SLOW_MS ? 'debug' : 'info'](entry, 'request');
    return response;
  }

  const { corsOrigins } = settings;
  return createServerAdapter<ServerContext>(handle, {
    plugins: corsOrigins.length > 0 ? [corsPlugin(corsOrigins)] : [],
  });
}
