import { onTestFinished } from 'vitest';
import { createRowcause, type RowcauseOptions } from '../../src/index.ts';
import type { TestOrg } from '../support/org.ts';
import { JWT_SECRET, tokenFor } from '../support/process.ts';

export const ENV = { ROWCAUSE_JWT_SECRET: JWT_SECRET, ROWCAUSE_LOG_LEVEL: 'silent', ROWCAUSE_POOL_SIZE: '4' };

/** The library on a test org, until the test ends. */
export async function embed(org: TestOrg, { env, ...options }: RowcauseOptions = {}) {
  const rowcause = await createRowcause({
    databaseUrl: org.url,
    worker: false,
    env: { ...ENV, ...env },
    ...options,
  });
  onTestFinished(() => rowcause.close());
  return rowcause;
}

export async function headersOf(username?: string) {
  return {
    'content-type': 'application/json',
    ...(username && { authorization: `Bearer ${await tokenFor(username)}` }),
  };
}

/** Posts a query to a fetch-style handler. */
export async function ask(
  server: { fetch(request: Request): unknown },
  username: string | undefined,
  query: string,
) {
  const init = { method: 'POST', headers: await headersOf(username), body: JSON.stringify({ query }) };
  const response = await server.fetch(new Request('http://localhost/graphql', init));
  return { status: response.status, ...JSON.parse(await response.text()) };
}

/** Bob reports to Ann. Cy owns one account, and cannot read revenues. */
export const SALES = {
  roles: { Exec: null, East: 'Exec' },
  users: { ann: 'Exec', bob: { role: 'East', assigned: ['Finance'] }, cy: null, gone: { active: false } },
  permissionSets: { Finance: { fields: { 'Account.AnnualRevenue': ['read', 'edit'] } } },
  objects: { Account: { default: 'Private' } },
  records: {
    Account: {
      acme: { OwnerId: 'bob', AnnualRevenue: 300 },
      bolt: { OwnerId: 'bob', AnnualRevenue: 1200.5 },
      core: { OwnerId: 'cy' },
    },
  },
};
