import postgres from 'postgres';
import { expect, test } from 'vitest';
import { Engine } from '../../src/records/engine.ts';
import { urlForDriver } from '../../src/store/connection-url.ts';
import { createDatabase } from '../support/database.ts';
import { createOrg } from '../support/org.ts';

const url = await createDatabase();

async function optionsWith(parameters: string) {
  const engine = await Engine.open(`${url}?${parameters}`);
  await engine.close();
  return engine.db.$client.options;
}

test.each([
  'keepalives=1&keepalives_idle=30&keepalives_interval=10&keepalives_count=5&tcp_user_timeout=9000',
  'gssencmode=disable&krbsrvname=postgres&gsslib=gssapi&gssdelegation=0',
  'gssencmode=prefer&sslmode=prefer&sslsni=1&sslcompression=0&sslcertmode=allow&ssl_min_protocol_version=TLSv1.2',
  'target_session_attrs=any&load_balance_hosts=random&fallback_application_name=crm',
  'target_session_attrs=read-write&channel_binding=prefer&options=-c%20work_mem%3D8MB',
  'schema=public&connection_limit=1&pool_timeout=0&pgbouncer=true',
  'max_connection_lifetime=60&max_idle_connection_lifetime=60',
  'sslmode=&ssl=&sslcrl=&target_session_attrs=&host=&port=',
  'supa=base-pooler.x&workaround=supabase-pooler.vercel',
])('it starts with %s', async (parameters) => {
  await expect(optionsWith(parameters)).resolves.toBeDefined();
});

test('what can be honoured is', async () => {
  expect(await optionsWith('keepalives_idle=30&connect_timeout=25&pgbouncer=true')).toMatchObject({
    keep_alive: 30,
    connect_timeout: 25,
    prepare: false,
  });
});

test.each([
  'gssencmode=require',
  'sslcertmode=require',
  'ssl_min_protocol_version=TLSv1.3',
  'sslcrl=root.crl',
  'requirepeer=postgres',
  'sslpassword=hunter2',
  'sslmode=verify_full',
  'ssl=yes',
  'service=crm',
  'target_session_attrs=mine',
])('%s is refused by its name, without its value', async (parameter) => {
  const [name] = parameter.split('=');
  const { code, message } = await optionsWith(parameter).catch((error) => error);
  expect(code).toBe('INVALID_SETTING');
  expect(message).toContain(`DATABASE_URL has ${name}, which cannot be honoured`);
  expect(message).not.toContain('hunter2');
  await expect(Engine.open(url, { replicaUrls: [`${url}?${parameter}`] })).rejects.toThrow(
    `DATABASE_REPLICA_URLS has ${name}`,
  );
});

/** What the driver makes of a URL. It connects to nothing. */
const parsed = (given: string) => postgres(urlForDriver(given, 'DATABASE_URL')).options;

test.each([
  ['ann@localhost:7001/crm?host=127.0.0.1', { host: ['127.0.0.1'], port: [7001], database: 'crm' }],
  ['ann:p@ss:1@[::1]:7001/crm?host=::1', { host: ['::1'], port: [7001], pass: 'p@ss:1' }],
  ['ann@localhost:7001/crm?host=/sockets', { path: '/sockets/.s.PGSQL.7001' }],
  ['ann@:7001?host=/sockets', { path: '/sockets/.s.PGSQL.7001' }],
  ['a:7001,b:7002/crm?host=c,d', { host: ['c', 'd'], port: [7001, 7002] }],
  ['a:7001/crm?host=c,d', { host: ['c', 'd'], port: [7001, 7001] }],
  ['a:7001/crm?host=c:7002', { host: ['c'], port: [7002] }],
  ['a:7001/crm?host=c&port=7002', { host: ['c'], port: [7002] }],
  ['ann:1@a:7001,b/crm?port=7002', { host: ['a', 'b'], port: [7002, 7002], pass: '1' }],
  ['%2Fsockets:7001/crm?port=7002', { path: '/sockets/.s.PGSQL.7002', database: 'crm' }],
])('%s leads to the server that it names', (rest, server) => {
  expect(parsed(`postgres://${rest}`)).toMatchObject(server);
});

test.each([
  ['ssl=verify-full&sslmode=require', 'verify-full'],
  ['sslmode=verify-full&ssl=false', 'verify-full'],
  ['sslmode=verify-full&sslmode=', 'verify-full'],
  ['ssl=require&sslmode=disable', 'require'],
  ['ssl=true', 'verify-full'],
  ['ssl=true&sslmode=disable', 'verify-full'],
  ['ssl=1&sslmode=prefer', 'verify-full'],
  ['ssl=true&sslmode=require', 'require'],
  ['ssl=false', false],
])('the TLS of %s is %s', (parameters, mode) => {
  expect(parsed(`${url}?${parameters}`).ssl).toBe(mode);
});

test('a parameter that nobody knows is refused by the server, by name', async () => {
  await expect(optionsWith('ssl_mode=require')).rejects.toThrow('"ssl_mode"');
});

test.each(['timezone=Asia/Tokyo', 'TimeZone=Asia/Tokyo&DateStyle=German', 'client_encoding=LATIN1'])(
  'values come back as they were saved with %s',
  async (parameters) => {
    const visit = { At__c: '2024-01-31T20:30:00.000Z', Name: 'Zoë' };
    const org = await createOrg({
      objects: { Visit__c: { fields: { At__c: 'DateTime' } } },
      records: { Visit__c: { visit } },
    });
    const { admin } = await org.gateway({}, `${org.url}?${parameters}`);
    expect((await admin.data('{ Visit__c { nodes { At__c Name } } }')).Visit__c.nodes).toEqual([visit]);
  },
);
