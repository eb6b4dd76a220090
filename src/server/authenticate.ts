import { quote } from '../model/errors.ts';
import { fold } from '../model/fold.ts';
import { groupBy, memoize } from '../model/memo.ts';
import { BUILT_IN_ADMIN, findUser, type Org, textOf, type User } from '../model/org.ts';
import type { Engine } from '../records/engine.ts';
import { Session } from '../records/session.ts';
import { writeAudit } from '../store/audit.ts';
import { createRateLimit } from './rate-limit.ts';
import { HttpRefusal, unauthenticated } from './refusals.ts';
import type { Settings } from './settings.ts';
import { createVerifier, type Identity } from './tokens.ts';

/** Who sent a request, in the org as it stood when the request began. */
export interface Caller {
  readonly org: Org;
  /** Undefined with no token and no guest. Such a caller sees nothing. */
  readonly session: Session | undefined;
  /** For a stream, which outlives the check that let it in. Undefined with no token. */
  readonly token?: {
    /** In milliseconds. */
    readonly expiresAt: number;
    /** Whom it names in a later version of the org. Throws if that is no active user. */
    userIn(org: Org): User;
  };
}

/**
 * Throws an `HttpRefusal`. Callers without a token are told apart, for their rate limit, by `address`.
 * `signal` is the request's, and stops the session's work.
 */
export type Authenticate = (
  headers: Pick<Headers, 'get'>,
  address?: string,
  signal?: AbortSignal,
) => Promise<Caller>;

export function bearerToken(authorization: string): string | undefined {
  return /^Bearer +(\S+)$/i.exec(authorization)?.[1];
}

const guestsOf = memoize((org: Org) =>
  [...org.users.values()].filter(({ type, active }) => type === 'Guest' && active),
);

/** Headers arrive as Latin-1, though most clients write UTF-8. */
function userNamedInHeader(org: Org, value: string): User | undefined {
  return findUser(org, Buffer.from(value, 'latin1').toString()) ?? findUser(org, value);
}

function guestFor(org: Org, site: string | null): User | undefined {
  const guests = guestsOf(org);
  if (!site) return guests.length === 1 ? guests[0] : undefined;
  const guest = userNamedInHeader(org, site);
  if (guest && guests.includes(guest)) return guest;
  throw unauthenticated(`Rowcause-Site: no site ${quote(site)} has an active guest user`);
}

function isWithinReach({ outside }: Identity, user: User | undefined): user is User {
  return user?.active === true && !(outside && fold(user.username) === BUILT_IN_ADMIN);
}

export function createAuthenticator(engine: Engine, settings: Settings): Authenticate {
  const verify = createVerifier(settings);
  const countUser = createRateLimit(settings, 'userRequestsPerSecond');
  const countGuest = createRateLimit(settings, 'guestRequestsPerSecond');
  const field = settings.jwksUserField;
  const usersByField = memoize((org: Org) =>
    groupBy(org.users.values(), ({ id, values }) => (field === 'Id' ? id : textOf(values, field))),
  );

  function userFor(org: Org, { subject, outside }: Identity): User | undefined {
    if (!outside || field === 'Username') return org.usersByName.get(fold(subject));
    const users = usersByField(org).get(subject);
    return users?.length === 1 ? users[0] : undefined;
  }

  function holderOf(org: Org, identity: Identity): User {
    const user = userFor(org, identity);
    if (!isWithinReach(identity, user)) throw unauthenticated('The token names no active user');
    return user;
  }

  async function runAs(actor: Session, identity: Identity, name: string): Promise<Session> {
    const { org, user: administrator, isAdmin } = actor.viewer;
    if (!isAdmin) throw new HttpRefusal(403, 'FORBIDDEN', 'Only an administrator may send Rowcause-Run-As');
    const user = userNamedInHeader(org, name);
    if (!isWithinReach(identity, user))
      throw unauthenticated(`Rowcause-Run-As: no active user ${quote(name)}`);
    await writeAudit(engine.db, [
      {
        actor: administrator.username,
        action: 'runAs',
        kind: 'User',
        name: user.username,
        before: null,
        after: null,
      },
    ]);
    return new Session(engine, org, user, administrator, actor.signal);
  }

  return async (headers, address = '', signal = undefined) => {
    const authorization = headers.get('authorization');
    const runAsName = headers.get('rowcause-run-as');
    if (authorization === null) {
      countGuest(address);
      if (runAsName !== null) throw unauthenticated("Rowcause-Run-As needs an administrator's token");
      const org = await engine.currentOrg();
      const guest = guestFor(org, headers.get('rowcause-site'));
      return { org, session: guest && new Session(engine, org, guest, undefined, signal) };
    }

    const jwt = bearerToken(authorization);
    if (!jwt) throw unauthenticated('The Authorization header must be: Bearer TOKEN');
    const identity = await verify(jwt);
    countUser(fold(identity.subject));
    const org = await engine.currentOrg();
    const token = { expiresAt: identity.expiresAt, userIn: (later: Org) => holderOf(later, identity) };
    const session = new Session(engine, org, holderOf(org, identity), undefined, signal);
    return { org, token, session: runAsName === null ? session : await runAs(session, identity, runAsName) };
  };
}
