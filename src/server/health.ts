import type { Engine } from '../records/engine.ts';
import type { Route } from './route.ts';

/** The process is alive, whatever the database is doing. */
export const livenessRoute: Route = { path: '/healthz', handle: () => Response.json({ status: 'ok' }) };

/** The gateway can catch up with the database, which is how every request begins. */
export function readinessRoute(engine: Engine): Route {
  return {
    path: '/readyz',
    async handle(_request, exchange) {
      try {
        await engine.currentOrg();
        return Response.json({ status: 'ok' });
      } catch (error) {
        exchange.logFault(error);
        return Response.json({ status: 'unavailable' }, { status: 503 });
      }
    },
  };
}
