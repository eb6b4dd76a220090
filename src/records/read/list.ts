import { isDeepStrictEqual } from 'node:util';
import { type SQL, sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import { type Access, isConstant } from '../../access/expression.ts';
import { listAccessSql } from '../../store/list-access.ts';
import { firstInOrder, isIndexed } from '../../store/order.ts';
import { pick } from '../../visibility/pick.ts';
import { pickInMemory } from '../../visibility/pick-in-memory.ts';
import type { Session } from '../session.ts';
import { type Fetched, fetchPicked, fetchRows } from './fetch.ts';
import { compilePage, EMPTY_PAGE, type Page, type PageQuery, type PageScan, pageCondition } from './page.ts';
import type { Reader } from './reader.ts';
import type { Wanted } from './selection.ts';

/** A page of the records that match and that the caller may read. */
export function listRecords(session: Session, query: PageQuery): Promise<Page> {
  return session.read((reader) => readPage(reader, query));
}

export async function readPage(reader: Reader, query: PageQuery): Promise<Page> {
  const scan = compilePage(reader.viewer, query);
  const { place, order, limit } = scan;
  const access = accessTo(reader.viewer, place.object);
  if (isConstant(access, false)) return EMPTY_PAGE;
  const wanted = { fields: query.fields, withAccess: query.withAccess };
  const rows =
    (await fromMemory(reader, scan, wanted, access)) ??
    (await fromSet(reader, scan, wanted, access)) ??
    (await fetchRows(reader, {
      place,
      order,
      limit,
      ...wanted,
      where: narrowed(scan, listAccessSql(place, access)),
      prepare: isConstant(access, true) && scan.isUnfiltered && !place.object.shares,
    }));
  return scan.toPage(rows);
}

/**
 * An unfiltered page in an order that is kept in memory takes one statement. A cursor's place there is that of its
 * record, so that record is fetched too: if it has moved since the cursor was made, the pick is of no use.
 */
async function fromMemory(
  reader: Reader,
  { place, order, from, limit, isUnfiltered }: PageScan,
  wanted: Wanted,
  access: Access,
): Promise<Fetched[] | undefined> {
  const { sets, plan } = reader;
  if (!sets || plan || !isUnfiltered || isConstant(access, true)) return undefined;
  const after = from && Number(from.seq);
  const picked = await pickInMemory(sets, reader.viewer, place.object, { order, after, limit });
  if (!picked) return undefined;
  const anchor = after !== undefined && order.keys.length > 0 ? [after] : [];
  const seqs = [...anchor, ...picked.seqs];
  const rows = await fetchPicked(
    reader,
    { ...wanted, place, order, checks: [access], prepare: true },
    { ...picked, seqs },
  );
  if (!rows || (anchor.length > 0 && !isDeepStrictEqual(rows.shift()?.position, from))) return undefined;
  return rows.every(({ passed }) => passed[0]) ? rows : undefined;
}

/**
 * The set only proposes: the share table decides, in the statement that fetches the values. If it turns down any
 * row, a write has overtaken the set, and the page is read again without it.
 */
async function fromSet(
  reader: Reader,
  scan: PageScan,
  wanted: Wanted,
  access: Access,
): Promise<Fetched[] | undefined> {
  const { db, sets, plan } = reader;
  const { place, order, limit } = scan;
  if (!sets || isConstant(access, true)) return undefined;
  const proposal = await pick(db, scan, (use) => sets.read(reader.viewer, place.object, use), plan);
  if (!proposal) return undefined;
  const where = proposal.isList
    ? sql`${proposal.among} and ${pageCondition(scan)}`
    : narrowed(scan, proposal.among);
  const rows = await fetchRows(reader, { ...wanted, place, order, limit, where, checks: [access] });
  const isWhole = rows.every(({ passed }) => passed[0]) && (proposal.isComplete || rows.length === limit);
  return isWhole ? rows : undefined;
}

/** The page's rows among those that meet `condition`, in a form that lets an index give the order. */
function narrowed(scan: PageScan, condition: SQL): SQL {
  const { place, order, from, where, limit } = scan;
  if (order.keys.length === 0 || !isIndexed(order) || place.object.shares)
    return sql`${pageCondition(scan)} and ${condition}`;
  return sql`r0.seq = any(array(select seq from (${firstInOrder(place, order, from, sql`${where} and ${condition}`, limit)}) page))`;
}
