import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { objectNamed } from '../../src/model/object.ts';
import { bySeqs } from '../../src/recalc/derive.ts';
import { refreshShares } from '../../src/recalc/reconcile.ts';
import { query } from '../../src/store/database.ts';
import { createOrg } from '../support/org.ts';

const ROWS = 200_000;
const BATCH = 5000;

// A first load is one transaction, so PostgreSQL has no statistics on the tables that it fills.
test('a batch does not read a whole share table that has no statistics', async () => {
  const org = await createOrg({ records: { Account: { acme: {} } } });
  const model = await org.engine.currentOrg();
  await org.engine.db.transaction(async (tx) => {
    await query(
      tx,
      sql`insert into rowcause_record."Case" ("Id", "AccountId", "OwnerId")
          select n, ${org.id('acme')}, ${org.id('admin')} from generate_series(1, ${BATCH}::int) n`,
    );
    await query(
      tx,
      sql`insert into rowcause_share."Case"
          select ${BATCH}::int + n, 0, 32, 0, 3, 3, 3, 3 from generate_series(1, ${ROWS}::int) n`,
    );
    const seqs = Array.from({ length: BATCH }, (_, index) => index + 1);
    const counts = await refreshShares(tx, model, objectNamed(model.objects, 'Case'), bySeqs(seqs));
    expect(counts).toEqual({ added: 2 * BATCH, removed: 0 });
    const [{ read }] = await query(
      tx,
      sql`select (seq_tup_read + idx_tup_fetch)::int as read from pg_stat_xact_user_tables
          where relid = 'rowcause_share."Case"'::regclass`,
    );
    expect(read).toBeLessThan(ROWS);
  });
});
