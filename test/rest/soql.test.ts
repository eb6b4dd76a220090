import { SfDate } from 'jsforce';
import { afterAll, describe, expect, test } from 'vitest';
import { openOrg } from '../support/org.ts';
import { BASE, refusal, serveRest } from './client.ts';
import { SALES } from './sales.ts';

const org = await openOrg({
  ...SALES,
  restrictions: {
    Calls: {
      object: 'Task',
      scoping: true,
      userCriteria: '$User.IsActive = true',
      recordFilter: "Subject = 'call'",
    },
  },
});
afterAll(() => org.close());
const { connect, query } = await serveRest(org);
const [ann, bob] = [await connect('ann'), await connect('bob')];

const namesOf = (records) => records.map(({ Id }) => org.nameOf(Id)).join(' ');
/** `:acme` stands for that record's Id. */
const withIds = (soql: string) => soql.replace(/ :([a-z]+)/g, (_, name) => ` '${org.id(name)}'`);

test.each([
  ['Account', 'acme apex axis'],
  ["account WHERE rating = 'HOT'", 'acme'],
  ["Account WHERE Rating <> 'Hot'", 'apex axis'],
  ['Account WHERE Rating = null', 'axis'],
  ["Account WHERE Rating IN ('Cold', null)", 'apex axis'],
  ["Account WHERE Rating not in ('Cold', null)", 'acme'],
  ['Account WHERE Margin__c >= 12.5', 'acme'],
  ["Account WHERE Opens__c < '10:00:00Z'", 'acme'],
  ["Account WHERE Tags__c INCLUDES ('a;b', 'c')", 'acme apex'],
  ["Account WHERE Tags__c EXCLUDES ('a')", 'apex axis'],
  ["Account WHERE Name like 'A_e%'", 'apex'],
  ["Account WHERE Site LIKE '%50\\%'", 'acme'],
  ["Account WHERE Site LIKE 'C:\\\\%'", 'apex'],
  ["Account WHERE Site = '\\u004F\\'Hare 50%'", 'acme'],
  ["Account WHERE Name = 'NOT NOT NOT ((( FROM a.b'", ''],
  ["Account WHERE NOT Name = 'acme' AND Rating != null", 'apex'],
  ["Account WHERE NOT (Name = 'acme' OR (NOT Rating = null))", 'axis'],
  ["Account WHERE (NOT (NOT Name = 'acme' AND Rating = null)) AND Name != 'apex'", 'acme'],
  ["Account WHERE Name = 'axis' OR (Rating = 'Hot' AND Name = 'apex')", 'axis'],
  ["Account WHERE (Name = 'axis' OR Rating = 'Hot') AND Name = 'acme'", 'acme'],
  ['Account WHERE Id IN ( :acme, :bolt)', 'acme'],
  ["Account a WHERE A.Name = 'acme' OR Account.Name = 'apex'", 'acme apex'],
  ['Account WITH USER_MODE ORDER BY Rating DESC NULLS LAST', 'acme apex axis'],
  ['Account ORDER BY Rating', 'axis apex acme'],
  ['Account ORDER BY Parent.Name DESC NULLS LAST, Name DESC LIMIT 2', 'apex axis'],
  ['Account ORDER BY Name LIMIT 1 OFFSET 1', 'apex'],
  ['Account OFFSET 3', ''],
  ['Account LIMIT 0', ''],
  ['Account WHERE Id IN (SELECT AccountId FROM Contact)', 'acme'],
  ["Account WHERE Id NOT IN (SELECT AccountId FROM Contact WHERE LastName = 'cal')", 'apex axis'],
  ["Contact WHERE AccountId IN (SELECT Id FROM Account WHERE Rating = 'Hot')", 'cal cam'],
  ["Contact WHERE Account.Owner.Username = 'ann'", 'cal cam'],
  ['Contact WHERE Birthdate > 1990-01-31', 'cam'],
  ['Case WHERE IsEscalated = TRUE', 'leak'],
  ['Case WHERE IsEscalated = null', 'fire loan'],
  ['Case WHERE ClosedDate = 2024-02-01T01:00:00+01:00', 'fire'],
  ['Case WHERE ClosedDate = 2024-01-31', 'leak'],
  ['Case WHERE ClosedDate > 2024-01-31', 'fire'],
  ['Case WHERE ClosedDate < LAST_N_DAYS:7', 'leak fire'],
  ['Case WHERE CreatedDate IN (YESTERDAY, today) AND CreatedDate <= TODAY', 'leak fire loan'],
  ['Case WHERE CreatedDate > TODAY OR CreatedDate >= TOMORROW', ''],
  ['Case USING SCOPE mine', 'leak loan'],
  ["Case WHERE Owner.Type = 'Queue'", 'fire'],
  ["Case WHERE Owner.Type != 'Queue'", 'leak loan'],
  ['Task', 'call'],
  ["Task USING SCOPE everything WHERE What.Type = 'case'", 'mail'],
  // Bob's account and case do not exist for Ann.
  ["Case WHERE Sponsor__r.Name = 'bolt'", ''],
  ['Case WHERE Sponsor__c != null AND Sponsor__r.Name = null', 'loan'],
  ['Case WHERE Sponsor__c IN (SELECT Id FROM Account)', ''],
  ['Account WHERE Id NOT IN (SELECT Sponsor__c FROM Case)', 'acme apex axis'],
])('FROM %s', async (rest, names) => {
  const soql = withIds(`FROM ${rest}`);
  const { records, ...result } = await ann.query(`SELECT Id ${soql}`);
  expect(namesOf(records)).toBe(names);
  expect(result).toEqual({ done: true, totalSize: records.length });
  expect(await ann.query(`SELECT count() ${soql}`)).toEqual({ ...result, records: [] });
});

describe('a reply', () => {
  const attributes = (type: string, name: string) => ({
    type,
    url: `${BASE}/sobjects/${type}/${org.id(name)}`,
  });

  test('nests parents and child lists, and has only what was selected', async () => {
    const { records } = await ann.query(`
      SELECT name, parent.Name, Parent.Margin__c,
        (SELECT Contact.LastName, Account.Name FROM Account.Contacts ORDER BY LastName DESC LIMIT 1),
        (SELECT Id FROM Sponsored__r)
      FROM Account LIMIT 2`);
    const acme = { attributes: attributes('Account', 'acme'), Name: 'acme' };
    const cam = { attributes: attributes('Contact', 'cam'), LastName: 'cam', Account: acme };
    expect(records).toEqual([
      { ...acme, Parent: null, Contacts: { totalSize: 1, done: true, records: [cam] }, Sponsored__r: null },
      {
        attributes: attributes('Account', 'apex'),
        Name: 'apex',
        Parent: { ...acme, Margin__c: 12.5 },
        Contacts: null,
        Sponsored__r: null,
      },
    ]);
  });

  test('shows the Id of a hidden parent, and nothing of it', async () => {
    const { records } = await bob.query('SELECT ParentId, Parent.Name, Parent.Id FROM Account');
    expect(records).toEqual([
      { attributes: attributes('Account', 'bolt'), ParentId: org.id('acme'), Parent: null },
    ]);
  });

  test('tells which object a parent is of', async () => {
    const cases = await ann.sobject('Case').find({}, 'Owner.*, Owner.Username').limit(2);
    expect(cases.map(({ Owner }) => Owner)).toMatchObject([
      { attributes: { type: 'User' }, Type: 'User', Name: 'ann', Username: 'ann' },
      { attributes: { type: 'Group' }, Type: 'Queue', Name: 'Support', Username: null },
    ]);
  });

  test('expands FIELDS() to what the caller may read', async () => {
    const { records } = await bob.query('SELECT FIELDS(CUSTOM) FROM Account');
    expect(Object.keys(records[0])).toEqual(['attributes', 'Tags__c', 'Opens__c', 'Ext__c']);
  });
});

test("jsforce's builder is understood", async () => {
  const accounts = await ann
    .sobject('Account')
    .find({
      Name: { $nlike: 'ax%' },
      CreatedDate: SfDate.LAST_N_DAYS(2),
      $or: [{ Tags__c: { $includes: ['c'] } }, { 'Parent.Name': null, Site: "O'Hare 50%" }],
      $not: { Rating: ['Warm'] },
    })
    .include('Contacts')
    .where({ Birthdate: { $lt: SfDate.toDateLiteral('1990-02-01') } })
    .end()
    .sort('-Name')
    .skip(1);
  expect(accounts).toMatchObject([{ Name: 'acme', Contacts: { records: [{ LastName: 'cal' }] } }]);
});

describe('UserRecordAccess', () => {
  const ask = (user: string, where: string) =>
    query(user, withIds(`SELECT RecordId, MaxAccessLevel FROM UserRecordAccess WHERE ${where}`));
  const levels = async (user: string, where: string) =>
    (await ask(user, where)).body.records.map((row) => `${org.nameOf(row.RecordId)} ${row.MaxAccessLevel}`);

  test('answers for the caller, and for others only to an administrator', async () => {
    const where = 'UserId = :ann AND RecordId IN ( :bolt, :cal)';
    expect(await levels('ann', where)).toEqual(['bolt None', 'cal All']);
    expect(await levels('admin', `${where} AND HasEditAccess = true`)).toEqual(['cal All']);
    expect(refusal(await ask('bob', where))).toBe(
      '400 INSUFFICIENT_ACCESS: Only a System Administrator may do this',
    );
  });

  test('can be selected beside a record', async () => {
    const { records } = await bob.query('SELECT UserRecordAccess.HasDeleteAccess FROM Account');
    expect(records).toMatchObject([{ UserRecordAccess: { HasDeleteAccess: true } }]);
  });

  test.each(['UserId = :ann', 'RecordId != :acme', 'RecordId = :acme AND UserId IN ( :ann, :bob)'])(
    'cannot be searched by %s',
    async (where) => {
      expect(refusal(await ask('admin', where))).toMatch(
        /^400 MALFORMED_QUERY: This filter of UserRecordAccess is not supported: name/,
      );
    },
  );
});

test.each([
  ['SELECT Margin__c FROM Account LIMIT 0', 'Account.Margin__c'],
  ['SELECT Account.Margin__c FROM Contact', 'Account.Margin__c'],
  ['SELECT count() FROM Account WHERE Margin__c > 1', 'Account.Margin__c'],
  ['SELECT Id FROM Contact ORDER BY Account.Margin__c', 'Account.Margin__c'],
  ['SELECT Sponsor__r.Name FROM Case', 'Case.Sponsor__c'],
  ['SELECT (SELECT Id FROM Sponsored__r) FROM Account LIMIT 0', 'Case.Sponsor__c'],
  ['SELECT Id FROM Account WHERE Id IN (SELECT Sponsor__c FROM Case)', 'Case.Sponsor__c'],
])('a hidden field is refused in %s', async (soql, field) => {
  expect(refusal(await query('bob', soql))).toBe(
    `400 INVALID_FIELD: ${field} is hidden from you: ask an administrator for access to it`,
  );
  expect((await query('ann', soql)).status).toBe(200);
});

test.each([
  ['SELECT Rating FROM Account GROUP BY Rating', 'GROUP BY'],
  ['SELECT Id FROM Account HAVING COUNT(Id) > 1', 'HAVING'],
  ['SELECT SUM(Margin__c) FROM Account', 'SUM(Margin__c)'],
  ['SELECT Id, COUNT() FROM Account', 'COUNT()'],
  ['SELECT toLabel(Rating) FROM Account', 'toLabel(Rating)'],
  ['SELECT * FROM Account', 'SELECT *'],
  ['SELECT Id Name FROM Account', 'The alias in "Id Name"'],
  ['SELECT TYPEOF What WHEN Account THEN Name END FROM Task', 'TYPEOF'],
  ['SELECT Id FROM Account WHERE CALENDAR_YEAR(CreatedDate) = 2024', 'CALENDAR_YEAR(CreatedDate) in WHERE'],
  ['SELECT Id FROM Account WHERE CreatedDate = THIS_FISCAL_YEAR', 'THIS_FISCAL_YEAR'],
  ['SELECT Id FROM Account WHERE Margin__c > USD5', 'The currency code in USD5'],
  ['SELECT Id FROM Account WHERE Id IN :ids', 'A bind variable'],
  ["SELECT Id FROM Account WHERE NOT (NOT (NOT Name = 'a'))", 'NOT three times in a row'],
  [
    `SELECT Id FROM Account WHERE ${'('.repeat(10)}Name = 'a'${')'.repeat(10)}`,
    'Opening ten brackets in a row',
  ],
  ['SELECT Id FROM Account ORDER BY MAX(Name)', 'ORDER BY MAX(Name)'],
  ['SELECT Id FROM Account ORDER BY Description', 'ORDER BY Description'],
  ['SELECT Id FROM Account USING SCOPE Delegated', 'USING SCOPE Delegated'],
  ['SELECT Id FROM Account WITH system_mode', 'WITH SYSTEM_MODE'],
  ['SELECT Id FROM Account WITH DATA CATEGORY a AT b', 'WITH DATA CATEGORY'],
  ['SELECT Id FROM Account FOR UPDATE', 'FOR UPDATE'],
  ['SELECT Id FROM Account LIMIT 1 UPDATE TRACKING', 'UPDATE TRACKING'],
  ['SELECT Id FROM Account ALL ROWS', 'ALL ROWS'],
  ['SELECT (SELECT Id FROM Contacts OFFSET 1) FROM Account', 'OFFSET in a child subquery'],
  [
    'SELECT (SELECT (SELECT Id FROM Cases) FROM Contacts) FROM Account',
    'A child subquery inside another subquery',
  ],
  ['SELECT Id FROM Account WHERE Id IN (SELECT AccountId FROM Contact LIMIT 1)', 'LIMIT in a semi-join'],
  ['SELECT Id FROM AccountShare WHERE Id IN (SELECT Id FROM AccountShare)', "A semi-join on a share's Id"],
  ['SELECT RecordId FROM UserRecordAccess ORDER BY RecordId', 'ORDER BY in a query of UserRecordAccess'],
])('%s is refused by name', async (soql, what) => {
  expect(refusal(await query('ann', soql))).toContain(`400 MALFORMED_QUERY: ${what} is not supported`);
});

test.each([
  ['Nope', 'INVALID_TYPE: There is no object "Nope"'],
  ['Contact.Account', "MALFORMED_QUERY: FROM takes an object's name, which has no dot"],
  ['Account WHERE Nope = 1', 'INVALID_FIELD: Account has no field "Nope"'],
  ["Account WHERE Owner.Nope.Name = 'a'", 'INVALID_FIELD: User or Group has no relationship "Nope"'],
  [
    `Account ORDER BY ${'Parent.'.repeat(6)}Id`,
    `MALFORMED_QUERY: "${'Parent.'.repeat(6)}Id" goes through more than 5 parents`,
  ],
  ['Account WHERE Name = acme', 'MALFORMED_QUERY: Unexpected "acme" in the query'],
  ['Account LIMIT 1 ORDER BY Name', 'MALFORMED_QUERY: Unexpected "ORDER BY" in the query'],
  ['Account; DROP', 'MALFORMED_QUERY: Unexpected ";" in the query'],
  ["Account WHERE Name = 'a", 'MALFORMED_QUERY: A string is not closed on its line'],
  ["Account WHERE (Name = 'a'", 'MALFORMED_QUERY: The query ends too early, or a bracket is not closed'],
  ["Account WHERE OR Name = 'a'", 'MALFORMED_QUERY: WHERE cannot start with OR'],
  ["Account WHERE Name = 'a' Site = 'b'", 'MALFORMED_QUERY: Conditions need AND or OR between them'],
  [
    "Account WHERE Name = 'a' OR Name = 'b' AND Site = 'c'",
    'MALFORMED_QUERY: AND and OR are mixed: add brackets to say which comes first',
  ],
  ["Account WHERE Name = ('a', 'b')", 'MALFORMED_QUERY: Name = takes one value'],
  [
    'Account WHERE Id = (SELECT Id FROM Account)',
    'MALFORMED_QUERY: Id = cannot take a subquery: use IN or NOT IN',
  ],
  ["Account WHERE Name = 'a\\q'", 'MALFORMED_QUERY: \\q is no escape in a string: write a backslash as \\\\'],
  [
    "Account WHERE Name LIKE '\\u0000'",
    expect.stringContaining('INVALID_FIELD: Name takes valid text with no NUL'),
  ],
  ["Account WHERE Margin__c = '1'", `INVALID_FIELD: Margin__c takes a number, without quotes, not "'1'"`],
  [
    'Account WHERE Name = TODAY',
    expect.stringMatching(/INVALID_FIELD: Name takes .* in quotes, not "TODAY"/),
  ],
  [
    'Contact WHERE Birthdate = 2023-02-29',
    'INVALID_FIELD: Birthdate takes a date such as 2024-01-31, without quotes, not "2023-02-29"',
  ],
  [
    "Account WHERE Id = 'acme'",
    `MALFORMED_ID: Id takes an Id of 15 or 18 characters, in quotes, not "'acme'"`,
  ],
  [
    "Account WHERE Margin__c LIKE '1%'",
    'MALFORMED_QUERY: Margin__c is of the type Number, which has no LIKE',
  ],
  ["Account WHERE Name INCLUDES ('a')", 'MALFORMED_QUERY: Name is of the type Text, which has no INCLUDES'],
  [
    'Account WHERE Margin__c > null',
    'MALFORMED_QUERY: Margin__c > needs a value: to find blanks, use = null',
  ],
  [
    'Account WHERE Id IN (SELECT Id, Name FROM Account)',
    'MALFORMED_QUERY: A semi-join selects one field: Id, or a lookup',
  ],
  [
    'Account WHERE Id IN (SELECT Id FROM Contact)',
    'MALFORMED_QUERY: Account.Id and Contact.Id do not hold Ids of the same object',
  ],
  ['User USING SCOPE mine', 'MALFORMED_QUERY: scope MINE goes by owner, and User has none'],
  [
    'Account OFFSET 2001',
    'NUMBER_OUTSIDE_VALID_RANGE: OFFSET can be 2000 at most: to go further, follow nextRecordsUrl',
  ],
])('FROM %s says what is wrong', async (rest, message) => {
  expect(refusal(await query('ann', `SELECT Id FROM ${rest}`)).replace(/^400 /, '')).toEqual(message);
});
