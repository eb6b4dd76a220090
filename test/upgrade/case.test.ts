import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { healthReport } from '../../src/admin/health/report.ts';
import { recalculateSharing } from '../../src/admin/recalculate.ts';
import { exportOrg } from '../../src/import/export/export.ts';
import { Engine } from '../../src/records/engine.ts';
import { saveRecords } from '../../src/records/save.ts';
import { adminSession } from '../../src/records/session.ts';
import { inTransaction } from '../../src/records/writer.ts';
import { restored } from '../import/export/round-trip.ts';
import { loadFiles } from '../import/records/files.ts';
import { as, serve } from '../server/gateway.ts';
import { createEmptyDatabase, dropDatabase } from '../support/database.ts';
import { TestOrg } from '../support/org.ts';
import { temporaryFolder } from '../support/process.ts';
import { CASE_WORLD } from './case-world.ts';
import { filesOf } from './contents.ts';

async function restore(dump: URL, options: string, more = '') {
  const url = await createEmptyDatabase(options);
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  await sql.unsafe(gunzipSync(readFileSync(dump)).toString() + more);
  await sql.end();
  return url;
}

async function upgraded() {
  const dump = new URL('format-1.case.sql.gz', import.meta.url);
  const org = await TestOrg.open(await restore(dump, "locale 'C' locale_provider libc"), {});
  onTestFinished(() => org.close());
  const named = { User: 'Username', Account: 'Name', Case: 'Subject', Trip__c: 'Name' };
  for (const [object, field] of Object.entries(named)) {
    const { list } = await org.admin.data(`{ list: ${object} { nodes { Id name: ${field} } } }`);
    for (const { Id, name } of list.nodes) org.names.add(name, object, Id);
  }
  return org;
}

async function found(engine: Engine, kind: string) {
  const { findings } = await healthReport(await adminSession(engine));
  return findings.filter((finding) => finding.kind === kind).map(({ message }) => message);
}

async function whoIs(engine: Engine, subject: string) {
  const { data, status } = await (await serve(engine)).ask('{ me { Username } }', await as(subject));
  return data?.me.Username ?? status;
}

test('twin users open, but no token, rule or load takes one for the other', async () => {
  const org = await upgraded();
  expect([await whoIs(org.engine, 'émile'), await whoIs(org.engine, 'Émile')]).toEqual([401, 401]);
  expect(await found(org.engine, 'CaseTwins')).toEqual([
    `User.Username must be unique, but "émile" (${org.id('émile')}) and "Émile" (${org.id('Émile')}) differ only in case. No token or rule can name these users.`,
    `Account.Code__c must be unique, but "Ä1" (${org.id('Wien')}) and "ä1" (${org.id('Graz')}) differ only in case. The value identifies none of them.`,
  ]);
  const { whoCanSee } = await org.admin.data(
    `{ whoCanSee(recordId: "${org.id('roma')}") { nodes { user { username } } } }`,
  );
  expect(whoCanSee.nodes.map(({ user }) => user.username)).toEqual(['admin', 'ann']);
  const { errors } = await loadFiles(org, { 'User.csv': 'Username,LastName\némile,Zola\n' });
  expect(errors).toEqual([expect.stringContaining('both have this name, in some case: give the Id of one')]);

  expect(await org.admin.insert('User', { ÉMILE: {} })).toBe('DUPLICATE_USERNAME');
  expect(await org.admin.update('émile', { Username: 'émile', Title: 'Writer' })).toBe('ok');
  expect(await org.admin.update('Émile', { Username: 'zola' })).toBe('ok');
  expect([await whoIs(org.engine, 'Émile'), await whoIs(org.engine, 'zola')]).toEqual(['émile', 'zola']);
  expect([await org.as('émile').sees('Case'), await org.as('zola').sees('Case')]).toEqual([['roma'], []]);
  expect(await found(org.engine, 'CaseTwins')).toHaveLength(1);
});

test('an export warns of each field whose twins would stop its load, until they are gone', async () => {
  const org = await upgraded();
  const warnings = async () =>
    (await exportOrg(await adminSession(org.engine), temporaryFolder())).warnings.map(
      ({ file, message }) => `${file}: ${message}`,
    );
  const advice = 'differ only in case. `rowcause health` lists such values. Change them and export again';
  const codes = `data/Account.csv: this file will not load: Code__c must be unique, but "Ä1" and "ä1" ${advice}`;
  expect(await warnings()).toEqual([
    codes,
    `data/User.csv: this file will not load: Username must be unique, but "émile" and "Émile" ${advice}`,
  ]);
  expect(await org.admin.update('Émile', { Username: 'zola' })).toBe('ok');
  expect(await warnings()).toEqual([codes]);
  await expect(restored(org)).rejects.toMatchObject({
    actual: { errors: [expect.stringContaining('Code__c must be unique')] },
  });
  expect(await org.admin.update('Graz', { Code__c: 'ä2' })).toBe('ok');
  expect(await warnings()).toEqual([]);
  expect(await (await restored(org)).as('émile').sees('Case')).toEqual(['roma']);
});

test('a twin of the built-in administrator does not stop the upgrade, and a load renames it', async () => {
  const url = await restore(
    filesOf(1).dump,
    "locale_provider icu icu_locale 'tr-TR'",
    `update rowcause_record."User" set "Username" = 'ADMIN' where "Username" = 'lena@example.com'`,
  );
  const engine = await Engine.open(url);
  onTestFinished(() => engine.close().then(() => dropDatabase(url)));
  const session = await adminSession(engine);
  expect(session.viewer.user.username).toBe('admin');
  expect(await whoIs(engine, 'admin')).toBe(401);
  expect(await found(engine, 'CaseTwins')).toEqual([expect.stringContaining('"ADMIN"')]);

  const { id } = [...session.org.users.values()].find(({ username }) => username === 'ADMIN');
  expect((await loadFiles({ engine }, { 'User.csv': `Id,Username\n${id},lena\n` })).errors).toEqual([]);
  expect(await whoIs(engine, 'admin')).toBe('admin');
});

test('a unique field with twins takes no more of them, and gets its index back once they are gone', async () => {
  const org = await upgraded();
  const uniqueIndexes = async () =>
    (
      await org.sql`select indexname from pg_indexes where indexname ~ '^Account.*__c (unique|twins)' order by 1`
    ).map(({ indexname }) => indexname);
  const addField = (name: string) =>
    org.add({
      objects: {
        Account: {
          ...CASE_WORLD.objects.Account,
          fields: { ...CASE_WORLD.objects.Account.fields, [name]: 'Text' },
        },
      },
    });
  expect(
    await org.sql`select indexname from pg_indexes where schemaname = 'rowcause_record' and indexdef ~ 'lower'`,
  ).toEqual([]);
  await addField('One__c');
  expect(await uniqueIndexes()).toEqual(['Account.Code__c twins', 'Account.Key__c unique']);
  expect(await org.admin.insert('Account', { Bari: { Code__c: 'b1' } })).toBe('DUPLICATE_VALUE');

  let second: Promise<string>;
  await inTransaction(await org.admin.session(), async (writer) => {
    await saveRecords(writer, {
      operation: 'insert',
      object: 'Account',
      records: [{ Name: 'Lyon', Code__c: 'É9' }],
      allOrNone: true,
    });
    second = org.admin.insert('Account', { Nice: { Code__c: 'é9' } });
    await expect
      .poll(
        () =>
          org.sql`select from pg_locks where not granted and database = (select oid from pg_database where datname = current_database())`,
      )
      .toHaveLength(1);
  });
  expect(await second).toBe('DUPLICATE_VALUE');

  expect(await org.admin.update('Graz', { Code__c: 'ä2' })).toBe('ok');
  await addField('Two__c');
  expect(await uniqueIndexes()).toEqual(['Account.Code__c unique', 'Account.Key__c unique']);
});

test('shares and territories that no longer match are taken away, and new ones wait for a recalculation', async () => {
  const org = await upgraded();
  await org.settle();
  const seen = async () => ({
    ann: [...(await org.as('ann').sees('Case')), ...(await org.as('ann').sees('Account'))],
    bob: [...(await org.as('bob').sees('Case')), ...(await org.as('bob').sees('Account'))],
    tess: await org.as('tess').sees('Account'),
    tom: await org.as('tom').sees('Account'),
  });
  const narrowed = { ann: ['roma', 'Roma'], bob: ['wien', 'Wien'], tess: ['Roma'], tom: ['Wien'] };
  expect(await seen()).toEqual(narrowed);
  await org.engine.sets.settled();
  expect(await seen()).toEqual(narrowed);
  expect(await org.differences()).toMatchObject([
    { object: 'Account', missing: 1, extra: 0 },
    { object: 'Case', missing: 1, extra: 0 },
  ]);
  expect(await found(org.engine, 'NarrowedByUpgrade')).toEqual([
    'Account records (1) lost a share or a territory, as they do not meet its rule.',
    'The upgrade did not add the shares and territories (1) that rules now give Account records.',
    'Case records (1) lost a share or a territory, as they do not meet its rule.',
    'The upgrade did not add the shares and territories (1) that rules now give Case records.',
  ]);

  await recalculateSharing(await org.admin.session());
  await org.settle();
  expect(await seen()).toEqual({ ...narrowed, bob: ['wien', 'graz', 'Wien', 'Graz'], tom: ['Wien', 'Graz'] });
  expect(await org.differences()).toEqual([]);
});

test('a restriction hides what it hid, until it is stated again', async () => {
  const org = await upgraded();
  const cy = org.as('cy');
  expect(await cy.sees('Trip__c')).toEqual(['Linz']);
  await org.warm('cy', 'Trip__c');
  expect(await cy.sees('Trip__c')).toEqual(['Linz']);
  expect(await found(org.engine, 'OldCaseRule')).toEqual([
    expect.stringContaining("rule Trips also goes by the database's locale"),
  ]);

  const update = (input: object) =>
    org.admin.mutate('updateRestrictionRule', { input: { name: 'Trips', ...input } });
  expect(await update({ label: 'Home trips' })).toBe('ok');
  expect(await cy.sees('Trip__c')).toEqual(['Linz']);
  expect(await update({ recordFilter: CASE_WORLD.restrictions.Trips.recordFilter })).toBe('ok');
  expect(await cy.sees('Trip__c')).toEqual(['Linz', 'Steyr']);
  expect(await found(org.engine, 'OldCaseRule')).toEqual([]);
});
