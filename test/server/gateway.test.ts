import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { sql } from 'drizzle-orm';
import { auditServer } from 'graphql-http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../support/database.ts';
import { as, insert, openEngine, serve } from './gateway.ts';

const engine = await openEngine();
const admin = await as('admin');
const { url, gateway, ask, post, logged } = await serve(engine);

describe('GraphQL over HTTP', () => {
  test('passes the graphql-http audit', async () => {
    const results = await auditServer({ url: `${url}/graphql` });
    expect(results.length).toBeGreaterThan(50);
    expect(
      results.flatMap((result) => (result.status === 'ok' ? [] : [`${result.name}: ${result.reason}`])),
    ).toEqual([]);
  });

  test('answers as a fetch-style handler too', async () => {
    const response = await gateway.fetch(
      new Request('http://localhost/graphql?query={me{Username}}', { headers: admin }),
    );
    expect(await response.json()).toEqual({ data: { me: { Username: 'admin' } } });
    expect(response.headers.get('cache-control')).toBe('no-store');
  });

  test('a number keeps the digits that a double would lose', async () => {
    const mutation =
      'mutation ($n: Decimal) { insertAccount(records: [{ Name: \\"Big\\", AnnualRevenue: $n }]) { id } }';
    await post(`{"query": "${mutation}", "variables": {"n": 9007199254740993}}`, admin);
    const { data } = await ask(
      '{ Account(where: { Name: { eq: "Big" } }) { nodes { AnnualRevenue } } }',
      admin,
    );
    expect(data.Account.nodes).toEqual([{ AnnualRevenue: '9007199254740993' }]);
  });

  test('a subscription arrives as server-sent events', async () => {
    const { data } = await ask('mutation { recalculateSharing(object: "Lead") { id } }', admin);
    await engine.startWorker();
    const query = `subscription { job(id: "${data.recalculateSharing.id}") { state } }`;
    const response = await fetch(`${url}/graphql?${new URLSearchParams({ query })}`, {
      headers: { ...admin, accept: 'text/event-stream' },
    });
    expect(await response.text()).toMatch(
      /data: \{"data":\{"job":\{"state":"Completed"\}\}\}\n\n(:\n\n)*event: complete/,
    );
  });

  test('a form, which any web page could post, is refused', async () => {
    const reply = await post('query={__typename}', { 'content-type': 'application/x-www-form-urlencoded' });
    expect(reply.status).toBe(415);
  });

  test('GraphiQL loads nothing from elsewhere, and holds no token', async () => {
    const response = await fetch(`${url}/graphql`, { headers: { accept: 'text/html' } });
    const page = await response.text();
    expect(response.headers.get('content-security-policy')).toContain("default-src 'none'");
    expect(page).toContain('renderYogaGraphiQL');
    expect(page).not.toMatch(/eyJhbGci/);
  });
});

describe('errors', () => {
  test.each([
    ['{', 'GRAPHQL_PARSE_FAILED'],
    ['{ nothing }', 'GRAPHQL_VALIDATION_FAILED'],
    ['query ($n: Int!) { Account(first: $n) { totalCount } }', 'BAD_USER_INPUT'],
    ['{ Account(after: "nonsense") { nodes { Id } } }', 'INVALID_CURSOR'],
  ])('%s has the code %s', async (query, code) => {
    expect((await ask(query, admin)).error.code).toBe(code);
  });

  test('a fault is masked, and logged under the request id with no SQL, value or stack', async () => {
    await engine.db.execute(sql`alter table rowcause_record."Campaign" rename to "Broken"`);
    const query = '{ Campaign(where: { Name: { eq: "hush" } }) { nodes { Id } } }';
    const reply = await ask(query, { ...admin, 'x-request-id': 'req-1' });
    expect(reply.error).toEqual({ code: 'INTERNAL_SERVER_ERROR', message: 'Unexpected error.' });
    expect(reply.headers.get('x-request-id')).toBe('req-1');
    const entries = logged.filter(({ requestId }) => requestId === 'req-1');
    expect(entries).toMatchObject([
      {
        level: 'error',
        fault: { code: '42P01', message: 'relation "rowcause_record.Campaign" does not exist' },
      },
      { msg: 'request', method: 'POST', route: '/graphql', userId: expect.stringMatching(/^005/) },
    ]);
    expect(JSON.stringify(logged)).not.toMatch(/select |hush|eyJ| at /i);
  });

  test('an unknown path gets 404, and is not written to the log', async () => {
    expect((await fetch(`${url}/nowhere?oauth_token=hush`)).status).toBe(404);
    expect(JSON.stringify(logged)).not.toMatch(/nowhere|hush/);
  });
});

describe('CORS', () => {
  const allowed = async (base: string, origin: string) => {
    const headers = { origin, 'access-control-request-method': 'POST' };
    const response = await fetch(`${base}/graphql`, { method: 'OPTIONS', headers });
    return response.headers.get('access-control-allow-origin');
  };

  test('is closed unless set, and then open to the listed origins only', async () => {
    const open = await serve(engine, { corsOrigins: ['https://app.example'] });
    expect(await allowed(url, 'https://app.example')).toBeNull();
    expect(await allowed(open.url, 'https://app.example')).toBe('https://app.example');
    expect(await allowed(open.url, 'https://other.example')).toBeNull();
  });
});

describe('/metrics', () => {
  test('is open on loopback', async () => {
    const local = await serve(engine, {}, { loopbackOnly: true });
    await local.ask('{ __typename }');
    const text = await (await fetch(`${local.url}/metrics`)).text();
    expect(text).toContain('rowcause_request_duration_seconds_count{route="/graphql",status="200"} 1\n');
    expect(text).toContain('rowcause_database_up 1\n');
    expect(text).toContain('rowcause_jobs{state="Failed"} 0\n');
    expect(text).toMatch(/^rowcause_share_rows\{object="Account"\} \d+$/m);
    expect(text).toMatch(/^rowcause_cache_bytes \d+$/m);
  });

  test('needs its token elsewhere', async () => {
    const metricsToken = 'm'.repeat(32);
    const guarded = await serve(engine, { metricsToken });
    const status = async (base: string, headers = {}) => (await fetch(`${base}/metrics`, { headers })).status;
    expect(await status(url)).toBe(403);
    expect(await status(guarded.url, admin)).toBe(401);
    expect(await status(guarded.url, { authorization: `Bearer ${metricsToken}` })).toBe(200);
  });
});

/** A way to the database that the test can cut, and open again. */
async function cableTo(database: string) {
  const url = new URL(database);
  const target = { host: url.hostname, port: Number(url.port || 5432) };
  const sockets = new Set<Socket>();
  const server = createServer((client) => {
    const upstream = connect(target);
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as { port: number };
  url.host = `127.0.0.1:${port}`;
  return {
    url: url.href,
    cut() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
    mend: () => once(server.listen(port, '127.0.0.1'), 'listening'),
  };
}

test('while the database is away the gateway answers 503, never from its cache, and then recovers', async () => {
  const cable = await cableTo(await createDatabase());
  onTestFinished(cable.cut);
  const remote = await openEngine(cable.url);
  await insert(remote, 'Account', { Name: 'Acme' });
  const far = await serve(remote);
  const count = () => far.ask('{ Account { totalCount } }', admin);
  const status = async (path: string) => (await fetch(far.url + path)).status;
  expect((await count()).data).toEqual({ Account: { totalCount: 1 } });

  cable.cut();
  expect(await count()).toMatchObject({ status: 503, data: undefined, error: { code: 'UNAVAILABLE' } });
  expect([await status('/healthz'), await status('/readyz')]).toEqual([200, 503]);

  await cable.mend();
  await expect.poll(() => status('/readyz'), { timeout: 60_000 }).toBe(200);
  expect((await count()).data).toEqual({ Account: { totalCount: 1 } });
});
