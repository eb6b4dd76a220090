import type { Session } from '../records/session.ts';

type Limit = 'maxRows' | 'maxFilterDepth' | 'maxListLength';

/** The gateway's limits on one request. */
export interface Limits extends Readonly<Record<Limit, number>> {
  /** The refusal for a request that passes one, which names its setting. */
  exceeded(limit: Limit, message: string): Error;
}

/** One authenticated request. */
export interface Call {
  readonly session: Session;
  readonly method: string;
  readonly url: URL;
  readonly headers: Pick<Headers, 'get'>;
  /** `/services/data/v62.0`, in the version that the caller used. */
  readonly base: string;
  /** What clients put before `base`. */
  readonly instanceUrl: string;
  readonly limits: Limits;
  /** Whether the caller may list objects and fields. */
  readonly mayDescribe: boolean;
  json(): Promise<unknown>;
}
