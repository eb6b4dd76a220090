import { inspect } from 'node:util';
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { describeFault } from '../../src/server/log.ts';
import { query } from '../../src/store/database.ts';
import { embed } from '../library/embed.ts';
import { createOrg } from '../support/org.ts';

test.each([
  ['Account', 'rowcause_record."Account"', { Name: 'hunter2' }],
  ['Group', 'rowcause.setup_audit', { Name: 'hunter2', DeveloperName: 'Hunters' }],
])(
  'an application that prints the failure of a write of %s prints no value',
  async (object, table, values) => {
    const org = await createOrg();
    await org.sql.unsafe(`
    create function fail() returns trigger language plpgsql as $$ begin raise disk_full; end $$;
    create trigger fail before insert on ${table} execute function fail()`);
    const records = await (await embed(org)).asSystem();
    const printed = inspect(await records.insert(object, [values]).catch((error) => error), { depth: null });
    expect(printed).toContain('disk_full');
    expect(printed).not.toContain('hunter2');
  },
);

test('the log has no value that PostgreSQL quotes', async () => {
  const { engine } = await createOrg();
  const fault = await query(engine.db, sql`select ${'my "hunter2"'}::text::numeric`).catch((error) => error);
  expect(describeFault(fault, false).message).toBe('invalid input syntax for type numeric: "…"');
});
