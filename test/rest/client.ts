import { Connection } from 'jsforce';
import { serve } from '../server/gateway.ts';
import type { TestOrg } from '../support/org.ts';
import { tokenFor } from '../support/process.ts';

// jsforce would send even loopback requests to a proxy.
for (const name of ['http_proxy', 'https_proxy', 'HTTP_PROXY', 'HTTPS_PROXY']) delete process.env[name];

export const BASE = '/services/data/v62.0';

/** An org's REST API, on a loopback port. */
export async function serveRest({ engine }: Pick<TestOrg, 'engine'>, settings = {}) {
  const { url, logged } = await serve(engine, settings);

  /** The real jsforce, signed in as `user`. */
  const connect = async (user: string) =>
    new Connection({ instanceUrl: url, accessToken: await tokenFor(user), version: '62.0' });

  /** A bare request, for what jsforce hides or will not send. With a null user, it has no token. */
  async function send(user: string | null, request: string, body?: unknown, headers = {}) {
    const [method, path] = [request.split(' ')[0], request.slice(request.indexOf(' ') + 1)];
    const response = await fetch(url + (path.startsWith('/services') ? '' : BASE) + path, {
      method,
      headers: { ...(user && { authorization: `Bearer ${await tokenFor(user)}` }), ...headers },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  }

  const query = (user: string, soql: string, batchSize = 2000) =>
    send(user, `GET /query?q=${encodeURIComponent(soql)}`, undefined, {
      'sforce-query-options': `batchSize=${batchSize}`,
    });

  /** The body of each page of a query. An error ends them. */
  async function pages(user: string, soql: string, batchSize?: number) {
    const bodies = [(await query(user, soql, batchSize)).body];
    while (bodies.at(-1).nextRecordsUrl)
      bodies.push((await send(user, `GET ${bodies.at(-1).nextRecordsUrl}`)).body);
    return bodies;
  }

  return { url, logged, connect, send, query, pages };
}

/** A refusal on one line: `404 NOT_FOUND: There is no …`. */
export function refusal({ status, body }) {
  return `${status} ${body[0]?.errorCode}: ${body[0]?.message}`;
}
