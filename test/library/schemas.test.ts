import { createSchema, createYoga } from 'graphql-yoga';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Rowcause, SchemaExtension } from '../../src/index.ts';
import { createOrg, openOrg, type TestOrg } from '../support/org.ts';
import { ask, embed, headersOf, SALES } from './embed.ts';

let org: TestOrg;
beforeAll(async () => {
  org = await openOrg(SALES);
});
afterAll(() => org.close());

describe("the plugin in someone else's Yoga", () => {
  async function theirServer() {
    const rowcause = await embed(org);
    const schema = createSchema({
      typeDefs: 'type Query { names: [String!], revenue: Int, add: Boolean, theirs: String, crash: Int }',
      resolvers: {
        Query: {
          names: async (_, __, { records }) => (await records.all('Account')).map(({ Name }) => Name),
          revenue: (_, __, { records }) => records.list('Account', { fields: ['AnnualRevenue'] }),
          add: (_, __, { records }) => records.insert('Account', [{ Name: 'new' }]),
          theirs: (_, __, { greeting }) => greeting,
          crash: () => Promise.reject(new Error('a secret')),
        },
      },
    });
    return createYoga({
      schema,
      context: { greeting: 'hello' },
      plugins: [rowcause.yogaPlugin()],
      logging: false,
    });
  }

  test("resolvers read as the caller, beside the server's own context", async () => {
    const yoga = await theirServer();
    expect((await ask(yoga, 'bob', '{ names theirs }')).data).toEqual({
      names: ['acme', 'bolt'],
      theirs: 'hello',
    });
    expect((await ask(yoga, 'cy', '{ names }')).data).toEqual({ names: ['core'] });
  });

  test('with no token there is nothing to read, and a bad one is refused', async () => {
    const yoga = await theirServer();
    expect(await ask(yoga, undefined, '{ names add }')).toMatchObject({
      data: { names: [], add: null },
      errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
    });
    expect(await ask(yoga, 'gone', '{ theirs }')).toEqual({
      status: 401,
      errors: [{ message: 'The token names no active user', extensions: { code: 'UNAUTHENTICATED' } }],
    });
  });

  test('refusals keep their words, and faults stay masked', async () => {
    const { errors } = await ask(await theirServer(), 'cy', '{ revenue crash }');
    expect(
      Object.fromEntries(errors.map(({ path, message, extensions }) => [path, [extensions.code, message]])),
    ).toEqual({
      revenue: ['FIELD_NOT_READABLE', expect.stringContaining('Account.AnnualRevenue is hidden from you')],
      crash: ['INTERNAL_SERVER_ERROR', 'Unexpected error.'],
    });
  });
});

describe('types and resolvers added to our schema', () => {
  async function extended(on = org) {
    const extendSchema: SchemaExtension = ({ builder, recordType }) => {
      const account = recordType('Account');
      const everyAccount = async () => (await rowcause.asSystem()).all('Account');
      const summary = builder.objectRef<{ count: number; top: { Id: string } }>('Summary').implement({
        fields: (t) => ({
          count: t.exposeInt('count'),
          top: t.expose('top', { type: account, nullable: true }),
        }),
      });
      builder.objectField(account, 'shout', (t) =>
        t.string({
          resolve: async ({ Id }, _, { records }) =>
            String((await records.get('Account', Id)).Name).toUpperCase(),
        }),
      );
      builder.queryFields((t) => ({
        careless: t.field({ type: [account], resolve: everyAccount }),
        summary: t.field({
          type: summary,
          resolve: async (_, __, { records }) => ({
            count: await records.count('Account'),
            top: { Id: on.id('bolt') },
          }),
        }),
        contextKeys: t.stringList({ resolve: (_, __, context) => Object.keys(context) }),
      }));
      builder.subscriptionField('counts', (t) =>
        t.int({
          async *subscribe(_, __, { records }) {
            yield await records.count('Account');
          },
          resolve: (count) => count,
        }),
      );
    };
    const rowcause: Rowcause = await embed(on, { extendSchema });
    return rowcause;
  }

  test('they mix with ours, as the caller', async () => {
    const rowcause = await extended();
    const query =
      '{ Account(first: 1) { nodes { shout } } summary { count top { Name Owner { Name } shout } } contextKeys }';
    expect((await ask(rowcause, 'bob', query)).data).toEqual({
      Account: { nodes: [{ shout: 'ACME' }] },
      summary: { count: 2, top: { Name: 'bolt', Owner: { Name: 'bob' }, shout: 'BOLT' } },
      contextKeys: ['request', 'records'],
    });
    const headers = { ...(await headersOf('bob')), accept: 'text/event-stream' };
    const events = await rowcause.fetch(
      new Request('http://localhost/graphql?query=subscription{counts}', { headers }),
    );
    expect(await events.text()).toContain('data: {"data":{"counts":2}}');
  });

  test('records that were read in system mode are read again as the caller', async () => {
    const rowcause = await extended();
    const query = '{ careless { Name AnnualRevenue } summary { top { Name } } }';
    expect(await ask(rowcause, 'cy', query)).toMatchObject({
      data: { careless: [{ Name: 'core', AnnualRevenue: null }], summary: { top: null } },
      errors: [{ extensions: { code: 'FIELD_NOT_READABLE' } }],
    });
    expect((await ask(rowcause, undefined, '{ careless { Name } }')).data).toEqual({ careless: [] });
  });

  test('a query that is sent again and again keeps to each caller', async () => {
    const rowcause = await extended();
    for (let round = 0; round < 4; round++) {
      const shouts = async (user) => (await ask(rowcause, user, '{ careless { shout } }')).data.careless;
      expect(await shouts('bob')).toEqual([{ shout: 'ACME' }, { shout: 'BOLT' }]);
      expect(await shouts('cy')).toEqual([{ shout: 'CORE' }]);
    }
  });

  test('they outlast a deploy, and belong to their own instance', async () => {
    const own = await createOrg(SALES);
    const rowcause = await extended(own);
    await own.add({ objects: { Account: { default: 'Private', fields: { Tier__c: 'Text' } } } });
    const query = '{ careless { Tier__c shout } }';
    expect((await ask(rowcause, 'cy', query)).data).toEqual({ careless: [{ Tier__c: null, shout: 'CORE' }] });
    expect((await ask(await embed(own), 'cy', query)).errors[0].message).toContain(
      'Cannot query field "careless"',
    );
  });

  test('a name that is taken stops the start', async () => {
    const extendSchema = ({ builder }) => builder.queryField('me', (t) => t.int({ resolve: () => 1 }));
    await expect(embed(org, { extendSchema })).rejects.toThrow('Duplicate field me on Query');
  });
});
