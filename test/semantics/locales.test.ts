import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { as, serve } from '../server/gateway.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';

describe.each([
  "locale 'C' locale_provider libc",
  "locale 'C' locale_provider libc encoding 'SQL_ASCII'",
  "locale_provider icu icu_locale 'tr-TR'",
])('in a database with %s', (options) => {
  let org: TestOrg;
  beforeAll(async () => {
    org = await TestOrg.open(await createEmptyDatabase(options), {});
    await org.add({
      users: { émile: null, iris: null, cy: { fields: { Department: 'ÉTUDES I' } } },
      objects: {
        Trip__c: {
          default: 'Private',
          fields: {
            Land__c: 'Picklist',
            Via__c: 'MultiselectPicklist',
            Code__c: { type: 'Text', unique: true, externalId: true },
          },
        },
        Visit__c: { default: 'Read', fields: { Land__c: 'Text' } },
      },
      rules: {
        'Trip__c.Abroad': { where: [['Land__c', 'notEqual', 'Österreich,ITALIA']], to: 'émile' },
        'Trip__c.Passing': { where: [['Via__c', 'includes', 'Île']], to: 'iris' },
      },
      restrictions: {
        Home: {
          object: 'Visit__c',
          userCriteria: "$User.Department = 'études i'",
          recordFilter: "Land__c = 'Österreich,ITALIA'",
        },
      },
      records: {
        Trip__c: {
          Ávila: { Land__c: 'España', Via__c: 'île', Code__c: 'Ä-I' },
          ábaco: { Land__c: 'österreich' },
          Áyer: { Land__c: 'ÖSTERREICH' },
          Roma: { Land__c: 'italia' },
        },
        Visit__c: {
          graz: { Land__c: 'österreich' },
          pisa: { Land__c: 'italia' },
          vigo: { Land__c: 'España' },
        },
      },
    });
  });
  afterAll(() => org.close());

  test.each(['Émile', 'IRIS', 'ADMIN'])('the Username %s is taken', async (name) => {
    expect(await org.admin.insert('User', { [name]: {} })).toBe('DUPLICATE_USERNAME');
  });

  test('a token names its user in any case, and no other', async () => {
    const { ask } = await serve(org.engine);
    const whoIs = async (subject: string) =>
      (await ask('{ me { Username } }', await as(subject))).data?.me.Username;
    expect(await Promise.all(['ÉMILE', 'IRIS', 'emile', 'ırıs'].map(whoIs))).toEqual([
      'émile',
      'iris',
      undefined,
      undefined,
    ]);
  });

  test('a unique value is taken in any case, also by a racing writer', async () => {
    expect(await org.admin.insert('Trip__c', { again: { Code__c: 'ä-i' } })).toBe('DUPLICATE_VALUE');
    const underTheApi = org.sql`insert into rowcause_record."Trip__c" ("Id", "Code__c") values ('x', 'ä-i')`;
    await expect(underTheApi).rejects.toThrow('duplicate key');
  });

  test('rules ignore case, cold and warm', async () => {
    const seen = async () => [
      await org.as('émile').sees('Trip__c'),
      await org.as('iris').sees('Trip__c'),
      await org.as('cy').sees('Visit__c'),
    ];
    expect(await seen()).toEqual([['Ávila'], ['Ávila'], ['graz', 'pisa']]);
    await org.engine.sets.settled();
    expect(await seen()).toEqual([['Ávila'], ['Ávila'], ['graz', 'pisa']]);
    expect(await org.differences()).toEqual([]);
  });

  test.each([
    ['Land__c: { eq: "Österreich" }', ['ábaco', 'Áyer']],
    ['Land__c: { nin: ["Österreich", "ITALIA", "NULL"] }', ['Ávila']],
    ['Name: { like: "Á%" }', ['Ávila', 'ábaco', 'Áyer']],
    ['Name: { like: "%VIL%" }', ['Ávila']],
    ['Name: { gte: "ÁV", lt: "ÁW" }', ['Ávila']],
    ['Via__c: { includes: ["ÎLE"] }', ['Ávila']],
  ])('where %s', async (where, names) => {
    expect(await org.admin.sees('Trip__c', `where: { ${where} }`)).toEqual(names);
  });

  test('sorts and groups ignore case', async () => {
    const sorted = await org.admin.sees('Trip__c', 'orderBy: [{ Name: { order: ASC } }]');
    expect(sorted.filter((name) => name !== 'Roma')).toEqual(['ábaco', 'Ávila', 'Áyer']);
    const { aggregate } = await org.admin.data(
      '{ aggregate { Trip__c(groupBy: [Land__c]) { count min { Name } } } }',
    );
    expect(aggregate.Trip__c.at(-1)).toEqual({ count: 2, min: { Name: 'ábaco' } });
  });

  test('the audit trail is searched without case', async () => {
    const { auditTrail } = await org.admin.data(
      '{ auditTrail(where: { kind: "USER", name: "ÉMILE" }) { nodes { name } } }',
    );
    expect(auditTrail.nodes).toEqual([{ name: 'émile' }]);
  });
});
