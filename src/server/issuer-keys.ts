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

/** Checks tokens against the key set at `url`. */
export function issuerVerifier(
  url: string,
  options: JWTVerifyOptions & { readonly algorithms: string[] },
): (token: string) => Promise<JWTPayload> {
  const keys = createRemoteJWKSet(new URL(url), {
    cacheMaxAge: JWKS_MAX_AGE_MS,
    cooldownDuration: JWKS_COOLDOWN_MS,
    [customFetch]: fetchWithCooldown(),
  });

  async function* keysFitting(header: JWSHeaderParameters): AsyncGenerator<CryptoKey> {
    try {
      yield await keys(header);
    } catch (error) {
      if (error instanceof errors.JWKSMultipleMatchingKeys) yield* error;
      else if (!(error instanceof errors.JWKSNoMatchingKey)) unavailable(error);
    }
  }

  async function* candidates(header: JWSHeaderParameters): AsyncGenerator<CryptoKey> {
    yield* keysFitting(header);
    // With no `kid`, a new key shows only in that none of the known ones has verified the token.
    if (header.kid !== undefined || keys.coolingDown) return;
    await keys.reload().catch(unavailable);
    yield* keysFitting(header);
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
