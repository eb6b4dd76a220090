import { decodeProtectedHeader, errors, type JWTPayload, jwtVerify, SignJWT } from 'jose';
import { LRUCache } from 'lru-cache';
import { RowcauseError } from '../model/errors.ts';
import { issuerVerifier, JWKS_MAX_AGE_MS } from './issuer-keys.ts';
import { HttpRefusal, unauthenticated } from './refusals.ts';
import type { Settings } from './settings.ts';

/** What a good token says. */
export interface Identity {
  readonly subject: string;
  /** Whether it came from the issuer behind the JWKS, and not from a holder of our secret. */
  readonly outside: boolean;
  /** Its `exp`, in milliseconds. */
  readonly expiresAt: number;
}

const PUBLIC_KEY_ALGORITHMS = [
  ...['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`)),
  'EdDSA',
  'Ed25519',
];

/** How far an outside issuer's clock may be from ours. */
const CLOCK_SKEW_SECONDS = 30;
const CACHED_TOKEN_CHARACTERS = 16 * 1024 * 1024;

export async function signToken(settings: Settings, username: string, seconds = 12 * 3600): Promise<string> {
  if (!settings.jwtSecret) {
    throw new RowcauseError(
      'INVALID_SETTING',
      'Tokens come from the issuer at ROWCAUSE_JWKS_URL. To make them here too, set ROWCAUSE_JWT_SECRET.',
    );
  }
  return new SignJWT({ sub: username, iss: settings.jwtIssuer, aud: settings.jwtAudience })
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .setIssuedAt()
    .setExpirationTime(`${seconds}s`)
    .sign(Buffer.from(settings.jwtSecret));
}

function refusalFor(error: unknown): HttpRefusal {
  if (error instanceof HttpRefusal) return error;
  if (error instanceof errors.JWTExpired) return unauthenticated('The token has expired');
  if (error instanceof errors.JWTClaimValidationFailed) {
    return unauthenticated(`The token's "${error.claim}" claim is missing or wrong`);
  }
  return unauthenticated('The token is malformed, or is not signed with an accepted key');
}

/** Checks tokens, and remembers the good ones until they expire. */
export function createVerifier(settings: Settings): (token: string) => Promise<Identity> {
  const secret = settings.jwtSecret && Buffer.from(settings.jwtSecret);
  const claims = { issuer: settings.jwtIssuer, audience: settings.jwtAudience, requiredClaims: ['exp'] };
  const verifyOutside =
    settings.jwksUrl &&
    issuerVerifier(settings.jwksUrl, {
      ...claims,
      algorithms: PUBLIC_KEY_ALGORITHMS,
      clockTolerance: CLOCK_SKEW_SECONDS,
    });
  const verified = new LRUCache<string, Identity & { until: number }>({
    maxSize: CACHED_TOKEN_CHARACTERS,
    sizeCalculation: (_identity, token) => token.length,
  });

  function identityIn(payload: JWTPayload, outside: boolean) {
    const claim = outside ? settings.jwksClaim : 'sub';
    const subject = payload[claim];
    if (typeof subject !== 'string')
      throw unauthenticated(`The token's "${claim}" claim is missing or wrong`);
    const expiresAt = Number(payload.exp) * 1000;
    const until = Math.min(expiresAt, outside ? Date.now() + JWKS_MAX_AGE_MS : Infinity);
    return { subject, outside, expiresAt, until };
  }

  async function verify(token: string) {
    if (secret && decodeProtectedHeader(token).alg === 'HS256') {
      const { payload } = await jwtVerify(token, secret, { ...claims, algorithms: ['HS256'] });
      return identityIn(payload, false);
    }
    if (!verifyOutside) throw new errors.JOSEAlgNotAllowed();
    return identityIn(await verifyOutside(token), true);
  }

  return async (token) => {
    const known = verified.get(token);
    if (known && Date.now() < known.until) return known;
    const identity = await verify(token).catch((error: unknown) => Promise.reject(refusalFor(error)));
    verified.set(token, identity);
    return identity;
  };
}
