import { sql } from 'drizzle-orm';
import postgres from 'postgres';
import { expect } from 'vitest';
import { query } from '../../src/store/database.ts';
import type { TestOrg } from '../support/org.ts';

// What must hold whatever a database's defaults are, for the tests that connect directly and through PgBouncer.

export const ODD_DEFAULTS = {
  default_transaction_isolation: 'serializable',
  default_transaction_deferrable: 'on',
  TimeZone: 'Asia/Tokyo',
  DateStyle: 'German, DMY',
  IntervalStyle: 'iso_8601',
  client_encoding: 'LATIN1',
  standard_conforming_strings: 'off',
  search_path: 'nowhere',
  array_nulls: 'off',
  extra_float_digits: '-10',
  quote_all_identifiers: 'on',
  transform_null_equals: 'on',
  idle_in_transaction_session_timeout: '1min',
};

/** For connections that are made from now on. */
export async function setDefaults(url: string, defaults: Record<string, string>) {
  const client = postgres(url, { max: 1 });
  const database = new URL(url).pathname.slice(1);
  for (const [name, value] of Object.entries(defaults))
    await client.unsafe(`alter database ${database} set ${name} = '${value}'`);
  await client.end();
}

export async function expectRacesSettled(org: TestOrg) {
  await org.add({
    users: { ann: null, bob: null, lee: null },
    objects: { Account: { default: 'Private' }, Case: { default: 'Private' } },
    rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'High']], to: 'lee' } },
    records: { Account: { acme: {} }, Case: { fire: { AccountId: 'acme' } } },
  });
  const changes = [{ Priority: 'High' }, { OwnerId: 'ann' }, { Priority: 'Low' }, { OwnerId: 'bob' }];
  const outcomes = await Promise.all(
    [...changes, ...changes].map((values) => org.admin.update('fire', values)),
  );
  expect(outcomes).toEqual(Array(8).fill('ok'));
  expect(await org.differences()).toEqual([]);
}

export async function expectOrdinary(org: TestOrg) {
  const alone = await query(org.engine.db, sql`select current_setting('transaction_isolation') as level`);
  expect([...alone]).toEqual([{ level: 'read committed' }]);

  const fields = { At__c: 'DateTime', On__c: 'Date', Note__c: 'Text', Size__c: 'Number' };
  const first = {
    At__c: '1880-01-02T20:30:00.120Z',
    On__c: '2024-01-02',
    Note__c: "€5 \\ 'x'",
    Size__c: 1234567,
  };
  const second = { At__c: '2024-03-04T00:00:00.000Z', On__c: null, Note__c: null, Size__c: 1 };
  await org.add({ objects: { Visit__c: { fields } }, records: { Visit__c: { first, second } } });
  await org.add({ objects: { Visit__c: { fields: { ...fields, More__c: 'Text' } } } });

  const page = async (after?: string) => {
    const source = `query ($after: String) { Visit__c(first: 1, after: $after, orderBy: [{ At__c: { order: ASC } }]) {
      nodes { At__c On__c Note__c Size__c } pageInfo { endCursor } } }`;
    return (await org.admin.data(source, { after })).Visit__c;
  };
  const { nodes, pageInfo } = await page();
  expect([...nodes, ...(await page(pageInfo.endCursor)).nodes]).toEqual([first, second]);
  const { aggregate } = await org.admin.data('{ aggregate { Visit__c { avg { Size__c } } } }');
  expect(aggregate.Visit__c).toEqual([{ avg: { Size__c: 617284 } }]);
}
