import { count, not, type SQL } from 'drizzle-orm';
import { pgSchema, pgTable, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/postgres-js';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { viewers } from '../properties/agreement.ts';
import { Random, seeds } from '../properties/random.ts';
import { namesOf, OBJECTS } from '../properties/random-objects.ts';
import { randomWorld } from '../properties/random-world.ts';
import { Reference } from '../reference/reference.ts';
import { createOrg, type TestOrg } from '../support/org.ts';
import { embed, SALES } from './embed.ts';

const tableOf = (object: string) => pgSchema('rowcause_record').table(object, { Id: text(), Name: text() });
const accounts = tableOf('Account');

function theirDatabase(org: TestOrg) {
  const db = drizzle(postgres(org.url, { max: 2 }));
  onTestFinished(() => db.$client.end());
  const namesWhere = async (condition: SQL) =>
    (await db.select().from(accounts).where(condition).orderBy(accounts.Name)).map(({ Name }) => Name);
  return { db, namesWhere };
}

const FLAGS = { Read: 'HasReadAccess', Edit: 'HasEditAccess', All: 'HasAllAccess' };

test.each(seeds(2))('the condition agrees with the reference at every level (SEED=%i)', async (seed) => {
  const world = randomWorld(new Random(seed));
  const [reference, org] = [new Reference(world), await createOrg(world)];
  const [rowcause, { db }] = [await embed(org), theirDatabase(org)];
  const answers = new Set();
  for (const user of viewers(world)) {
    await (await rowcause.as(user)).withVisible(async (visible) => {
      for (const object of OBJECTS) {
        const table = tableOf(object);
        const levels = Object.keys(FLAGS).map((level) => [level, visible(object, table.Id, level)]);
        const rows = await db.select({ id: table.Id, ...Object.fromEntries(levels) }).from(table);
        const expected = namesOf(world, object).map((name) => {
          const access = reference.access(user, name);
          return [
            name,
            Object.fromEntries(Object.entries(FLAGS).map(([level, flag]) => [level, access[flag]])),
          ];
        });
        const found = rows.map(({ id, ...held }) => [org.nameOf(id), held]);
        expect(Object.fromEntries(found), `${user} on ${object}`).toEqual(Object.fromEntries(expected));
        for (const [, held] of found) answers.add(JSON.stringify(held));
      }
    });
  }
  expect(answers.size, 'the levels that the world has').toBe(4);
});

test("it filters a team's own table by its lookup column", async () => {
  const org = await createOrg(SALES);
  const [rowcause, { db }] = [await embed(org), theirDatabase(org)];
  // Named as our own aliases and columns are.
  const notes = pgTable('r0', { account: text('Id') });
  await db.$client`create table r0 ("Id" text)`;
  await db
    .insert(notes)
    .values([...['acme', 'acme', 'core'].map((name) => org.id(name)), null].map((account) => ({ account })));
  const countAs = async (user: string) =>
    (await rowcause.as(user)).withVisible((visible) =>
      db.select({ notes: count() }).from(notes).where(visible('Account', notes.account)),
    );
  expect([await countAs('ann'), await countAs('cy')]).toEqual([[{ notes: 2 }], [{ notes: 1 }]]);
});

test('a condition follows records and shares, and fails once the org has changed', async () => {
  const org = await createOrg({
    ...SALES,
    profiles: { Nothing: {} },
    users: { ...SALES.users, dee: { profile: 'Nothing' } },
  });
  const [rowcause, { namesWhere }] = [await embed(org), theirDatabase(org)];
  const keptFor = async (user: string) =>
    (await rowcause.as(user)).withVisible(async (visible) => visible('Account', accounts.Id));
  const [ann, admin, dee] = [await keptFor('ann'), await keptFor('admin'), await keptFor('dee')];
  expect(await namesWhere(dee)).toEqual([]);
  await org.admin.transfer('bolt', 'cy');
  expect(await namesWhere(ann)).toEqual(['acme']);

  await org.admin.update('ann', { UserRoleId: null });
  for (const condition of [ann, not(ann), admin, dee]) {
    await expect(namesWhere(condition)).rejects.toMatchObject({
      cause: { message: expect.stringContaining('the org has changed since this condition was built') },
    });
  }
});

test('a query that an org change overtakes is run again', async () => {
  const org = await createOrg(SALES);
  const [ann, { namesWhere }] = [await (await embed(org)).as('ann'), theirDatabase(org)];
  let tries = 0;
  const names = await ann.withVisible(async (visible) => {
    const condition = visible('Account', accounts.Id);
    if (++tries === 1) await org.admin.update('ann', { UserRoleId: null });
    return namesWhere(condition);
  });
  expect({ names, tries }).toEqual({ names: [], tries: 2 });

  const stale = await ann.withVisible(async (visible) => visible('Account', accounts.Id));
  await org.admin.update('ann', { UserRoleId: 'Exec' });
  await expect(ann.withVisible(() => namesWhere(stale))).rejects.toThrow(
    'Build them, and begin any transaction, inside',
  );
  await expect(ann.withVisible(async (visible) => visible('Account', accounts.Id, 'edit'))).rejects.toThrow(
    'level:',
  );
  await expect(ann.withVisible(async (visible) => visible('AccountShare', accounts.Id))).rejects.toThrow(
    'no table',
  );
});

test('a condition needs no more than the privileges that the manual names', async () => {
  const org = await createOrg(SALES);
  const [cy, { db }] = [await (await embed(org)).as('cy'), theirDatabase(org)];
  const asReporter = async (visible, tx) => {
    await tx.execute(`create role rowcause_reporter;
      grant usage on schema rowcause, rowcause_record, rowcause_share to rowcause_reporter;
      grant select on all tables in schema rowcause_record, rowcause_share to rowcause_reporter;
      grant select (version) on rowcause.org to rowcause_reporter;
      set local role rowcause_reporter`);
    expect(await tx.select().from(accounts).where(visible('Account', accounts.Id))).toMatchObject([
      { Name: 'core' },
    ]);
    tx.rollback();
  };
  await expect(cy.withVisible((visible) => db.transaction((tx) => asReporter(visible, tx)))).rejects.toThrow(
    'Rollback',
  );
});
