import { expect, test } from 'vitest';
import { pruneLog } from '../../src/store/change-log.ts';
import { createOrg } from '../support/org.ts';

test('with every table published, each has a replica identity, and the change log is pruned', async () => {
  const org = await createOrg({ objects: { Loan__c: { default: 'Private' } } });
  await org.sql`create publication everything for all tables`;
  await org.admin.insert('Loan__c', { loan: {} });
  const anonymous = await org.sql`select schemaname, tablename
    from pg_publication_tables join pg_class c on c.oid = format('%I.%I', schemaname, tablename)::regclass
    where relreplident <> 'f' and not exists (select from pg_index where indrelid = c.oid and indisprimary)`;
  expect([...anonymous]).toEqual([]);

  expect(await org.sql`select from rowcause.change_log`).not.toHaveLength(0);
  for (const _ of ['marks', 'deletes']) await pruneLog(org.engine.db, 0);
  expect(await org.sql`select from rowcause.change_log`).toHaveLength(0);
});
