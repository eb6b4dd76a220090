import { type SQL, sql } from 'drizzle-orm';
import { type Db, literal, opaque, queryArrays, texts } from '../store/database.ts';
import { type Order, orderBy, orderValues } from '../store/order.ts';
import { columnAt, type Place, tableAt } from '../store/predicate.ts';
import { membershipSql } from './membership-sql.ts';
import type { ReadSet } from './pick.ts';

export interface ChildrenRequest {
  readonly place: Place;
  readonly lookup: string;
  readonly parentIds: readonly string[];
  readonly order: Order;
  /** All that a child must meet, but for access. */
  readonly where: SQL;
  /** For each parent. */
  readonly limit: number;
  readonly prepare: boolean;
}

/** How many times a page of children is looked at before the set is sent to PostgreSQL instead. */
const LOOKAHEAD = 8;

/** The first children of each parent that are in a visibility set. Undefined when there is no set. */
export async function pickChildren(
  db: Db,
  request: ChildrenRequest,
  readSet: ReadSet,
): Promise<number[] | undefined> {
  const { parentIds, limit } = request;
  const candidates = await firstChildren(db, { ...request, limit: limit * LOOKAHEAD });
  const found = await readSet((set) => {
    const visible = candidates.map((seqs) => seqs.filter((seq) => set.has(seq)).slice(0, limit));
    const isShort = (index: number): boolean =>
      candidates[index]?.length === limit * LOOKAHEAD && visible[index]?.length !== limit;
    const short = parentIds.filter((_, index) => isShort(index));
    const picked = visible.flatMap((seqs, index) => (isShort(index) ? [] : seqs));
    return { picked, short, among: short.length > 0 && membershipSql(set) };
  });
  if (!found?.among) return found?.picked;
  const where = sql`${request.where} and ${found.among}`;
  const rest = await firstChildren(db, { ...request, parentIds: found.short, where, prepare: false });
  return [...found.picked, ...rest.flat()];
}

async function firstChildren(
  db: Db,
  { place, lookup, parentIds, order, where, limit, prepare }: ChildrenRequest,
): Promise<number[][]> {
  const rows = await queryArrays(
    db,
    sql`select array(select seq from ${tableAt(place)} where ${columnAt(place, lookup)} = parent.id and ${where}
                     order by ${orderBy(order, orderValues(place, order))} limit ${literal(limit)})
        from unnest(${opaque(texts(parentIds))}) with ordinality parent (id, n) order by n`,
    { prepare },
  );
  return rows.map(([seqs]) => (Array.isArray(seqs) ? seqs : []));
}
