import { type SQL, sql } from 'drizzle-orm';
import type { EngineSettings } from '../model/settings.ts';
import { type Db, ints, list, queryArrays } from '../store/database.ts';
import {
  afterSql,
  firstInOrder,
  isIndexed,
  keyNames,
  type Order,
  orderBy,
  type Position,
  positionOf,
  reverse,
} from '../store/order.ts';
import type { Place } from '../store/predicate.ts';
import type { BorrowedBitmap } from './bitmap.ts';
import { fitsIdList, membershipSql } from './membership-sql.ts';
import type { AboutSet } from './sets.ts';

export interface PickRequest {
  readonly place: Place;
  readonly order: Order;
  readonly from: Position | undefined;
  /** The caller's conditions, without access. */
  readonly where: SQL;
  readonly limit: number;
}

/** The records that a visibility set proposes for a page. */
export interface Proposal {
  /** A condition on `r0`. */
  readonly among: SQL;
  /** Whether there are so few that they are best fetched by `seq` and sorted. */
  readonly isList: boolean;
  /** Whether it holds every visible record that the page could need. If not, a short page proves nothing. */
  readonly isComplete: boolean;
}

export type ReadSet = <T>(use: (set: BorrowedBitmap, about: AboutSet) => T) => Promise<T | undefined>;

const MAX_ROUND = 20_000;

/** Undefined when there is no set to pick from. */
export async function pick(
  db: Db,
  request: PickRequest,
  readSet: ReadSet,
  forced: EngineSettings['plan'],
): Promise<Proposal | undefined> {
  const wholeSet = (set: BorrowedBitmap): Proposal => {
    const isList = forced === 'sparse' || (forced !== 'dense' && fitsIdList(set));
    return { among: membershipSql(set, isList), isList, isComplete: true };
  };
  const start = await readSet((set) => {
    const expected = Math.ceil((1.5 * request.limit * set.maximum()) / Math.max(1, set.size));
    const isDense = isIndexed(request.order) && (forced ? forced === 'dense' : expected < set.size);
    return isDense
      ? { round: Math.max(1, expected), budget: forced ? Number.POSITIVE_INFINITY : set.size }
      : wholeSet(set);
  });
  if (!start || 'among' in start) return start;

  const picked: number[] = [];
  let { from } = request;
  // Once the scan has cost as much as sending the set would, the set is sent.
  for (let { round, budget } = start; budget > 0; budget -= round, round *= 4) {
    round = Math.min(round, MAX_ROUND);
    const { seqs, last } = await scan(db, { ...request, from, limit: round });
    const visible = await readSet((set) => seqs.filter((seq) => set.has(seq)));
    if (!visible) return undefined;
    picked.push(...visible);
    const among = sql`r0.seq = any(${ints(picked)})`;
    if (seqs.length < round) return { among, isList: true, isComplete: true };
    if (picked.length >= request.limit) {
      // A record that moves past the scanned stretch before it is fetched must drop out. On the page, its cursor
      // would jump over the records in between.
      const within = sql`${afterSql(request.place, request.order, last)} is not true`;
      return { among: sql`${among} and ${within}`, isList: true, isComplete: false };
    }
    from = last;
  }
  return readSet(wholeSet);
}

/** The next candidates in order, whoever may see them, and where the last one stands. */
async function scan(
  db: Db,
  { place, order, from, where, limit }: PickRequest,
): Promise<{ seqs: number[]; last: Position }> {
  const names = keyNames(order);
  const [[seqs, ...last] = []] = await queryArrays(
    db,
    sql`with candidate as materialized (${firstInOrder(place, order, from, where, limit)})
        select (select array_agg(seq) from candidate), ${list(names.map((name) => sql`${name}::text`))}
        from candidate c order by ${orderBy(
          reverse(order),
          names.map((name) => sql`c.${name}`),
        )} limit 1`,
  );
  return { seqs: Array.isArray(seqs) ? seqs : [], last: positionOf(last) };
}
