import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPubSub, createSchema, createYoga, Repeater } from 'graphql-yoga';
import { SignJWT } from 'jose';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import type { SchemaExtension } from '../../src/index.ts';
import { Session } from '../../src/records/session.ts';
import { createDatabase } from '../support/database.ts';
import { createOrg, TestOrg } from '../support/org.ts';
import { JWT_SECRET } from '../support/process.ts';
import { embed, SALES } from './embed.ts';

afterEach(() => vi.useRealTimers());

async function tokenOf(sub: string, seconds = 3600) {
  const jwt = new SignJWT({ sub, exp: Math.floor(Date.now() / 1000) + seconds });
  return {
    authorization: `Bearer ${await jwt.setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(JWT_SECRET))}`,
  };
}

/** The results of a stream of server-sent events. */
async function* resultsOf(response: Response) {
  let text = '';
  for await (const chunk of response.body) {
    const events = (text + Buffer.from(chunk)).split('\n\n');
    text = events.pop();
    for (const event of events)
      if (event.startsWith('event: next')) yield JSON.parse(event.split('data: ')[1]);
  }
}

async function subscribe(server, selection: string, headers: Record<string, string>) {
  const url = `${server.url ?? 'http://localhost'}/graphql?${new URLSearchParams({ query: `subscription { ${selection} }` })}`;
  const results = resultsOf(
    await server.fetch(new Request(url, { headers: { ...headers, accept: 'text/event-stream' } })),
  );
  onTestFinished(() => void results.return());
  return async () => (await results.next()).value;
}

/** An application's events: `hello` at once, and then whatever is published. */
function newsFeed() {
  const topics = createPubSub();
  const feed = {
    listeners: 0,
    publish: (text: string) => topics.publish('news', text),
    subscribe() {
      const presence = new Repeater(async (push, stop) => {
        feed.listeners++;
        push('hello');
        await stop;
        feed.listeners--;
      });
      return Repeater.merge([topics.subscribe('news'), presence]);
    },
  };
  return feed;
}

function extended(org: TestOrg, feed) {
  const extendSchema: SchemaExtension = ({ builder }) =>
    builder.subscriptionFields((t) => ({
      news: t.string({ subscribe: feed.subscribe, resolve: (text) => text }),
      overview: t.field({ type: 'Query', subscribe: feed.subscribe, resolve: () => ({}) }),
    }));
  return embed(org, { extendSchema });
}

const SERVERS = {
  'our schema, through fetch': extended,
  async 'our schema, mounted in a server'(org: TestOrg, feed) {
    const server = createServer((await extended(org, feed)).handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return { url: `http://127.0.0.1:${server.address().port}`, fetch };
  },
  async "the application's schema, with the plugin"(org: TestOrg, feed) {
    const schema = createSchema({
      typeDefs: 'type Query { none: Int } type Subscription { news: String }',
      resolvers: { Subscription: { news: { subscribe: feed.subscribe, resolve: (text) => text } } },
    });
    return createYoga({ schema, plugins: [(await embed(org)).yogaPlugin()], logging: false });
  },
};

const refusal = (message: string, code = 'UNAUTHENTICATED') => ({
  errors: [{ message, extensions: { code } }],
});

describe.each(Object.entries(SERVERS))('a subscription to %s', (_name, start) => {
  async function listening(headers: Record<string, string>) {
    const [org, feed] = [await createOrg(SALES), newsFeed()];
    const next = await subscribe(await start(org, feed), 'news', headers);
    expect(await next()).toEqual({ data: { news: 'hello' } });
    return { org, feed, next };
  }

  test("delivers nothing after its token's exp, and lets go of its source", async () => {
    const { feed, next } = await listening(await tokenOf('bob'));
    feed.publish('in time');
    expect(await next()).toEqual({ data: { news: 'in time' } });
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3600_000 });
    feed.publish('too late');
    expect([await next(), await next()]).toEqual([refusal('The token has expired'), undefined]);
    await expect.poll(() => feed.listeners).toBe(0);
  });

  test('ends when its user is deactivated', async () => {
    const { org, feed, next } = await listening(await tokenOf('bob'));
    await org.admin.update('bob', { IsActive: false });
    feed.publish('secret');
    expect([await next(), await next()]).toEqual([refusal('The token names no active user'), undefined]);
  });
});

describe('a subscription', () => {
  test('that has no events ends at exp too', async () => {
    const server = await extended(await createOrg(SALES), newsFeed());
    // The clock stands still until the stream is open, however long that takes.
    vi.useFakeTimers({ toFake: ['Date'] });
    const next = await subscribe(server, 'news', await tokenOf('bob', 1));
    expect(await next()).toEqual({ data: { news: 'hello' } });
    vi.setSystemTime(Date.now() + 1000);
    expect([await next(), await next()]).toEqual([refusal('The token has expired'), undefined]);
  });

  test('to a job that never moves ends at exp, and stops polling', async () => {
    const org = await TestOrg.open(await createDatabase(), {});
    onTestFinished(() => org.close());
    const server = await embed(org);
    const [{ id }] = await org.sql`
      insert into rowcause.job (kind, description, objects, created_by)
      values ('Sweep', '', '{}', 'admin') returning id`;
    vi.useFakeTimers({ toFake: ['Date'] });
    const next = await subscribe(server, `job(id: "${id}") { state }`, await tokenOf('admin', 1));
    expect(await next()).toEqual({ data: { job: { state: 'Queued' } } });
    vi.setSystemTime(Date.now() + 1000);
    expect([await next(), await next()]).toEqual([refusal('The token has expired'), undefined]);

    const polls = vi.spyOn(Session.prototype, 'refresh');
    onTestFinished(() => polls.mockRestore());
    const pollsInHalfASecond = async () => {
      polls.mockClear();
      await sleep(500);
      return polls.mock.calls.length;
    };
    await expect.poll(pollsInHalfASecond, { timeout: 10_000 }).toBe(0);
  });

  test('ends when its token has come to name someone else', async () => {
    const [org, feed] = [await createOrg(SALES), newsFeed()];
    const next = await subscribe(await extended(org, feed), 'news', await tokenOf('bob'));
    await next();
    await org.admin.update('bob', { Username: 'robert' });
    await org.admin.update('cy', { Username: 'bob' });
    feed.publish('secret');
    expect(await next()).toEqual(refusal('The token now names another user'));
  });

  test('as another user needs both of them: the administrator, and that user', async () => {
    const org = await createOrg({ users: { bob: null, cy: null, boss: { profile: 'Admin' } } });
    const feed = newsFeed();
    const server = await extended(org, feed);
    const runAs = async (user) =>
      subscribe(server, 'news', { ...(await tokenOf('boss')), 'rowcause-run-as': user });
    const [asBob, asCy] = [await runAs('bob'), await runAs('cy')];
    await Promise.all([asBob(), asCy()]);

    await org.admin.update('bob', { IsActive: false });
    feed.publish('one');
    expect([await asBob(), await asCy()]).toEqual([
      refusal('The user is no longer active'),
      { data: { news: 'one' } },
    ]);
    await org.admin.update('boss', { ProfileId: org.names.org.users.get(org.id('cy')).values.ProfileId });
    feed.publish('two');
    expect(await asCy()).toEqual(refusal('Only an administrator may send Rowcause-Run-As', 'FORBIDDEN'));
  });

  test('reads each event with the access of its time, cold and warm', async () => {
    const org = await createOrg({
      users: { bob: null, cy: null },
      objects: { Case: { default: 'Private' } },
      records: { Case: { fire: { OwnerId: 'bob' } } },
    });
    const feed = newsFeed();
    const next = await subscribe(
      await extended(org, feed),
      'overview { Case { totalCount } }',
      await tokenOf('bob'),
    );
    const casesAtNextEvent = async () => {
      feed.publish('changed');
      return (await next()).data.overview.Case.totalCount;
    };
    await next();
    for (let round = 0; round < 5; round++) {
      await org.admin.update('fire', { OwnerId: 'cy' });
      expect(await casesAtNextEvent()).toBe(0);
      await org.admin.update('fire', { OwnerId: 'bob' });
      expect(await casesAtNextEvent()).toBe(1);
    }
  });
});
