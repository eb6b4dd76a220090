import { and, isIn } from '../../model/filter.ts';
import { MAX_PAGE_SIZE } from '../../records/read/page.ts';
import type { Call } from '../call.ts';
import { blaming, malformed, refuse } from '../errors.ts';
import { present } from '../selection.ts';
import { USER_RECORD_ACCESS } from '../virtual-objects.ts';
import { type Asked, decodeLocator } from './locator.ts';
import { countAll, type QueryResult, readPage, wholeResult } from './pages.ts';
import { parseSoql } from './parse.ts';
import { type Plan, planQuery, type QueryPlan } from './plan.ts';
import { findAccessRows } from './record-access.ts';

export async function query(call: Call): Promise<Response> {
  const soql = call.url.searchParams.get('q') || malformed('Give the query as ?q=SELECT…');
  const asked = { soql, today: new Date().toISOString().slice(0, 10), batchSize: batchSizeOf(call) };
  return Response.json(await blaming('MALFORMED_QUERY', () => firstPage(call, asked)));
}

export async function queryMore(call: Call, text: string): Promise<Response> {
  const locator = decodeLocator(call.session.viewer, text);
  const plan = await planOf(call, locator);
  return Response.json(
    await readPage(call, locator, locator.child ? childrenOf(plan, locator.child) : plan, locator),
  );
}

async function planOf(call: Call, { soql, today }: Asked): Promise<QueryPlan> {
  return planQuery(call, await parseSoql(soql, call.limits), today);
}

async function firstPage(call: Call, asked: Asked): Promise<QueryResult> {
  const plan = await planOf(call, asked);
  const { object, isCount, offset } = plan;
  if (object === USER_RECORD_ACCESS) {
    const rows = (await findAccessRows(call, plan.where)).slice(0, plan.limit);
    return wholeResult(isCount ? [] : await present(call, plan.selection, rows), rows.length);
  }
  return isCount
    ? wholeResult([], await countAll(call, plan, offset))
    : readPage(call, asked, plan, { offset });
}

/** One record's child list, as a query of its own. */
function childrenOf({ children }: Plan, { relationship, parentId }: NonNullable<Asked['child']>): Plan {
  const plan =
    children.find((child) => child.relationship === relationship) ??
    refuse('INVALID_QUERY_LOCATOR', `${relationship} has been renamed since the query began`);
  return { ...plan, where: and(isIn(plan.lookup, [parentId]), plan.where) };
}

/** As in Salesforce, the header is a wish, and is brought within range. */
function batchSizeOf({ headers }: Call): number {
  const [, size = MAX_PAGE_SIZE] =
    /\bbatchSize\s*=\s*(\d+)/i.exec(headers.get('sforce-query-options') ?? '') ?? [];
  return Math.min(Math.max(Number(size), 1), MAX_PAGE_SIZE);
}
