import { countRecords } from '../../records/read/aggregate.ts';
import { countChildren, listChildren } from '../../records/read/children.ts';
import { listRecords } from '../../records/read/list.ts';
import { MAX_PAGE_SIZE, type PageQuery } from '../../records/read/page.ts';
import type { Call } from '../call.ts';
import { present, type RecordJson, wantedBy } from '../selection.ts';
import { type Asked, encodeLocator, type Progress } from './locator.ts';
import type { ChildPlan, Plan } from './plan.ts';

export interface QueryResult {
  readonly totalSize: number;
  readonly done: boolean;
  readonly nextRecordsUrl?: string;
  readonly records: readonly RecordJson[];
}

/** Where a page begins. The first has no total yet, and may have rows to skip. */
export type Start = Partial<Progress> & { readonly offset?: number };

function queryOf(
  { object, selection, where, orderBy, scope }: Plan,
  first: number,
  after?: string,
): PageQuery {
  return { object: object.name, ...wantedBy(selection, object), where, orderBy, scope, first, after };
}

export function wholeResult(records: readonly RecordJson[], totalSize = records.length): QueryResult {
  return { totalSize, done: true, records };
}

function partResult(
  call: Call,
  asked: Asked,
  progress: Progress,
  records: readonly RecordJson[],
): QueryResult {
  const locator = encodeLocator(call.session.viewer, { ...asked, ...progress });
  return {
    totalSize: progress.totalSize,
    done: false,
    nextRecordsUrl: `${call.base}/query/${locator}`,
    records,
  };
}

/** How many records the query gives over all its pages. */
export async function countAll({ session }: Call, plan: Plan, offset: number): Promise<number> {
  const count = await countRecords(session, queryOf(plan, 0));
  return Math.min(Math.max(count - offset, 0), plan.limit);
}

/** One page, with its parents and child lists. The statements that it takes depend on the query, and not on its rows. */
export async function readPage(call: Call, asked: Asked, plan: Plan, start: Start): Promise<QueryResult> {
  const { session, limits } = call;
  const { offset = 0, given = 0 } = start;
  let { after } = start;
  if (offset > 0) {
    const skipped = await listRecords(session, { ...queryOf(plan, offset), fields: [], withAccess: false });
    if (!skipped.hasNextPage) return wholeResult([]);
    after = skipped.edges.at(-1)?.cursor();
  }
  const size = Math.min(asked.batchSize, limits.maxRows, plan.limit - given);
  const page = await listRecords(session, queryOf(plan, size, after));
  const ids = page.edges.map(({ record }) => record.id);
  const lists = await Promise.all(plan.children.map((child) => sizeUp(call, plan, child, ids)));
  const edges = page.edges.slice(0, parentsThatFit(ids, lists, limits.maxRows));

  const [own, children] = await Promise.all([
    present(
      call,
      plan.selection,
      edges.map(({ record }) => record),
    ),
    Promise.all(lists.map((list) => readChildren(call, asked, list, ids.slice(0, edges.length)))),
  ]);
  const records = own.map((record, index) => ({
    ...record,
    ...Object.fromEntries(
      plan.children.map(({ relationship }, list) => [relationship, children[list]?.[index]]),
    ),
  }));

  const [last, sum] = [edges.at(-1), given + edges.length];
  const hasMore = (page.hasNextPage || edges.length < ids.length) && sum < plan.limit;
  if (!last || !hasMore) return wholeResult(records, start.totalSize);
  const totalSize = start.totalSize ?? (await countAll(call, plan, offset));
  return partResult(call, asked, { after: last.cursor(), given: sum, totalSize }, records);
}

/** A child list of each record on a page, before it is read. */
interface ChildList {
  readonly plan: ChildPlan;
  /** The most that a record's list holds in this reply. */
  readonly size: number;
  readonly counts: readonly number[];
}

/** Each list gets so much of the limit on rows that one parent always fits. */
async function sizeUp(
  { session, limits }: Call,
  parent: Plan,
  plan: ChildPlan,
  ids: readonly string[],
): Promise<ChildList> {
  const share = Math.floor((limits.maxRows - 1) / parent.children.length);
  if (share === 0)
    throw limits.exceeded('maxRows', `A record and its child lists take more than ${limits.maxRows} rows`);
  const counts = await countChildren(session, queryOf(plan, 0), plan.lookup, ids);
  return { plan, counts, size: Math.min(plan.limit, share, MAX_PAGE_SIZE) };
}

/** A page ends early, rather than pass the limit on rows. */
function parentsThatFit(ids: readonly string[], lists: readonly ChildList[], maxRows: number): number {
  let rows = 0;
  for (const index of ids.keys()) {
    rows += lists.reduce((sum, { counts, size }) => sum + Math.min(counts[index] ?? 0, size), 1);
    if (rows > maxRows) return index;
  }
  return ids.length;
}

/** For each parent its list, or null for an empty one. A long list has a locator of its own. */
async function readChildren(
  call: Call,
  asked: Asked,
  { plan, size, counts }: ChildList,
  ids: readonly string[],
): Promise<(QueryResult | null)[]> {
  const pages = await listChildren(call.session, queryOf(plan, size), plan.lookup, ids);
  const all = await present(
    call,
    plan.selection,
    pages.flatMap(({ edges }) => edges.map(({ record }) => record)),
  );
  let taken = 0;
  return ids.map((parentId, index) => {
    const page = pages[index];
    const last = page?.edges.at(-1);
    if (!page || !last) return null;
    const given = page.edges.length;
    taken += given;
    const records = all.slice(taken - given, taken);
    if (!page.hasNextPage || given === plan.limit) return wholeResult(records);
    const totalSize = Math.min(counts[index] ?? 0, plan.limit);
    const child = { relationship: plan.relationship, parentId };
    return partResult(call, { ...asked, child }, { after: last.cursor(), given, totalSize }, records);
  });
}
