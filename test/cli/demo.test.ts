import { readFileSync } from 'node:fs';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../support/database.ts';
import { startCli, startGateway } from '../support/process.ts';

const WELCOME = readFileSync(new URL('../../examples/demo/welcome.graphql', import.meta.url), 'utf8');

test('a seeding that was killed is finished, once, by two servers that start together', async () => {
  const database = await createDatabase();
  const sql = postgres(database);
  onTestFinished(() => sql.end());

  const killed = startCli(['serve', '--demo', '--port', '0'], { database });
  const deployed = () => sql`select from rowcause.component where name = 'Project__c'`;
  await expect.poll(deployed, { timeout: 60_000, interval: 10 }).not.toHaveLength(0);
  await killed.stop('SIGKILL');

  const [first, second] = await Promise.all([1, 2].map(() => startGateway({ database }, ['--demo'])));
  expect((await first.graphql('admin', '{ Lead { totalCount } }')).data.Lead.totalCount).toBe(
    readFileSync(new URL('../../examples/demo/data/Lead.csv', import.meta.url), 'utf8')
      .trim()
      .split('\n').length - 1,
  );
  expect(second.output.stdout).toMatch(/^ {2}lena@example\.com +Commercial Counsel$/m);

  const guest = await first.graphql(undefined, WELCOME);
  expect(guest.errors).toBeUndefined();
  expect([guest.data.Opportunity.totalCount, guest.data.Product2.totalCount]).toEqual([0, 7]);

  const [, token] = await first.printed(/\/console#token=(\S+)/);
  const lena = await fetch(`${first.url}/graphql?${new URLSearchParams({ query: WELCOME })}`, {
    headers: { authorization: `Bearer ${token}`, 'rowcause-run-as': 'lena@example.com' },
  });
  expect(await lena.json()).toMatchObject({
    data: { me: { Name: 'Lena Hartwig' }, Opportunity: { totalCount: 3 } },
  });
});

test('a database that is in use is not seeded, and no token is printed for it', async () => {
  const database = await createDatabase();
  const plain = await startGateway({ database });
  await plain.graphql('admin', 'mutation { insertProduct2(records: [{ Name: "Mine" }]) { id } }');
  const demo = await startGateway({ database }, ['--demo']);
  expect(demo.output.stdout).toBe(
    `GraphQL and GraphiQL: ${demo.url}/graphql\nConsole: ${demo.url}/console\n`,
  );
  expect((await demo.graphql('admin', '{ Product2 { totalCount } }')).data.Product2.totalCount).toBe(1);
});
