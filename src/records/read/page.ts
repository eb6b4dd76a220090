import { type SQL, sql } from 'drizzle-orm';
import type { Viewer } from '../../access/viewer.ts';
import { RowcauseError } from '../../model/errors.ts';
import type { Sort } from '../../model/filter.ts';
import { afterSql, type Order, type Position, reverse } from '../../store/order.ts';
import type { Place } from '../../store/predicate.ts';
import { cursorsFor } from './cursor.ts';
import type { Fetched, VisibleRecord } from './fetch.ts';
import { compileOrder, compileQuery, type RecordQuery } from './query.ts';
import type { Wanted } from './selection.ts';

export const DEFAULT_PAGE_SIZE = 50;
export const MAX_PAGE_SIZE = 2000;

export interface PageQuery extends RecordQuery, Wanted {
  readonly orderBy?: readonly Sort[];
  readonly first?: number;
  readonly after?: string;
  readonly last?: number;
  readonly before?: string;
}

export interface Page {
  readonly edges: readonly { readonly record: VisibleRecord; cursor(): string }[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
}

export const EMPTY_PAGE: Page = { edges: [], hasNextPage: false, hasPreviousPage: false };

/** A page as a forward scan. For `last`, that is a scan in the opposite order. */
export interface PageScan {
  readonly place: Place;
  readonly order: Order;
  readonly from: Position | undefined;
  /** Without `from`, and without access. */
  readonly where: SQL;
  /** Whether `where` lets every record through. */
  readonly isUnfiltered: boolean;
  /** One more than the page holds, to learn whether there is another. */
  readonly limit: number;
  toPage(rows: readonly Fetched[]): Page;
}

/** Refuses a size that is out of range. */
export function sizeOf({ first, last }: PageQuery): number {
  const size = first ?? last ?? DEFAULT_PAGE_SIZE;
  if (first !== undefined && last !== undefined)
    throw new RowcauseError('BAD_USER_INPUT', 'Give first or last, not both');
  if (size < 0 || size > MAX_PAGE_SIZE) {
    const name = first === undefined ? 'last' : 'first';
    throw new RowcauseError(
      size < 0 ? 'BAD_USER_INPUT' : 'LIMIT_EXCEEDED',
      `${name} must be from 0 to ${MAX_PAGE_SIZE}, not ${size}`,
    );
  }
  return size;
}

export function compilePage(viewer: Viewer, query: PageQuery): PageScan {
  const { first, after, last, before } = query;
  const size = sizeOf(query);
  const { place, where, isUnfiltered } = compileQuery(viewer, query);
  const asked = compileOrder(viewer, place.object, query.orderBy);
  const cursors = cursorsFor(place, asked);
  const isBackward =
    last !== undefined || (first === undefined && before !== undefined && after === undefined);
  const order = isBackward ? reverse(asked) : asked;
  const [from, to] = (isBackward ? [before, after] : [after, before]).map((cursor) =>
    cursor === undefined ? undefined : cursors.decode(cursor),
  );
  return {
    place,
    order,
    from,
    where: to ? sql`${where} and ${afterSql(place, reverse(order), to)}` : where,
    isUnfiltered: isUnfiltered && !to,
    limit: size + 1,
    toPage(rows) {
      const edges = rows
        .slice(0, size)
        .map(({ record, position }) => ({ record, cursor: () => cursors.encode(position) }));
      const [hasMore, hasSkipped] = [rows.length > size, from !== undefined];
      return isBackward
        ? { edges: edges.reverse(), hasNextPage: hasSkipped, hasPreviousPage: hasMore }
        : { edges, hasNextPage: hasMore, hasPreviousPage: hasSkipped };
    },
  };
}

/** All that a row of the page must meet, but for access. */
export function pageCondition({ place, order, from, where }: PageScan): SQL {
  return from ? sql`${where} and ${afterSql(place, order, from)}` : where;
}
