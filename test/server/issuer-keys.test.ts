import { generateKeyPairSync, sign } from 'node:crypto';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '../../src/server/listen.ts';
import { settingsFromEnvironment } from '../../src/server/settings.ts';
import { createVerifier } from '../../src/server/tokens.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => vi.useRealTimers());
const skipAhead = (seconds: number) => vi.setSystemTime(Date.now() + seconds * 1000);
const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

async function newKey(kid?: string, alg = 'ES256') {
  const { publicKey, privateKey } = await generateKeyPair(alg, { extractable: true });
  return {
    jwk: { ...(await exportJWK(publicKey)), kid },
    privateKey,
    sign: (claims = {}) =>
      new SignJWT({ sub: 'ann', iss: 'idp', aud: 'rowcause', exp: inSeconds(3600), ...claims })
        .setProtectedHeader({ alg, kid })
        .sign(privateKey),
  };
}

const publishing = (...keys) => ({ status: 200, body: JSON.stringify({ keys: keys.map(({ jwk }) => jwk) }) });

/** An issuer on loopback, and what a gateway that trusts it says to a token. */
async function issuerOf(...keys) {
  const issuer = { reply: publishing(...keys), fetches: 0 };
  const { url, drain } = await listen(
    (_request, response) => {
      issuer.fetches++;
      if (issuer.reply.status === 0) response.destroy();
      else response.writeHead(issuer.reply.status).end(issuer.reply.body);
    },
    0,
    '127.0.0.1',
  );
  onTestFinished(drain);
  const settings = {
    ...settingsFromEnvironment({}),
    jwksUrl: url,
    jwtIssuer: 'idp',
    jwtAudience: 'rowcause',
  };
  const verify = createVerifier(settings);
  const verdict = async (token: Promise<string>) =>
    verify(await token).then(
      ({ subject }) => subject,
      ({ status, message }) => `${status} ${message}`,
    );
  return { issuer, verdict };
}

const NOT_SIGNED = '401 The token is malformed, or is not signed with an accepted key';
const UNAVAILABLE = "503 The issuer's keys cannot be fetched";

test("the issuer's clock may be half a minute from ours, and no more", async () => {
  const key = await newKey('one');
  const { verdict } = await issuerOf(key);
  expect(await verdict(key.sign({ nbf: inSeconds(29), iat: inSeconds(29) }))).toBe('ann');
  expect(await verdict(key.sign({ nbf: inSeconds(31) }))).toBe(
    `401 The token's "nbf" claim is missing or wrong`,
  );
  const late = key.sign({ exp: inSeconds(-29) });
  expect(await verdict(late)).toBe('ann');
  skipAhead(2);
  expect(await verdict(late)).toBe('401 The token has expired');
});

test('a token with no kid is tried against each key', async () => {
  const [first, second, stranger] = [await newKey(), await newKey(), await newKey()];
  const { verdict } = await issuerOf(first, second);
  expect([await verdict(first.sign()), await verdict(second.sign())]).toEqual(['ann', 'ann']);
  expect(await verdict(stranger.sign())).toBe(NOT_SIGNED);
  expect(await verdict(second.sign({ exp: 1 }))).toBe('401 The token has expired');
  expect(await verdict(second.sign({ aud: 'other' }))).toContain('"aud"');
});

const shortRsa = () => generateKeyPairSync('rsa', { modulusLength: 1024 });

test.each([
  ['a short RSA key', 'RS256', async () => shortRsa().publicKey.export({ format: 'jwk' })],
  ['an empty RSA key', 'RS256', async () => ({ kty: 'RSA', n: '', e: '' })],
  ['a point off its curve', 'ES256', async () => ({ kty: 'EC', crv: 'P-256', x: 'AA', y: 'AA' })],
  ['a private key', 'ES256', async () => exportJWK((await newKey()).privateKey)],
])('%s in the set hides no other key, known or new', async (_what, alg, make) => {
  const [unusable, first, second] = [
    { jwk: await make() },
    await newKey(undefined, alg),
    await newKey(undefined, alg),
  ];
  const { issuer, verdict } = await issuerOf(unusable);
  expect(await verdict(second.sign())).toBe(NOT_SIGNED);
  issuer.reply = publishing(unusable, first, second);
  skipAhead(1);
  expect([await verdict(second.sign()), await verdict(first.sign())]).toEqual(['ann', 'ann']);
  expect(issuer.fetches).toBe(2);
});

test('a token that is signed with a short RSA key is refused', async () => {
  const { publicKey, privateKey } = shortRsa();
  const { verdict } = await issuerOf({ jwk: publicKey.export({ format: 'jwk' }) });
  const text = (await (await newKey(undefined, 'RS256')).sign()).replace(/\.[^.]*$/, '');
  const signature = sign('sha256', Buffer.from(text), privateKey).toString('base64url');
  expect(await verdict(Promise.resolve(`${text}.${signature}`))).toBe(NOT_SIGNED);
});

test('a new key with no kid is picked up, with one fetch a second at most', async () => {
  const [old, next, stranger] = [await newKey(), await newKey(), await newKey()];
  const { issuer, verdict } = await issuerOf(old);
  expect(await verdict(old.sign())).toBe('ann');
  issuer.reply = publishing(next);
  skipAhead(2);
  expect(await verdict(next.sign())).toBe('ann');
  for (let tries = 0; tries < 5; tries++) expect(await verdict(stranger.sign())).toBe(NOT_SIGNED);
  expect(issuer.fetches).toBe(2);
});

test.each([
  ['answers 500', { status: 500, body: '' }],
  ['answers with a page', { status: 200, body: '<html>' }],
  ['answers with other JSON', { status: 200, body: '{}' }],
  ['hangs up', { status: 0, body: '' }],
])('an issuer that %s is asked once a second, until it is back', async (_how, failure) => {
  const [known, next] = [await newKey('known'), await newKey('next')];
  const { issuer, verdict } = await issuerOf(known);
  const fetchesForFive = async (key) => {
    const before = issuer.fetches;
    for (let tries = 0; tries < 5; tries++) expect(await verdict(key.sign())).toBe(UNAVAILABLE);
    return issuer.fetches - before;
  };

  issuer.reply = failure;
  expect(await fetchesForFive(known)).toBe(1);
  issuer.reply = publishing(known);
  skipAhead(1);
  expect(await verdict(known.sign())).toBe('ann');

  issuer.reply = failure;
  skipAhead(1);
  expect(await fetchesForFive(next)).toBe(1);
  expect(await verdict(known.sign({ jti: 'another' }))).toBe('ann');
});
