import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { isIPv6 } from 'node:net';
import { RowcauseError } from '../model/errors.ts';
import { codeOf } from './refusals.ts';

export interface Listener {
  /** Where a browser on this machine finds it. */
  readonly url: string;
  /** Takes no more connections, and lets the requests under way finish. */
  drain(): Promise<void>;
}

/** Then what is still open, such as a subscription, is cut. */
const DRAIN_MS = 8000;
/** Longer than load balancers keep an idle connection, or they would reuse one as it closes. */
const KEEP_ALIVE_MS = 65_000;
/** SOQL travels in the URL, which counts as a header. Salesforce takes 16 kB of it, and Node only that much in all. */
const MAX_HEADER_BYTES = 64 * 1024;

export async function listen(handler: RequestListener, port: number, host: string): Promise<Listener> {
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, maxHeaderSize: MAX_HEADER_BYTES },
    (request, response) => {
      if (!server.listening) response.setHeader('connection', 'close');
      handler(request, response);
    },
  );
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'it is in use' : codeOf(error);
    throw new RowcauseError(
      'INVALID_SETTING',
      `Cannot listen on ${host} port ${port}: ${cause}. Name another with --host or --port.`,
    );
  });
  const address = server.address();
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return {
    url: `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${typeof address === 'object' ? address?.port : port}`,
    async drain() {
      const idle = setInterval(() => server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      await once(server.close(), 'close');
      clearInterval(idle);
      clearTimeout(deadline);
    },
  };
}
