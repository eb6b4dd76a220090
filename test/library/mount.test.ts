import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import fastify from 'fastify';
import postgres from 'postgres';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createRowcause, type Rowcause } from '../../src/index.ts';
import { createOrg, openOrg, type TestOrg } from '../support/org.ts';
import { ask, ENV, embed, headersOf, SALES } from './embed.ts';

async function listening(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${server.address().port}`, send: fetch };
}

async function inFastify({ handler }: Rowcause, base: string) {
  const app = fastify({ forceCloseConnections: true }).all(`${base}/*`, handler);
  onTestFinished(() => app.close());
  return { origin: await app.listen({ port: 0, host: '127.0.0.1' }), send: fetch };
}

const inExpress =
  (...parsers) =>
  ({ handler }: Rowcause, base: string) =>
    listening(express().use(base || '/', ...parsers, handler));

const HOSTS = {
  "Node's http": ({ handler }) => listening(handler),
  Express: inExpress(),
  'Express behind a JSON parser': inExpress(express.json(), express.urlencoded({ extended: true })),
  'Express behind a raw parser': inExpress(express.raw({ type: '*/*' })),
  'Express behind a parser of something else': inExpress(express.text()),
  Fastify: inFastify,
  fetch: (rowcause) => ({
    origin: 'http://localhost',
    send: (url, init) => rowcause.fetch(new Request(url, init)),
  }),
};

let org: TestOrg;
beforeAll(async () => {
  org = await openOrg(SALES);
});
afterAll(() => org.close());

describe.each(['', '/api/crm'])('under "%s"', (basePath) => {
  let rowcause: Rowcause;
  beforeAll(async () => {
    const env = { ...ENV, ROWCAUSE_MAX_BODY_BYTES: '2000' };
    rowcause = await createRowcause({ databaseUrl: org.url, env, basePath, worker: false });
  });
  afterAll(() => rowcause.close());

  test.each(Object.keys(HOSTS))('it serves in %s', async (host) => {
    const { origin, send } = await HOSTS[host](rowcause, basePath);
    const [base, headers] = [origin + basePath, await headersOf('cy')];
    const post = (body: string, more = {}) =>
      send(`${base}/graphql`, { method: 'POST', headers: { ...headers, ...more }, body });
    const query = '{ Account(where: { Name: { ne: "Zoë" } }) { nodes { Name } } }';
    const data = { Account: { nodes: [{ Name: 'core' }] } };

    const posted = await post(JSON.stringify({ query }, null, 2));
    expect(posted).toBeInstanceOf(Response);
    expect(posted.headers.get('cache-control')).toBe('no-store');
    expect(await posted.json()).toEqual({ data });
    const got = await send(`${base}/graphql?${new URLSearchParams({ query })}`, { headers });
    expect(await got.json()).toEqual({ data });

    expect((await post(JSON.stringify({ query }), { authorization: 'Bearer forged' })).status).toBe(401);
    expect((await (await post('{}')).json()).errors[0].message).toBe('Must provide query string.');
    expect((await post(JSON.stringify({ query: query.padEnd(3000) }))).status).toBe(413);
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    expect((await post(String(new URLSearchParams({ query })), form)).status).toBe(415);
    expect((await send(`${base}/readyz`)).status).toBe(200);
    const { headers: moved } = await send(`${base}/console/`, { redirect: 'manual' });
    expect(new URL(moved.get('location'), `${base}/console/`).href).toBe(`${base}/console`);
    expect((await send(`${base}/metrics`)).ok).toBe(false);
    for (const path of basePath ? ['/graphql', `${basePath}x/graphql`] : ['/nothing'])
      expect((await send(origin + path)).status).toBe(404);

    const rest = `${base}/services/data/v60.0`;
    const { identity } = await (await send(rest, { headers })).json();
    expect((await (await send(identity, { headers })).json()).user_id).toBe(org.id('cy'));
    const body = JSON.stringify({ Description: host });
    const patched = await send(`${rest}/sobjects/Account/${org.id('core')}`, {
      method: 'PATCH',
      headers,
      body,
    });
    expect(patched.status).toBe(204);
    expect(await (await rowcause.as('cy')).get('Account', org.id('core'))).toMatchObject({
      Description: host,
    });
  });
});

test("Fastify's own headers are sent too", async () => {
  const app = fastify().all('/*', (await embed(org)).handler);
  app.addHook('onRequest', async (_, reply) => void reply.header('x-frame-options', 'deny'));
  onTestFinished(() => app.close());
  const { status, headers } = await fetch(`${await app.listen({ port: 0, host: '127.0.0.1' })}/healthz`);
  expect([status, headers.get('x-frame-options')]).toEqual([200, 'deny']);
});

test('close() lets a write finish, refuses new work, and leaves no connection', async () => {
  const org = await createOrg(SALES);
  const sql = postgres(org.url, { max: 1 });
  onTestFinished(() => sql.end());
  let [entered, release] = [];
  const inHook = new Promise((resolve) => (entered = resolve));
  const released = new Promise<void>((resolve) => (release = resolve));
  const rowcause = await embed(org, {
    databaseUrl: `${org.url}?application_name=embedded`,
    worker: true,
    hooks: {
      Account() {
        entered();
        return released;
      },
    },
  });
  const connections = async () =>
    (
      await sql`select from pg_stat_activity where application_name = 'embedded' and datname = current_database()`
    ).length;
  const cy = await rowcause.as('cy');
  const write = ask(rowcause, 'cy', 'mutation { insertAccount(records: [{ Name: "last" }]) { success } }');
  await inHook;
  expect(await connections()).toBeGreaterThan(0);

  const closed = rowcause.close();
  expect((await ask(rowcause, 'cy', '{ me { Id } }')).status).toBe(503);
  await expect(cy.count('Account')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  release();
  expect((await write).data).toEqual({ insertAccount: [{ success: true }] });
  await Promise.all([closed, rowcause.close()]);
  await expect.poll(connections).toBe(0);
});

test.each([
  [{ basePath: 'crm/' }, 'options.basePath: must be a path such as /crm'],
  [{ databaseURL: 'postgres://localhost' }, 'Unrecognized key: "databaseURL"'],
  [{ databaseUrl: 'localhost' }, 'DATABASE_URL must look like postgres://'],
  [{ env: { ROWCAUSE_MAX_DEPTH: 'deep' } }, 'ROWCAUSE_MAX_DEPTH must be a whole number'],
  [{ hooks: { Cases() {} } }, 'The hook on "Cases" would never run: there is no such object'],
  [{ hooks: { CaseShare() {} } }, 'shares have no hooks'],
  [{ recalculations: { 'Case.Nope__c': () => [] } }, 'There is no sharing reason "Case.Nope__c"'],
])('it does not start with %o', async (options, message) => {
  await expect(embed(org, options)).rejects.toThrow(message);
});
