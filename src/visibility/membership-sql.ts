import { type SQL, sql } from 'drizzle-orm';
import { changedSince } from '../store/change-log.ts';
import { ints } from '../store/database.ts';
import { type BorrowedBitmap, toBits } from './bitmap.ts';
import type { Validity } from './sets.ts';

/** Looking a record up by `seq` costs about as much as scanning this many. */
const LOOKUP_COST = 16;

export function fitsIdList(set: BorrowedBitmap): boolean {
  return set.size <= 1000 || set.size * LOOKUP_COST <= set.maximum();
}

/** That the record `r0` is in a set: an id list if it is small, and otherwise one bit a record. */
export function membershipSql(set: BorrowedBitmap, asIdList = fitsIdList(set)): SQL {
  if (asIdList) return sql`r0.seq = any(${ints(set)})`;
  const bits = toBits(set);
  return sql`case when r0.seq < ${bits.length * 8}::int then get_bit(${bits}::bytea, r0.seq) = 1 end`;
}

/** That a set is still exactly true in the statement's own snapshot. */
export function validitySql({ snapshot, objects, expiresAt }: Validity): SQL {
  const unexpired =
    expiresAt === undefined ? sql`` : sql`and now() < to_timestamp(${expiresAt}::float8 / 1000)`;
  return sql`(select not ${changedSince(snapshot, objects)} ${unexpired})`;
}
