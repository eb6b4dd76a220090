import { createHmac, timingSafeEqual } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Viewer } from '../../access/viewer.ts';
import { refuse } from '../errors.ts';

/** What stays the same on every page of a query. */
export interface Asked {
  readonly soql: string;
  /** Date literals keep their meaning past midnight. */
  readonly today: string;
  readonly batchSize: number;
  /** Set when the pages are those of one record's child list. */
  readonly child?: { readonly relationship: string; readonly parentId: string };
}

/** How far a list has been read. */
export interface Progress {
  readonly after: string;
  readonly given: number;
  readonly totalSize: number;
}

export type Locator = Asked & Progress;

const SIGNATURE_BYTES = 16;

function signature({ org, user }: Viewer, payload: Buffer): Buffer {
  const hmac = createHmac('sha256', org.secret).update(`locator ${user.id} `).update(payload);
  return hmac.digest().subarray(0, SIGNATURE_BYTES);
}

/**
 * A locator holds the query and a cursor, and no records. So any gateway can go on from it, and each page is read
 * with the access that its user has by then. It is signed for that user.
 */
export function encodeLocator(viewer: Viewer, locator: Locator): string {
  const payload = deflateRawSync(JSON.stringify(locator));
  return Buffer.concat([signature(viewer, payload), payload]).toString('base64url');
}

export function decodeLocator(viewer: Viewer, text: string): Locator {
  const bytes = Buffer.from(text, 'base64url');
  const [signed, payload] = [bytes.subarray(0, SIGNATURE_BYTES), bytes.subarray(SIGNATURE_BYTES)];
  if (payload.length === 0 || !timingSafeEqual(signed, signature(viewer, payload))) {
    refuse('INVALID_QUERY_LOCATOR', 'This locator is not from a query of yours');
  }
  return JSON.parse(inflateRawSync(payload).toString());
}
