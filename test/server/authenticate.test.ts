import { eq } from 'drizzle-orm';
import { exportJWK, generateKeyPair, type JWTPayload, SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { rowsOf } from '../../src/model/org.ts';
import { listen } from '../../src/server/listen.ts';
import { setupAudit } from '../../src/store/schema.ts';
import { JWT_SECRET } from '../support/process.ts';
import { as, insert, openEngine, serve } from './gateway.ts';

const engine = await openEngine();
const adminProfile = rowsOf(await engine.currentOrg(), 'Profile').find(
  ({ values }) => values.Name === 'System Administrator',
);
const [ann, , , , zoe] = await insert(
  engine,
  'User',
  { Username: 'ann', LastName: 'Ash', FederationIdentifier: 'fed-ann', Email: 'ann@example.com' },
  { Username: 'bob', LastName: 'Birch', Email: 'twins@example.com' },
  { Username: 'bea', LastName: 'Birch', Email: 'twins@example.com' },
  { Username: 'gone', LastName: 'Gorse', IsActive: false },
  { Username: 'zoë 李', LastName: 'Li' },
  { Username: 'boss', LastName: 'Box', FederationIdentifier: 'fed-boss', ProfileId: adminProfile?.id },
);
await insert(engine, 'User', { Username: 'admin', FederationIdentifier: 'fed-admin' });

const ME = '{ me { Username } }';
const inAnHour = () => Math.floor(Date.now() / 1000) + 3600;
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
const signed = async (payload: JWTPayload, alg = 'HS256', secret = JWT_SECRET) =>
  bearer(await new SignJWT(payload).setProtectedHeader({ alg }).sign(Buffer.from(secret)));

function skipAhead(seconds: number) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + seconds * 1000 });
}
afterEach(() => vi.useRealTimers());

describe('with a secret', async () => {
  const { ask } = await serve(engine);

  test('the subject is a Username, in any case', async () => {
    expect((await ask(ME, await as('ANN'))).data).toEqual({ me: { Username: 'ann' } });
  });

  test.each([
    ['an unknown user', () => as('nobody'), 'The token names no active user'],
    ['an inactive user', () => as('gone'), 'The token names no active user'],
    ['an Id as the subject', () => as(String(ann)), 'The token names no active user'],
    ['a federation Id as the subject', () => as('fed-ann'), 'The token names no active user'],
    ['no expiry', () => signed({ sub: 'ann' }), `The token's "exp" claim is missing or wrong`],
    ['no subject', () => signed({ exp: inAnHour() }), `The token's "sub" claim is missing or wrong`],
    ['a past expiry', () => signed({ sub: 'ann', exp: 1 }), 'The token has expired'],
    [
      'another secret',
      () => signed({ sub: 'ann', exp: inAnHour() }, 'HS256', 'x'.repeat(32)),
      'accepted key',
    ],
    ['another algorithm', () => signed({ sub: 'ann', exp: inAnHour() }, 'HS512'), 'accepted key'],
    [
      'no signature',
      () => bearer(new UnsecuredJWT({ sub: 'ann', exp: inAnHour() }).encode()),
      'accepted key',
    ],
    ['text that is no token', () => bearer('hello'), 'accepted key'],
    ['another scheme', () => ({ authorization: 'Basic YTpi' }), 'must be: Bearer TOKEN'],
    ['an empty header', () => ({ authorization: '' }), 'must be: Bearer TOKEN'],
  ])('%s gets 401', async (_name, headers, message) => {
    const reply = await ask('{ __typename }', await headers());
    expect(reply).toMatchObject({ status: 401, data: undefined, error: { code: 'UNAUTHENTICATED' } });
    expect(reply.error.message).toContain(message);
    expect(reply.headers.get('www-authenticate')).toBe('Bearer');
  });

  test('a remembered token stops working when it expires, or when its user is deactivated', async () => {
    await insert(engine, 'User', { Username: 'temp', LastName: 'Thorn' });
    const [brief, temp] = [await signed({ sub: 'ann', exp: inAnHour() - 3540 }), await as('temp')];
    expect([(await ask(ME, brief)).status, (await ask(ME, temp)).status]).toEqual([200, 200]);
    await insert(engine, 'User', { Username: 'temp', IsActive: false });
    skipAhead(61);
    expect([(await ask(ME, brief)).status, (await ask(ME, temp)).status]).toEqual([401, 401]);
  });

  test('an administrator runs as another user, by Username or Id, and each request is audited', async () => {
    const admin = await as('admin');
    const utf8 = Buffer.from('zoë 李').toString('latin1');
    for (const name of [utf8, String(zoe)]) {
      expect((await ask(ME, { ...admin, 'rowcause-run-as': name })).data.me.Username).toBe('zoë 李');
    }
    const entries = await engine.db.select().from(setupAudit).where(eq(setupAudit.name, 'zoë 李'));
    expect(entries.filter(({ action }) => action === 'runAs').map(({ actor }) => actor)).toEqual([
      'admin',
      'admin',
    ]);
  });

  test('nobody else runs as anyone, and nobody runs as an inactive user', async () => {
    expect((await ask(ME, { ...(await as('ann')), 'rowcause-run-as': 'bob' })).status).toBe(403);
    expect((await ask(ME, { 'rowcause-run-as': 'bob' })).status).toBe(401);
    expect((await ask(ME, { ...(await as('admin')), 'rowcause-run-as': 'gone' })).status).toBe(401);
    expect((await ask(ME, { ...(await as('admin')), 'rowcause-run-as': '' })).status).toBe(401);
  });
});

describe('with a JWKS', async () => {
  const keyNamed = async (kid: string) => {
    const { publicKey, privateKey } = await generateKeyPair('ES256');
    const token = async (payload: JWTPayload) =>
      bearer(
        await new SignJWT({ iss: 'idp', aud: 'rowcause', exp: inAnHour(), ...payload })
          .setProtectedHeader({ alg: 'ES256', kid })
          .sign(privateKey),
      );
    return { jwk: { ...(await exportJWK(publicKey)), kid }, token };
  };
  const [old, next] = [await keyNamed('old'), await keyNamed('next')];
  let published: object[] | undefined = [old.jwk];
  const issuer = await listen(
    (_request, response) =>
      response.writeHead(published ? 200 : 500).end(JSON.stringify({ keys: published })),
    0,
    '127.0.0.1',
  );
  afterAll(issuer.drain);
  afterEach(() => {
    published = [old.jwk];
  });
  const jwks = { jwtSecret: undefined, jwksUrl: issuer.url, jwtIssuer: 'idp', jwtAudience: 'rowcause' };
  const { ask } = await serve(engine, jwks);

  test('the subject is the FederationIdentifier, and nothing else', async () => {
    expect((await ask(ME, await old.token({ sub: 'fed-ann' }))).data.me.Username).toBe('ann');
    expect((await ask(ME, await old.token({ sub: 'ann' }))).status).toBe(401);
  });

  test('issuer, audience and algorithm are enforced', async () => {
    const claims = { sub: 'fed-ann', iss: 'idp', aud: 'rowcause', exp: inAnHour() };
    expect((await ask(ME, await old.token({ ...claims, iss: 'other' }))).error.message).toContain('"iss"');
    expect((await ask(ME, await old.token({ ...claims, aud: 'other' }))).error.message).toContain('"aud"');
    expect((await ask(ME, await signed(claims, 'HS256', JSON.stringify(old.jwk)))).status).toBe(401);
  });

  test('the issuer never reaches the built-in admin', async () => {
    const byUsername = await serve(engine, { ...jwks, jwksUserField: 'Username' });
    const boss = await old.token({ sub: 'fed-boss' });
    expect((await ask(ME, await old.token({ sub: 'fed-admin' }))).status).toBe(401);
    expect((await byUsername.ask(ME, await old.token({ sub: 'Admin' }))).status).toBe(401);
    expect((await ask(ME, { ...boss, 'rowcause-run-as': 'admin' })).status).toBe(401);
    expect((await ask(ME, { ...boss, 'rowcause-run-as': 'ann' })).status).toBe(200);
  });

  test('settings name another claim and field, where a value that two users have names neither', async () => {
    const byEmail = await serve(engine, { ...jwks, jwksClaim: 'email', jwksUserField: 'Email' });
    expect((await byEmail.ask(ME, await old.token({ email: 'ann@example.com' }))).data.me.Username).toBe(
      'ann',
    );
    expect((await byEmail.ask(ME, await old.token({ email: 'twins@example.com' }))).status).toBe(401);
  });

  test('a new key is picked up, and a withdrawn one stops working', async () => {
    const rotating = await serve(engine, jwks);
    const [before, after] = [await old.token({ sub: 'fed-ann' }), await next.token({ sub: 'fed-ann' })];
    expect((await rotating.ask(ME, before)).status).toBe(200);
    published = [next.jwk];
    skipAhead(2);
    expect((await rotating.ask(ME, after)).status).toBe(200);
    skipAhead(300);
    expect((await rotating.ask(ME, before)).status).toBe(401);
  });

  test('an issuer that is down gives 503', async () => {
    published = undefined;
    const reply = await (await serve(engine, jwks)).ask(ME, await old.token({ sub: 'fed-ann' }));
    expect(reply).toMatchObject({ status: 503, error: { code: 'UNAVAILABLE' } });
  });
});
