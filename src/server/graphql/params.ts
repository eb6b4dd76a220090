import type { GraphQLParams, Plugin } from 'graphql-yoga';
import { parseJson, readBody } from '../body.ts';
import { checkJsonSize } from '../input-limits.ts';
import { HttpRefusal } from '../refusals.ts';
import type { Settings } from '../settings.ts';

/** Yoga checks the members. */
function jsonObject(json: string, what: string, settings: Settings): object {
  checkJsonSize(json, settings);
  const value = parseJson(json, what);
  if (typeof value === 'object' && value !== null) return value;
  throw new HttpRefusal(400, 'BAD_USER_INPUT', `${what} must be a JSON object`);
}

function fromQueryString(url: string, settings: Settings): GraphQLParams {
  const search = new URLSearchParams(url.slice(url.indexOf('?') + 1));
  const object = (name: string) => {
    const json = search.get(name);
    return json && json !== 'null' ? jsonObject(json, `"${name}"`, settings) : undefined;
  };
  return {
    query: search.get('query') || undefined,
    operationName: search.get('operationName') || undefined,
    variables: object('variables'),
    extensions: object('extensions'),
  };
}

async function readParams(request: Request, settings: Settings): Promise<GraphQLParams> {
  if (request.method === 'GET') return fromQueryString(request.url, settings);
  const type = request.headers.get('content-type')?.split(';', 1)[0]?.trim().toLowerCase();
  if (type === 'application/json') return jsonObject(await readBody(request, settings), 'The body', settings);
  if (type === 'application/graphql') return { query: await readBody(request, settings) };
  // Not forms, which any web page may post without asking CORS.
  throw new HttpRefusal(415, 'BAD_USER_INPUT', 'Send the body with Content-Type: application/json');
}

/** Reads requests in place of Yoga's parsers, which know no size limit and round long numbers. */
export function useExactParams(settings: Settings): Plugin {
  const parser = (request: Request) => readParams(request, settings);
  return { onRequestParse: ({ setRequestParser }) => setRequestParser(parser) };
}
