import type { Caller } from './authenticate.ts';

/** What the gateway does for a route, on one request. */
export interface Exchange {
  /** Where the gateway is mounted: empty, or such as /crm. A route's request has it removed. */
  readonly basePath: string;
  authenticate(headers?: Pick<Headers, 'get'>): Promise<Caller>;
  /** Logs, under the request's id, an error that the route answers itself. */
  logFault(error: unknown): void;
}

export interface Route {
  /** With a final slash, it takes every path below too. It is the route's name in logs and metrics. */
  readonly path: string;
  /** What it throws becomes an `errorResponse`. */
  handle(request: Request, exchange: Exchange): Response | Promise<Response>;
}
