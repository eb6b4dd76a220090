import type { ArgBuilder, ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import type { Scope } from '../../access/scope.ts';
import type { Objects, SObject } from '../../model/object.ts';
import type { VisibleRecord } from '../../records/read/fetch.ts';
import {
  DEFAULT_PAGE_SIZE,
  EMPTY_PAGE,
  MAX_PAGE_SIZE,
  type Page,
  type PageQuery,
  sizeOf,
} from '../../records/read/page.ts';
import type { Builder, Types } from '../builder.ts';
import type { ListInputs } from './list-inputs.ts';
import { parseOrder } from './parse-order.ts';
import { parseWhere } from './parse-where.ts';
import { wantedOfConnection } from './selection.ts';
import type { Input } from './values.ts';

/** A list of which nothing has been read yet: a query for `totalCount` alone fetches no page. */
export interface Connection {
  page(): Promise<Page>;
  count(): Promise<number>;
}

export const EMPTY_CONNECTION: Connection = { page: async () => EMPTY_PAGE, count: async () => 0 };

export function lazyConnection(readPage: () => Promise<Page>, readCount: () => Promise<number>): Connection {
  let [page, count]: [Promise<Page>?, Promise<number>?] = [];
  return {
    page() {
      page ??= readPage();
      return page;
    },
    count() {
      count ??= readCount();
      return count;
    },
  };
}

export function addConnection(
  builder: Builder,
  object: SObject,
  record: ObjectRef<Types, VisibleRecord>,
): ObjectRef<Types, Connection> {
  const edge = builder.objectRef<Page['edges'][number]>(`${object.name}_Edge`).implement({
    fields: (t) => ({
      cursor: t.string({
        description: 'For `after` or `before`, with the same `orderBy`.',
        resolve: (each) => each.cursor(),
      }),
      node: t.expose('record', { type: record }),
    }),
  });
  return builder.objectRef<Connection>(`${object.name}_Connection`).implement({
    description: `A page of the ${object.label} records that the caller may read.`,
    fields: (t) => ({
      totalCount: t.int({ description: 'How many match, on all pages.', resolve: (list) => list.count() }),
      nodes: t.field({
        type: [record],
        resolve: async (list) => (await list.page()).edges.map((each) => each.record),
      }),
      edges: t.field({ type: [edge], resolve: async (list) => (await list.page()).edges }),
      pageInfo: t.field({
        type: builder.pageInfoRef(),
        resolve: async (list) => pageInfoOf(await list.page()),
      }),
    }),
  });
}

function pageInfoOf({ edges, hasNextPage, hasPreviousPage }: Page) {
  return {
    hasNextPage,
    hasPreviousPage,
    get startCursor(): string | undefined {
      return edges[0]?.cursor();
    },
    get endCursor(): string | undefined {
      return edges.at(-1)?.cursor();
    },
  };
}

export function listArgs(arg: ArgBuilder<Types>, inputs: ListInputs, object: SObject) {
  return {
    where: arg({ type: inputs.filter(object) }),
    orderBy: arg({ type: [inputs.orderBy(object)] }),
    first: arg.int({ description: `${DEFAULT_PAGE_SIZE} by default, ${MAX_PAGE_SIZE} at most.` }),
    after: arg.string(),
    last: arg.int(),
    before: arg.string(),
  };
}

interface ListArgs {
  readonly where?: Input | null;
  readonly orderBy?: readonly Input[] | null;
  readonly first?: number | null;
  readonly after?: string | null;
  readonly last?: number | null;
  readonly before?: string | null;
}

export function pageQuery(
  objects: Objects,
  object: SObject,
  args: ListArgs,
  info: GraphQLResolveInfo,
  scope?: Scope,
): PageQuery {
  const query = {
    object: object.name,
    ...wantedOfConnection(info, object),
    where: parseWhere(objects, object, args.where),
    orderBy: args.orderBy?.map((entry) => parseOrder(objects, object, entry)),
    scope,
    first: args.first ?? undefined,
    after: args.after ?? undefined,
    last: args.last ?? undefined,
    before: args.before ?? undefined,
  };
  // A query for `totalCount` alone reads no page, and would not otherwise hear of a bad size.
  sizeOf(query);
  return query;
}
