import { afterAll, expect, test } from 'vitest';
import { openOrg } from '../support/org.ts';
import { relayedGateway } from '../support/relay.ts';
import { refusal, serveRest } from './client.ts';

const several = (count: number, name: string, values: (index: number) => object) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${name}${index}`, values(index)]));

const org = await openOrg({
  users: { ann: null, bob: null },
  records: {
    Lead: several(2010, 'lead', (n) => ({ OwnerId: n < 2005 ? 'ann' : 'bob' })),
    Account: several(10, 'a', (n) => ({ OwnerId: 'ann', NumberOfEmployees: n % 3 })),
    Contact: several(30, 'c', (n) => ({ OwnerId: 'ann', AccountId: `a${n < 12 ? 0 : n % 10}` })),
  },
});
afterAll(() => org.close());
const api = await serveRest(org);

const namesOf = ({ records }) => records.map(({ Id }) => org.nameOf(Id)).join(' ');

test('a page has 2,000 records, and jsforce fetches the rest', async () => {
  const ann = await api.connect('ann');
  const first = await ann.query('SELECT Id FROM Lead');
  expect([first.totalSize, first.done, first.records.length]).toEqual([2005, false, 2000]);
  const second = await ann.queryMore(first.nextRecordsUrl);
  expect([second.totalSize, second.done, second.records.length]).toEqual([2005, true, 5]);

  const all = await ann.query('SELECT Id FROM Lead ORDER BY Company DESC', {
    autoFetch: true,
    maxFetch: 9999,
  });
  expect(new Set(all.records.map(({ Id }) => Id)).size).toBe(2005);
});

test('LIMIT and OFFSET hold over pages', async () => {
  const pages = await api.pages(
    'ann',
    'SELECT Id FROM Account ORDER BY NumberOfEmployees LIMIT 7 OFFSET 2',
    3,
  );
  expect(pages.map(namesOf)).toEqual(['a6 a9 a1', 'a4 a7 a2', 'a5']);
  expect(pages.map(({ totalSize, done }) => `${totalSize} ${done}`)).toEqual([
    '7 false',
    '7 false',
    '7 true',
  ]);
  expect(await api.pages('ann', 'SELECT Id FROM Account LIMIT 6', 3)).toHaveLength(2);
});

test('a locator works on any gateway, for its user alone, with the access that they have by then', async () => {
  const other = await serveRest(await org.gateway());
  const { nextRecordsUrl } = (await api.query('bob', 'SELECT Id FROM Lead', 2)).body;
  expect(await org.admin.transfer('lead2008', 'admin')).toBe('ok');
  expect(namesOf((await other.send('bob', `GET ${nextRecordsUrl}`)).body)).toBe('lead2007 lead2009');

  for (const [user, path] of [
    ['ann', nextRecordsUrl],
    ['bob', nextRecordsUrl.slice(0, -2)],
    ['bob', '/query/nonsense'],
  ]) {
    expect(refusal(await api.send(user, `GET ${path}`))).toBe(
      '400 INVALID_QUERY_LOCATOR: This locator is not from a query of yours',
    );
  }
});

test('at the limit on rows, pages and child lists end early, and nothing is lost', async () => {
  const small = await serveRest(org, { maxRows: 8 });
  const soql = 'SELECT Id, (SELECT Id FROM Contacts ORDER BY LastName DESC LIMIT 12) FROM Account';
  const pages = await small.pages('ann', soql);
  expect(pages.map(namesOf)).toEqual(['a0', 'a1 a2 a3', 'a4 a5', 'a6 a7', 'a8 a9']);

  const list = pages[0].records[0].Contacts;
  expect([list.totalSize, list.done, namesOf(list)]).toEqual([12, false, 'c9 c8 c7 c6 c5 c4 c3']);
  const rest = (await small.send('ann', `GET ${list.nextRecordsUrl}`)).body;
  expect([rest.totalSize, rest.done, namesOf(rest)]).toEqual([12, true, 'c20 c2 c11 c10 c1']);
});

test('a query takes as many statements for ten records as for one', async () => {
  const { gateway, relay } = await relayedGateway(org, { cacheBytes: 0, poolSize: 1 });
  const { query } = await serveRest(gateway);
  const statements = async (limit: number) => {
    const soql = `SELECT Owner.Name, UserRecordAccess.HasEditAccess, (SELECT Account.Owner.Name FROM Contacts)
      FROM Account WHERE Id IN (SELECT AccountId FROM Contact) LIMIT ${limit}`;
    const ask = async () => expect((await query('ann', soql)).body.records).toHaveLength(limit);
    return (await relay.statementsOf(ask)).length;
  };
  await statements(1);
  expect(await statements(10)).toBe(await statements(1));
});
