import type { Query } from '@jetstreamapp/soql-parser-js';
import { quote } from '../../model/errors.ts';
import type { Limits } from '../call.ts';
import { malformed, unsupported } from '../errors.ts';

/** As in Salesforce. */
const MAX_LENGTH = 100_000;

/** The library's syntax tree, for a query that it holds whole. */
export async function parseSoql(soql: string, limits: Limits): Promise<Query> {
  if (soql.length > MAX_LENGTH) malformed(`A query can have ${MAX_LENGTH} characters at most`);
  const bare = soql.replace(/'(?:[^'\\]|\\.)*(?:'|\\?$)/gs, "''");
  checkDepth(bare, limits);
  // It builds its grammar when it is loaded, which no command should wait for.
  const { parseQuery } = await import('@jetstreamapp/soql-parser-js');
  let query: Query;
  try {
    query = parseQuery(soql);
  } catch (error) {
    return explain(error, bare);
  }
  checkNothingDropped(bare, query);
  return query;
}

function checkDepth(bare: string, limits: Limits): void {
  let depth = 0;
  for (const [bracket] of bare.matchAll(/[()]/g)) {
    depth += bracket === '(' ? 1 : -1;
    if (depth > limits.maxFilterDepth) {
      throw limits.exceeded('maxFilterDepth', `The query is nested more than ${limits.maxFilterDepth} deep`);
    }
  }
}

/** The library accepts these, and leaves a part of them out of its tree. */
function checkNothingDropped(bare: string, { fields = [] }: Query): void {
  if (/\b(?:NOT\b[\s(]*){3}/i.test(bare)) unsupported('NOT three times in a row');
  const [, stray] = /\bWHERE\s+(AND|OR)\b/i.exec(bare) ?? [];
  if (stray) malformed(`WHERE cannot start with ${stray}`);
  const prefixed = fields.filter((field) => field.type === 'FieldSubquery' && field.subquery.sObjectPrefix);
  if ([...bare.matchAll(/\bFROM\s+\w+\./gi)].length > prefixed.length) {
    malformed("FROM takes an object's name, which has no dot");
  }
}

/** What the library's grammar lacks, and would report only as an unexpected word. */
const UNKNOWN_TO_LIBRARY: readonly (readonly [RegExp, string, string?])[] = [
  [/\bSELECT\s*\*/i, 'SELECT *', 'name the fields, or use FIELDS(ALL)'],
  [/\bALL\s+ROWS\b/i, 'ALL ROWS'],
  [/\bHAVING\b/i, 'HAVING'],
  [/\bUSING\s+SCOPE\s+scopingRule\b/i, 'USING SCOPE scopingRule', 'leave it out, as it is the default'],
  [/(?:[=<>]|\bIN|\bLIKE)\s*:/i, 'A bind variable'],
  [/(?:\(\s*){10}/, 'Opening ten brackets in a row'],
];

/** The library's own messages list every token that could have come, over hundreds of lines. */
function explain(error: unknown, bare: string): never {
  for (const [pattern, what, wayOut] of UNKNOWN_TO_LIBRARY) if (pattern.test(bare)) unsupported(what, wayOut);
  const message = error instanceof Error ? error.message : '';
  if (message.includes("unexpected character: ->'<-")) malformed('A string is not closed on its line');
  const found = /(?:but found --> '(.*)' <--|but found: '(.*)'$|but found: (.*)$|character: ->(.)<-)/s.exec(
    message,
  );
  const word = found?.slice(1).find((group) => group);
  return malformed(
    word ? `Unexpected ${quote(word)} in the query` : 'The query ends too early, or a bracket is not closed',
  );
}
