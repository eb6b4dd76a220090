import { Writable } from 'node:stream';
import { afterAll } from 'vitest';
import { Engine } from '../../src/records/engine.ts';
import { save } from '../../src/records/save.ts';
import { adminSession } from '../../src/records/session.ts';
import { createGateway, type GatewayOptions } from '../../src/server/gateway.ts';
import { listen } from '../../src/server/listen.ts';
import { createLogger } from '../../src/server/log.ts';
import { type Settings, settingsFromEnvironment } from '../../src/server/settings.ts';
import { createDatabase } from '../support/database.ts';
import { JWT_SECRET, tokenFor } from '../support/process.ts';

const closers: (() => Promise<void>)[] = [];
afterAll(async () => {
  for (const close of closers.reverse()) await close();
});

export async function openEngine(url?: string) {
  const engine = await Engine.open(url ?? (await createDatabase()));
  closers.push(() => engine.close());
  return engine;
}

/** Loads records as the administrator, and gives their Ids. */
export async function insert(engine: Engine, object: string, ...records: Record<string, unknown>[]) {
  const results = await save(await adminSession(engine), {
    object,
    operation: 'load',
    allOrNone: true,
    records,
  });
  return results.map(({ id, errors }) => {
    if (errors.length > 0) throw new Error(JSON.stringify(errors));
    return id;
  });
}

export async function as(username: string) {
  return { authorization: `Bearer ${await tokenFor(username)}` };
}

/** A gateway in this process, on a loopback port, with its log kept in `logged`. */
export async function serve(engine: Engine, given: Partial<Settings> = {}, options: GatewayOptions = {}) {
  const settings = { ...settingsFromEnvironment({}), jwtSecret: JWT_SECRET, ...given };
  const logged: Record<string, unknown>[] = [];
  const lines = new Writable({
    write(line, _encoding, done) {
      logged.push(JSON.parse(line));
      done();
    },
  });
  const gateway = createGateway(engine, settings, { log: createLogger('debug', lines), ...options });
  const { url, drain } = await listen(gateway, 0, '127.0.0.1');
  closers.push(drain);

  async function post(body: string, headers: Record<string, string> = {}) {
    const response = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body,
    });
    const { data, errors } = JSON.parse(await response.text());
    const error = errors && { code: errors[0].extensions?.code, message: errors[0].message };
    return { status: response.status, headers: response.headers, data, error };
  }
  const ask = (query: string, headers?: Record<string, string>, variables?: object) =>
    post(JSON.stringify({ query, variables }), headers);
  return { url, gateway, logged, post, ask };
}
