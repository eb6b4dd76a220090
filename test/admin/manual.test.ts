import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createOrg } from '../support/org.ts';

it('runs every example of the administration manual, in order', async () => {
  const org = await createOrg({
    roles: { Exec: null, East: null },
    groups: { Legal: [] },
    territories: { Pacific: { model: 'FY27' } },
  });
  const manual = readFileSync(new URL('../../docs/administration.md', import.meta.url), 'utf8');
  const [first, ...others] = [...manual.matchAll(/```graphql\n(.*?)```/gs)].map(([, source]) => source);
  const { job } = (await org.admin.data(first)).createSharingRule;

  expect(others.length).toBeGreaterThan(5);
  for (const source of others) expect((await org.admin.query(source, job)).errors, source).toBeUndefined();
});
