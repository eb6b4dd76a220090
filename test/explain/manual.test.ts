import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createOrg } from '../support/org.ts';

it('runs every example of the manual', async () => {
  const org = await createOrg({ roles: { Exec: null, East: 'Exec' }, records: { Account: { Acme: {} } } });
  const manual = readFileSync(new URL('../../docs/explain.md', import.meta.url), 'utf8');
  const sources = [...manual.matchAll(/```graphql\n(.*?)```/gs)].map(([, source]) => source);

  expect(sources).toHaveLength(3);
  for (const source of sources)
    expect((await org.admin.query(source, { record: org.id('Acme') })).errors, source).toBeUndefined();
});
