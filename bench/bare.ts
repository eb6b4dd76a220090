// The limit: Yoga and Pothos over the same tables, with no authentication, no enforcement and no count. It has
// the general speed-ups that Rowcause has: cached documents, prepared statements and batching.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import SchemaBuilder from '@pothos/core';
import DataLoader from 'dataloader';
import { createYoga } from 'graphql-yoga';
import postgres from 'postgres';
import { DecimalScalar, JsonScalar } from '../src/graphql/scalars.ts';

type Row = Record<string, string>;
type Context = Record<'accounts' | 'users', DataLoader<string, Row | undefined>> & {
  children: DataLoader<string, Row[]>;
};
interface List {
  readonly first: number;
  readonly sortedBy: string;
  rows(): Promise<Row[]>;
}

const sql = postgres(process.env.DATABASE_URL ?? '', { max: 10 });
// Without `simple: false`, the driver would not prepare a statement that has no parameters.
const PREPARED = { prepare: true, simple: false };
const run = (text: string, ...values: (string | string[] | null)[]): Promise<Row[]> =>
  sql.unsafe<Row[]>(text, values, PREPARED);

const OPPORTUNITIES = 'rowcause_record."Opportunity"';
const COLUMNS = 'seq, "Id", "Name", "Amount", "StageName", "CloseDate"::text, "AccountId", "OwnerId"';

function byId(object: string): DataLoader<string, Row | undefined> {
  return new DataLoader(async (ids) => {
    const rows = await run(`select "Id", "Name" from rowcause_record."${object}" where "Id" = any($1)`, [
      ...ids,
    ]);
    const found = new Map(rows.map((row) => [row.Id, row]));
    return ids.map((id) => found.get(id));
  });
}

function firstChildren(): DataLoader<string, Row[]> {
  return new DataLoader(async (ids) => {
    const rows = await run(
      `select child.* from unnest($1::text[]) parent (id), lateral (
         select ${COLUMNS} from ${OPPORTUNITIES} where "AccountId" = parent.id order by "AccountId", seq limit 6) child`,
      [...ids],
    );
    const found = new Map(ids.map((id): [string, Row[]] => [id, []]));
    for (const row of rows) found.get(row.AccountId)?.push(row);
    return [...found.values()];
  });
}

function list(first: number, sortedBy: string, read: () => Promise<Row[]>): List {
  let rows: Promise<Row[]> | undefined;
  return { first, sortedBy, rows: () => (rows ??= read()) };
}

function sortedOpportunities(field: string, first: number, after: string | null | undefined): Promise<Row[]> {
  const from = after ? `where ("${field}", seq) < ($1::numeric, $2::int)` : '';
  return run(
    `select ${COLUMNS}, "${field}" from ${OPPORTUNITIES} ${from} order by "${field}" desc, seq desc limit ${first + 1}`,
    ...(after ? Buffer.from(after, 'base64url').toString().split(' ') : []),
  );
}

const builder = new SchemaBuilder<{
  Context: Context;
  Scalars: Record<'Decimal', { Input: string; Output: string }> &
    Record<'JSON', { Input: object; Output: object }>;
}>({});
builder.addScalarType('Decimal', DecimalScalar);
builder.addScalarType('JSON', JsonScalar);

const pageInfo = builder.objectRef<[List, Row[]]>('PageInfo').implement({
  fields: (t) => ({
    hasNextPage: t.boolean({ resolve: ([{ first }, rows]) => rows.length > first }),
    endCursor: t.string({
      resolve: ([{ first, sortedBy }, rows]) => {
        const last = rows.slice(0, first).at(-1);
        return last && Buffer.from(`${last[sortedBy]} ${last.seq}`).toString('base64url');
      },
    }),
  }),
});

const [opportunity, account, user] = ['Opportunity', 'Account', 'User'].map((name) =>
  builder.objectRef<Row>(name),
);
const [opportunities, accounts] = [opportunity, account].map((type) =>
  builder.objectRef<List>(`${type.name}_Connection`).implement({
    fields: (t) => ({
      nodes: t.field({ type: [type], resolve: async (each) => (await each.rows()).slice(0, each.first) }),
      pageInfo: t.field({
        type: pageInfo,
        resolve: async (each): Promise<[List, Row[]]> => [each, await each.rows()],
      }),
      totalCount: t.int({
        resolve: async () => {
          const [{ count }] = await run(
            `select count(*) from ${OPPORTUNITIES} where lower("StageName") = $1`,
            'closed won',
          );
          return Number(count);
        },
      }),
    }),
  }),
);

user.implement({ fields: (t) => ({ Name: t.exposeString('Name') }) });
account.implement({
  fields: (t) => ({
    Id: t.exposeID('Id'),
    Name: t.exposeString('Name'),
    Opportunities: t.field({
      type: opportunities,
      args: { first: t.arg.int({ required: true }) },
      resolve: ({ Id }, { first }, { children }) => list(first, 'seq', () => children.load(Id)),
    }),
  }),
});
opportunity.implement({
  fields: (t) => ({
    Id: t.exposeID('Id'),
    Name: t.exposeString('Name'),
    Amount: t.expose('Amount', { type: 'Decimal' }),
    StageName: t.exposeString('StageName'),
    CloseDate: t.exposeString('CloseDate'),
    Account: t.field({ type: account, resolve: (row, _, context) => context.accounts.load(row.AccountId) }),
    Owner: t.field({ type: user, resolve: (row, _, context) => context.users.load(row.OwnerId) }),
  }),
});

const totals = builder.objectRef<Row>('Totals').implement({
  fields: (t) => ({
    group: t.field({ type: opportunity, resolve: (row) => row }),
    count: t.int({ resolve: ({ count }) => Number(count) }),
    sum: t.field({ type: opportunity, resolve: (row) => row }),
  }),
});
const aggregates = builder.objectRef<object>('Aggregates').implement({
  fields: (t) => ({
    Opportunity: t.field({
      type: [totals],
      args: { groupBy: t.arg({ type: 'JSON' }) },
      resolve: () =>
        run(`select min("StageName" collate "C") as "StageName", count(*), sum("Amount") as "Amount"
             from ${OPPORTUNITIES} group by lower("StageName") order by lower("StageName")`),
    }),
  }),
});

builder.queryType({
  fields: (t) => ({
    Opportunity: t.field({
      type: opportunities,
      args: {
        where: t.arg({ type: 'JSON' }),
        orderBy: t.arg({ type: 'JSON' }),
        first: t.arg.int(),
        after: t.arg.string(),
      },
      resolve: (_, { orderBy, first, after }) => {
        const field = Array.isArray(orderBy) && 'Probability' in orderBy[0] ? 'Probability' : 'Amount';
        return list(first ?? 50, field, () => sortedOpportunities(field, first ?? 50, after));
      },
    }),
    Account: t.field({
      type: accounts,
      args: { orderBy: t.arg({ type: 'JSON' }), first: t.arg.int({ required: true }) },
      resolve: (_, { first }) =>
        list(first, 'Name', () =>
          run(
            `select seq, "Id", "Name" from rowcause_record."Account" order by rowcause.fold("Name"), seq limit ${first + 1}`,
          ),
        ),
    }),
    node: t.field({
      type: opportunity,
      args: { id: t.arg.id({ required: true }) },
      resolve: async (_, { id }) =>
        (await run(`select ${COLUMNS} from ${OPPORTUNITIES} where "Id" = $1`, id))[0],
    }),
    aggregate: t.field({ type: aggregates, resolve: () => ({}) }),
  }),
});

const change = builder.inputType('Change', {
  fields: (t) => ({
    Id: t.id({ required: true }),
    Region__c: t.string(),
    Amount: t.field({ type: 'Decimal' }),
  }),
});
const result = builder.objectRef<Row>('Result').implement({
  fields: (t) => ({ success: t.boolean({ resolve: () => true }) }),
});
builder.mutationType({
  fields: (t) => ({
    // On the copy, which has the same indexes: here it would leave the share table untrue.
    updateOpportunity: t.field({
      type: [result],
      args: { records: t.arg({ type: [change], required: true }) },
      resolve: (_, { records: [{ Id, Region__c }] }) =>
        run(
          'update bench_copy.records set "Region__c" = $2, "LastModifiedDate" = now() where "Id" = $1 returning "Id"',
          Id,
          Region__c ?? null,
        ),
    }),
  }),
});

const yoga = createYoga({
  schema: builder.toSchema(),
  context: (): Context => ({ accounts: byId('Account'), users: byId('User'), children: firstChildren() }),
  cors: false,
  graphiql: false,
  landingPage: false,
  multipart: false,
});
const server = createServer({ keepAliveTimeout: 600_000 }, yoga).listen(0, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`);
});
