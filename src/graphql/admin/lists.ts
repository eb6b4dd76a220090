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

/** One page of a list that is read forwards only. An entry's id is its cursor. */
export async function pageOf<Entry extends { readonly id: string | number }>(
  args: { readonly first?: number | null; readonly after?: string | null },
  read: (page: { first: number; after?: string }) => Promise<readonly Entry[]>,
) {
  const size = args.first ?? DEFAULT_SIZE;
  if (size < 0 || size > MAX_SIZE) throw refused(`first must be from 0 to ${MAX_SIZE}, not ${size}`);
  const entries = await read({ first: size + 1, after: args.after ?? undefined });
  const edges = entries.slice(0, size).map((node) => ({ cursor: String(node.id), node }));
  const pageInfo = {
    hasNextPage: entries.length > size,
    hasPreviousPage: Boolean(args.after),
    startCursor: edges[0]?.cursor,
    endCursor: edges.at(-1)?.cursor,
  };
  return { edges, pageInfo };
}

/** A list that is short enough to need no pages. */
export function inNameOrder<Item>(items: ReadonlyMap<string, Item>): Item[] {
  return [...items].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, item]) => item);
}
