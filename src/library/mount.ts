import { type IncomingHttpHeaders, IncomingMessage, type ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { createServerAdapter } from '@whatwg-node/server';
import type { Gateway } from '../server/gateway.ts';
import { errorResponse } from '../server/refusals.ts';
import type { Lifetime } from './lifetime.ts';
import type { Rowcause } from './types/rowcause.ts';

/** Express adds these. */
interface FrameworkRequest extends IncomingMessage {
  readonly originalUrl?: string;
  readonly protocol?: string;
  readonly body?: unknown;
}

/** Stands for every path that is not under the base path. No route has it. */
const ELSEWHERE = '/elsewhere';

function withoutBase(path: string, basePath: string): string {
  return path.startsWith(`${basePath}/`) ? path.slice(basePath.length) : ELSEWHERE;
}

/**
 * A body parser that ran first has used the stream up, so its result is written out again. The content type
 * stays, or a form that any web page may post would pass for JSON.
 */
function contentOf(raw: IncomingMessage, parsed: unknown): { headers: IncomingHttpHeaders; body: Readable } {
  if (!raw.readableEnded) return { headers: raw.headers, body: raw };
  const { 'content-length': length, ...headers } = raw.headers;
  const isAsSent = typeof parsed === 'string' || Buffer.isBuffer(parsed);
  const bytes = isAsSent ? parsed : length === '0' ? '' : (JSON.stringify(parsed) ?? '');
  return { headers, body: Readable.from([Buffer.from(bytes)]) };
}

/** Once its reply is hijacked, Fastify no longer sends the headers that its hooks have set, such as for CORS. */
function takeOver(response: Parameters<Rowcause['handler']>[1]): ServerResponse {
  if (!('raw' in response)) return response;
  response.hijack();
  for (const [name, value] of Object.entries(response.getHeaders())) {
    if (value !== undefined) response.raw.setHeader(name, value);
  }
  return response.raw;
}

/** The gateway, under a base path in someone else's server. */
export function mount(
  gateway: Gateway,
  basePath: string,
  { run }: Lifetime,
): Pick<Rowcause, 'fetch' | 'handler'> {
  const adapter = createServerAdapter<{ req?: IncomingMessage }>((request, context) =>
    run(async () => gateway.handleRequest(request, context)).catch(errorResponse),
  );
  return {
    async fetch(request) {
      const { origin, pathname, search } = new URL(request.url);
      const { method, headers, body, signal } = request;
      const url = origin + withoutBase(pathname, basePath) + search;
      const init = { method, headers, body, signal, duplex: 'half' };
      const response = await adapter.handleRequest(new Request(url, init), {});
      // Yoga has a Response class of its own, which frameworks that test for Node's would refuse.
      return new Response(response.body, { status: response.status, headers: response.headers });
    },
    handler(request, response) {
      const raw: FrameworkRequest = 'raw' in request ? request.raw : request;
      const { method, socket, protocol, originalUrl = raw.url ?? '/' } = raw;
      const content = contentOf(raw, 'raw' in request ? request.body : raw.body);
      const relocated = { method, socket, protocol, url: withoutBase(originalUrl, basePath), ...content };
      adapter.requestListener(Object.assign(new IncomingMessage(socket), relocated), takeOver(response));
    },
  };
}
