import { expect, test } from 'vitest';
import { listJobs } from '../../src/admin/jobs.ts';
import { Engine } from '../../src/records/engine.ts';
import { save } from '../../src/records/save.ts';
import { FORMAT } from '../../src/store/migrate.ts';
import { createDatabase } from '../support/database.ts';
import { contentsOf, filesOf, RELEASED_FORMATS } from './contents.ts';
import { openDump, run, unzip } from './dumps.ts';

/** Each column and index of the fixed and the per-object tables. */
async function layoutOf(url: string) {
  const parts = await run(
    url,
    `select concat_ws(' ', table_schema, table_name, column_name, udt_name, is_nullable, collation_name) as part
     from information_schema.columns where table_schema in ('rowcause', 'rowcause_record', 'rowcause_share')
     union all
     select indexdef from pg_indexes where schemaname in ('rowcause', 'rowcause_record', 'rowcause_share')`,
  );
  return new Set(parts.map(({ part }) => part));
}

const freshLayout = await layoutOf(await createDatabase());

async function lacking(url: string) {
  const layout = await layoutOf(url);
  return [...freshLayout].filter((part) => !layout.has(part));
}

test.each(RELEASED_FORMATS)('a dump of format %i opens whole', async (format) => {
  const org = await openDump(filesOf(format).dump);
  expect(await lacking(org.url), 'a change to the tables needs a migration and a higher FORMAT').toEqual([]);

  const contents = JSON.parse(unzip(filesOf(format).contents));
  expect(contents.seen['lena@example.com Opportunity']).toHaveLength(3);
  const found = await contentsOf(org.engine);
  expect(found.seen).toEqual(contents.seen);
  expect(found.records).toMatchObject(contents.records);
  expect(contents.audit.length).toBeGreaterThan(50);
  expect(found.audit).toEqual(contents.audit);

  const session = await org.admin.session();
  const newestJob = async () => (await listJobs(session, { first: 1 }))[0].state;
  expect(await newestJob()).toBe('Queued');
  await org.engine.startWorker();
  await expect.poll(newestJob, { timeout: 60_000 }).toBe('Completed');
  expect(contents.seen['lena@example.com Case'].length).toBeLessThan(await org.admin.count('Case'));
  expect(await org.as('lena@example.com').count('Case')).toBe(await org.admin.count('Case'));
  const records = [{ Subject: 'After the upgrade' }];
  expect(
    await save(session, { operation: 'insert', object: 'Case', records, allOrNone: true }),
  ).toMatchObject([{ success: true }]);
  expect(await org.differences()).toEqual([]);
});

test('an older database gains the tables, columns and indexes of built-in objects, and keeps its records', async () => {
  const url = await createDatabase();
  await run(
    url,
    `insert into rowcause_record."Product2" ("Id", "Name") values ('01t000000000001AAA', 'Pump');
     drop table rowcause_record."Lead", rowcause_share."Lead";
     alter table rowcause_record."Product2" drop column "Description";
     alter table rowcause_record."Contact" drop column "AccountId";
     update rowcause.org set format = format - 1`,
  );
  expect(await lacking(url)).not.toEqual([]);
  const engines = await Promise.all([Engine.open(url), Engine.open(url)]);
  await Promise.all(engines.map((engine) => engine.close()));
  expect(await lacking(url)).toEqual([]);
  expect(await run(url, 'select format, "Name" from rowcause.org, rowcause_record."Product2"')).toEqual([
    { format: FORMAT, Name: 'Pump' },
  ]);
});

test('a newer database is refused, with the way out', async () => {
  const url = await createDatabase();
  await run(url, 'update rowcause.org set format = format + 1');
  await expect(Engine.open(url)).rejects.toThrow(
    `This database is in format ${FORMAT + 1}, and this release of Rowcause reads up to ${FORMAT}: upgrade Rowcause`,
  );
});
