import type { ArgBuilder } from '@pothos/core';
import { refused } from '../../admin/edits/input.ts';
import type { Types } from '../builder.ts';

const DEFAULT_SIZE = 50;
const MAX_SIZE = 2000;

export function pageArgs(arg: ArgBuilder<Types>) {
  return {
    first: arg.int({ description: `How many, up to ${MAX_SIZE}.`, defaultValue: DEFAULT_SIZE }),
    after: arg.string({ description: 'The `endCursor` of the page before.' }),
  };
}

interface PageArgs {
  readonly first?: number | null;
  readonly after?: string | null;
}

/** What to read for a page: one entry more than it holds, to tell whether another follows. */
interface Asked {
  readonly first: number;
  readonly after?: string;
}

interface Entry {
  /** Its cursor. */
  readonly id: string | number;
}

export function pageAsked({ first, after }: PageArgs): Asked {
  return { first: sizeOf(first ?? DEFAULT_SIZE) + 1, after: after ?? undefined };
}

export function sizeOf(first: number): number {
  if (first < 0 || first > MAX_SIZE) throw refused(`first must be from 0 to ${MAX_SIZE}, not ${first}`);
  return first;
}

export function connectionOf<Item extends Entry>({ first, after }: Asked, entries: readonly Item[]) {
  const edges = entries.slice(0, first - 1).map((node) => ({ cursor: String(node.id), node }));
  const pageInfo = {
    hasNextPage: entries.length >= first,
    hasPreviousPage: Boolean(after),
    startCursor: edges[0]?.cursor,
    endCursor: edges.at(-1)?.cursor,
  };
  return { edges, pageInfo };
}

/** One page of a list that is read forwards only. */
export async function pageOf<Item extends Entry>(
  args: PageArgs,
  read: (page: Asked) => Promise<readonly Item[]>,
) {
  const asked = pageAsked(args);
  return connectionOf(asked, await read(asked));
}

/** A list that is short enough to need no pages. */
export function inNameOrder<Item>(items: ReadonlyMap<string, Item>): Item[] {
  return [...items].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, item]) => item);
}
