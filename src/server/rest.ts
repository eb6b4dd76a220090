import type { Call } from '../rest/call.ts';
import { blaming, type Problem, type RestCode, RestError, refuse, restCodeOf } from '../rest/errors.ts';
import { answer } from '../rest/resources.ts';
import { membersOfJson, parseJson, readBody } from './body.ts';
import { checkJsonSize, checkNesting } from './input-limits.ts';
import { FAULT, HttpRefusal, overLimit, refusalOf, unauthenticated } from './refusals.ts';
import type { Exchange, Route } from './route.ts';
import type { Settings } from './settings.ts';

/** Every version behaves alike, so one is listed, for clients that ask for the latest. As in Salesforce, it needs no token. */
const VERSIONS = [{ label: "Winter '25", url: '/services/data/v62.0', version: '62.0' }];

/** Salesforce's REST API, in any version. */
export function restRoute(settings: Settings): Route {
  return {
    path: '/services/',
    async handle(request, exchange) {
      if (request.method === 'GET' && /^\/services\/data\/?$/.test(new URL(request.url).pathname))
        return Response.json(VERSIONS);
      try {
        return await answer(await callOf(request, exchange, settings));
      } catch (error) {
        const response = problemResponse(error);
        if (response.status >= 500) exchange.logFault(error);
        return response;
      }
    },
  };
}

async function callOf(request: Request, exchange: Exchange, settings: Settings): Promise<Call> {
  const { method, headers } = request;
  const url = new URL(request.url);
  const [base] =
    /^\/services\/data\/v\d+\.\d(?=\/|$)/.exec(url.pathname) ??
    refuse('NOT_FOUND', 'Nothing is here. The REST API is below a version, such as /services/data/v62.0.');
  // Clients put the token in the identity URL, and only there is it taken from one.
  const token = url.pathname.startsWith(`${base}/id/`) ? url.searchParams.get('oauth_token') : null;
  const { session } = await exchange.authenticate({
    get: (name) =>
      headers.get(name) ?? (name === 'authorization' && token !== null ? `Bearer ${token}` : null),
  });
  if (!session) throw unauthenticated('Send a token, as Authorization: Bearer TOKEN');
  const { maxRows, maxFilterDepth, maxListLength, guestIntrospection } = settings;
  return {
    session,
    method,
    url,
    headers,
    base,
    instanceUrl: originOf(url, headers) + exchange.basePath,
    limits: { maxRows, maxFilterDepth, maxListLength, exceeded: overLimit },
    mayDescribe: guestIntrospection || session.viewer.user.audience !== 'guest',
    json: () =>
      blaming('JSON_PARSER_ERROR', async () => {
        const text = await readBody(request, settings);
        checkJsonSize(text, settings);
        const body = parseJson(text, 'The body');
        checkNesting<unknown>(settings, body, membersOfJson);
        return body;
      }),
  };
}

/** Where the caller reached us. They will send their token there, so a proxy's https must not be lost. */
function originOf({ protocol, host }: URL, headers: Headers): string {
  return `${headers.get('x-forwarded-proto')?.startsWith('https') ? 'https:' : protocol}//${host}`;
}

const STATUSES: Partial<Record<RestCode, number>> = {
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  UNKNOWN_EXCEPTION: 500,
};

function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof RestError) return error.problems;
  const refusal = refusalOf(error);
  if (!refusal) return [{ message: FAULT.message, errorCode: 'UNKNOWN_EXCEPTION', fields: [] }];
  const isTooOften = refusal instanceof HttpRefusal && refusal.status === 429;
  return [
    {
      message: refusal.message,
      errorCode: isTooOften ? 'REQUEST_LIMIT_EXCEEDED' : restCodeOf(refusal),
      fields: [],
    },
  ];
}

/** The reply to a request that ended in `error`, in the shape of Salesforce's errors. */
function problemResponse(error: unknown): Response {
  const [problems, refusal] = [problemsOf(error), refusalOf(error)];
  if (refusal instanceof HttpRefusal)
    return Response.json(problems, { status: refusal.status, headers: refusal.headers });
  return Response.json(problems, {
    status: problems.map(({ errorCode }) => STATUSES[errorCode]).find((status) => status) ?? 400,
  });
}
