import {
  type CryptoKey,
  createRemoteJWKSet,
  customFetch,
  decodeProtectedHeader,
  errors,
  type JWSHeaderParameters,
  type JWTPayload,
  type JWTVerifyOptions,
  jwtVerify,
} from 'jose';
import { HttpRefusal } from './refusals.ts';

/** The longest that a key set, or a verdict reached with it, is trusted: the issuer may withdraw a key. */
export const JWKS_MAX_AGE_MS = 5 * 60_000;
/** A token with an unknown key fetches the set again, but no more often than this. */
const JWKS_COOLDOWN_MS = 1000;
const MIN_RSA_BITS = 2048;

/** jose cools down only after a fetch that worked, so it would ask a failing issuer once for each request. */
function fetchWithCooldown(): (url: string, init: RequestInit) => Promise<Response> {
  let notBefore = 0;
  return async (url, init) => {
    if (Date.now() < notBefore) throw new Error('The last try failed less than a second ago');
    try {
      return await fetch(url, init);
    } finally {
      notBefore = Date.now() + JWKS_COOLDOWN_MS;
    }
  };
}

function unavailable(cause: unknown): never {
  throw new HttpRefusal(503, 'UNAVAILABLE', "The issuer's keys cannot be fetched", { cause });
}

/** jose imports a shorter RSA key, and throws only when asked to verify with it. */
function isLongEnough({ algorithm }: CryptoKey): boolean {
  return !('modulusLength' in algorithm) || Number(algorithm.modulusLength) >= MIN_RSA_BITS;
}

/** Checks tokens against the key set at `url`. */
export function issuerVerifier(
  url: string,
  options: JWTVerifyOptions & { readonly algorithms: string[] },
): (token: string) => Promise<JWTPayload> {
  // Left to fetch by itself, jose would report a failed fetch and a malformed key alike.
  const keys = createRemoteJWKSet(new URL(url), {
    cacheMaxAge: Infinity,
    cooldownDuration: Infinity,
    [customFetch]: fetchWithCooldown(),
  });
  let fetchedAt = -Infinity;

  async function fetchIfOlderThan(milliseconds: number): Promise<void> {
    if (Date.now() < fetchedAt + milliseconds) return;
    await keys.reload().catch(unavailable);
    fetchedAt = Date.now();
  }

  /** A key that is malformed or too short counts as absent. */
  async function keysFitting(header: JWSHeaderParameters): Promise<CryptoKey[]> {
    const fitting: CryptoKey[] = [];
    try {
      fitting.push(await keys(header));
    } catch (error) {
      if (error instanceof errors.JWKSMultipleMatchingKeys) for await (const key of error) fitting.push(key);
    }
    return fitting.filter(isLongEnough);
  }

  async function* candidates(header: JWSHeaderParameters): AsyncGenerator<CryptoKey> {
    await fetchIfOlderThan(JWKS_MAX_AGE_MS);
    const knownAt = fetchedAt;
    const known = await keysFitting(header);
    yield* known;
    // With no `kid`, a new key shows only in that none of the known ones has verified the token.
    if (header.kid !== undefined && known.length > 0) return;
    await fetchIfOlderThan(JWKS_COOLDOWN_MS);
    if (fetchedAt !== knownAt) yield* await keysFitting(header);
  }

  return async (token) => {
    const header = decodeProtectedHeader(token);
    if (!options.algorithms.some((alg) => alg === header.alg)) throw new errors.JOSEAlgNotAllowed();
    for await (const key of candidates(header)) {
      try {
        return (await jwtVerify(token, key, options)).payload;
      } catch (error) {
        if (!(error instanceof errors.JWSSignatureVerificationFailed)) throw error;
      }
    }
    throw new errors.JWKSNoMatchingKey();
  };
}
