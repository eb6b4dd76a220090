import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deploy } from '../../src/admin/deploy.ts';
import { readProject } from '../../src/import/metadata/read-project.ts';
import { adminSession } from '../../src/records/session.ts';
import { temporaryFolder } from '../support/process.ts';
import { as, insert, openEngine, serve } from './gateway.ts';

const engine = await openEngine();
const { ask } = await serve(engine);
await insert(engine, 'Account', { Name: 'Shop' }, { Name: 'Blog' }, { Name: 'Secret' });

/** Opens the account that has the site's name to its guest. */
async function addSite(site: string) {
  const project = temporaryFolder();
  mkdirSync(join(project, 'sharingRules'));
  writeFileSync(
    join(project, 'sharingRules', 'Account.sharingRules-meta.xml'),
    `<SharingRules><sharingGuestRules>
       <fullName>${site}</fullName><label>${site}</label><accessLevel>Read</accessLevel>
       <sharedTo><guestUser>${site}</guestUser></sharedTo>
       <criteriaItems><field>Name</field><operation>equals</operation><value>${site}</value></criteriaItems>
     </sharingGuestRules></SharingRules>`,
  );
  const session = await adminSession(engine);
  await deploy(session, await readProject(project, session.org.metadata), {});
}

async function accountsSeen(headers?: Record<string, string>) {
  const { data } = await ask('{ Account { nodes { Name } } }', headers);
  return data.Account.nodes.map(({ Name }: { Name: string }) => Name);
}

test('no token is nobody, then the only guest, then the guest that Rowcause-Site names', async () => {
  expect(await accountsSeen()).toEqual([]);
  await addSite('Shop');
  expect(await accountsSeen()).toEqual(['Shop']);
  expect((await ask('{ __typename }', { authorization: 'Bearer bad' })).status).toBe(401);
  await addSite('Blog');
  expect(await accountsSeen()).toEqual([]);
  expect(await accountsSeen({ 'rowcause-site': 'blog' })).toEqual(['Blog']);
});

test('Rowcause-Site names only guests', async () => {
  expect(await ask('{ __typename }', { 'rowcause-site': 'admin' })).toMatchObject({
    status: 401,
    error: { message: 'Rowcause-Site: no site "admin" has an active guest user' },
  });
});

test('introspection can be switched off for guests, and suggestions go with it', async () => {
  const closed = await serve(engine, { guestIntrospection: false });
  const introspection = '{ __schema { queryType { name } } }';
  expect((await closed.ask(introspection, await as('admin'))).error).toBeUndefined();
  expect((await closed.ask(introspection)).error.code).toBe('GRAPHQL_VALIDATION_FAILED');
  expect((await closed.ask('{ Acount }')).error.message).toBe('Cannot query field "Acount" on type "Query".');
  expect((await ask(introspection)).error).toBeUndefined();
});
