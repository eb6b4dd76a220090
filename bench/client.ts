import { createHmac } from 'node:crypto';
import { Agent, request } from 'node:http';
import { JWT_SECRET, type Server } from './processes.ts';
import { GUEST } from './world/org.ts';

const agent = new Agent({ keepAlive: true });

function tokenFor(username: string): string {
  const encode = (value: object): string => Buffer.from(JSON.stringify(value)).toString('base64url');
  const signed = `${encode({ alg: 'HS256' })}.${encode({ sub: username, exp: 4_000_000_000, aud: 'postgraphile' })}`;
  return `${signed}.${createHmac('sha256', JWT_SECRET).update(signed).digest('base64url')}`;
}

/** A request that can be sent again and again. It resolves to the reply's text, and fails if that has errors. */
export function asking(
  server: Server,
  username: string,
  query: string,
  variables?: object,
): () => Promise<string> {
  const body = JSON.stringify({ query, variables });
  const headers = {
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(body),
    ...(username !== GUEST && { authorization: `Bearer ${tokenFor(username)}` }),
  };
  return () =>
    new Promise((resolve, reject) => {
      const options = {
        agent,
        headers,
        host: '127.0.0.1',
        port: server.port,
        path: '/graphql',
        method: 'POST',
      };
      request(options, (response) => {
        let text = '';
        response.setEncoding('utf8').on('data', (chunk) => {
          text += chunk;
        });
        response.on('end', () => {
          const failed = response.statusCode !== 200 || text.includes('"errors":');
          if (failed) reject(new Error(`${username} asked ${query}\nand got ${text.slice(0, 500)}`));
          else resolve(text);
        });
      })
        .on('error', reject)
        .end(body);
    });
}

/** The `data` of one request. */
export async function ask(...question: Parameters<typeof asking>) {
  return JSON.parse(await asking(...question)()).data;
}
