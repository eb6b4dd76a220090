import { quote } from '../model/errors.ts';
import type { Call } from './call.ts';
import { destroyMany, retrieveMany, saveMany, upsertMany } from './collections.ts';
import { describe, describeGlobal } from './describe.ts';
import { refuse } from './errors.ts';
import { identity, listResources } from './identity.ts';
import { create, destroy, retrieve, retrieveByKey, update, upsert } from './records.ts';
import { query, queryMore } from './soql/query.ts';

type Handler = (call: Call, ...parameters: string[]) => Response | Promise<Response>;

/** By path below the version. Each `*` is a parameter, and the first path that fits counts. */
const RESOURCES: Readonly<Record<string, Readonly<Record<string, Handler>>>> = {
  '': { GET: listResources },
  '/id/*/*': { GET: identity },
  '/query': { GET: query },
  '/query/*': { GET: queryMore },
  // There is no recycle bin, so there is no more to find.
  '/queryAll': { GET: query },
  '/queryAll/*': { GET: queryMore },
  '/sobjects': { GET: describeGlobal },
  '/sobjects/*': { POST: create },
  '/sobjects/*/describe': { GET: describe },
  '/sobjects/*/*': { GET: retrieve, PATCH: update, DELETE: destroy },
  '/sobjects/*/*/*': { GET: retrieveByKey, PATCH: upsert },
  '/composite/sobjects': {
    POST: (call) => saveMany(call, 'insert'),
    PATCH: (call) => saveMany(call, 'update'),
    DELETE: destroyMany,
  },
  '/composite/sobjects/*': { GET: retrieveMany, POST: retrieveMany },
  '/composite/sobjects/*/*': { PATCH: upsertMany },
};

const ROUTES = Object.entries(RESOURCES).map(([path, methods]) => ({
  pattern: new RegExp(`^${path.replaceAll('*', '([^/]+)')}/?$`),
  methods: new Map(Object.entries(methods)),
}));

/** A write that ignored these would overwrite what its caller meant to keep. */
const CONDITIONS = ['If-Match', 'If-Unmodified-Since'];

/** Answers a call to Salesforce's REST API. */
export function answer(call: Call): Response | Promise<Response> {
  const path = call.url.pathname.slice(call.base.length);
  const condition = CONDITIONS.find((name) => call.headers.get(name) !== null);
  if (condition) refuse('INVALID_INPUT', `The header ${condition} is not supported`);
  for (const { pattern, methods } of ROUTES) {
    const parameters = pattern.exec(path)?.slice(1);
    if (!parameters) continue;
    const handler =
      methods.get(call.method) ??
      refuse(
        'METHOD_NOT_ALLOWED',
        `${quote(path)} takes ${[...methods.keys()].join(' or ')}, not ${call.method}`,
      );
    return handler(call, ...parameters.map(decode));
  }
  return refuse('NOT_FOUND', `The resource ${quote(path)} is not supported`);
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return refuse('INVALID_INPUT', `${quote(segment)} in the path is not percent-encoded UTF-8`);
  }
}
