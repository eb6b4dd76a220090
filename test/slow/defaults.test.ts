import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import postgres from 'postgres';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Engine } from '../../src/records/engine.ts';
import { urlForDriver } from '../../src/store/connection-url.ts';
import { expectOrdinary, expectRacesSettled, ODD_DEFAULTS, setDefaults } from '../store/defaults.ts';
import { TestOrg } from '../support/org.ts';
import { ask, Server } from './cluster.ts';
import { gatewayOn, holdLock, PATIENTLY, seed } from './world.ts';

const server = await Server.primary();
const [pooler, standby] = await Promise.all([server.pooler(), server.replica()]);

async function databaseWith(defaults: Record<string, string>) {
  const url = await server.createDatabase();
  await setDefaults(url, defaults);
  return url;
}

async function open(url: string, settings = {}) {
  const org = await TestOrg.open(url, settings);
  onTestFinished(() => org.engine.close());
  return org;
}

describe('through PgBouncer', () => {
  test.each(['repeatable read', 'serializable'])(
    'racing writes succeed where %s is the default',
    async (level) => {
      await expectRacesSettled(
        await open(pooler.through(await databaseWith({ default_transaction_isolation: level }))),
      );
    },
  );

  test('no default changes what is stored or read, and other clients keep theirs', async () => {
    const url = pooler.through(await databaseWith(ODD_DEFAULTS));
    await expectOrdinary(await open(`${url}?timezone=Asia/Tokyo&pgbouncer=true&keepalives=1`));
    expect([...(await ask(url, 'show transaction_isolation'))]).toEqual([
      { transaction_isolation: 'serializable' },
    ]);
  });

  test('a statement that needs a transaction of its own is still cancelled at its time limit', async () => {
    const { database } = await seed(await databaseWith({ default_transaction_isolation: 'serializable' }));
    const env = { ROWCAUSE_MAX_STATEMENT_MS: '1000' };
    const gateway = await gatewayOn({ database: pooler.through(database), env });
    const lock = await holdLock(database, 'lock rowcause_record."Account"');
    const { errors } = await gateway.send('admin', '{ Account { nodes { Name } } }');
    expect(errors[0].message).toContain('ROWCAUSE_MAX_STATEMENT_MS');
    await lock.awaitWaiters(0);
  });
});

describe('a standby', () => {
  test.each([
    ['directly', async () => standby],
    ['through PgBouncer', () => standby.pooler()],
  ])('answers reads %s, though it cannot be serializable as the default asks', async (_how, door) => {
    const { database } = await seed(await databaseWith({ default_transaction_isolation: 'serializable' }));
    await expect
      .poll(
        () =>
          standby.ask(`select from pg_db_role_setting, pg_database d
      where d.oid = setdatabase and datname = '${new URL(database).pathname.slice(1)}'`),
        PATIENTLY,
      )
      .toHaveLength(1);
    const org = await open(database, { replicaUrls: [(await door()).through(database)] });
    const answered = async () => [
      await org.as('ann').count('Account'),
      org.engine.replicas.reads.replica > 0,
    ];
    await expect.poll(answered, PATIENTLY).toEqual([20, true]);
  });

  test('is refused as DATABASE_URL', async () => {
    await expect(Engine.open(standby.url())).rejects.toThrow(
      'it is a standby, which belongs in DATABASE_REPLICA_URLS',
    );
  });
});

test("a host parameter keeps the address's port", async () => {
  const url = `${await server.createDatabase()}?host=127.0.0.1`;
  // Checked first, so that a fault here connects to nothing.
  expect(postgres(urlForDriver(url, 'DATABASE_URL')).options.port).toEqual([server.port]);
  const org = await open(url);
  expect([...(await org.engine.db.$client`select inet_server_port() as port`)]).toEqual([
    { port: server.port },
  ]);
});

test('TLS is as strict as the URL asks', async () => {
  const url = await server.createDatabase();
  const outcome = (parameters: string) =>
    Engine.open(`${url}?${parameters}`).then(
      (engine) => engine.close().then(() => 'started'),
      (error) => (error.cause ?? error).code,
    );
  for (const parameters of [
    'sslmode=require',
    'sslmode=no-verify',
    'requiressl=1',
    'ssl=true&sslmode=disable',
    'sslmode=disable&sslaccept=strict',
  ])
    expect(await outcome(parameters), parameters).toBe('SSL_NOT_SUPPORTED');

  const [cert, key] = ['server.crt', 'server.key'].map((name) => join(server.folder, name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost'.split(' ');
  execFileSync('openssl', [...request, '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const { uid, gid } = statSync(server.folder);
  chownSync(key, uid, gid);
  chmodSync(key, 0o600);
  await server.ask('alter system set ssl = on');
  await server.ask('select pg_reload_conf()');
  await expect.poll(() => outcome('sslmode=require'), PATIENTLY).toBe('started');

  for (const [parameters, expected] of [
    ['sslmode=no-verify', 'started'],
    [`sslmode=verify-ca&sslrootcert=${cert}`, 'started'],
    [`sslmode=verify-full&sslrootcert=${cert}`, 'ERR_TLS_CERT_ALTNAME_INVALID'],
    [`sslmode=verify-ca&sslcert=${cert}&sslkey=${key}`, 'DEPTH_ZERO_SELF_SIGNED_CERT'],
    ['ssl=verify-full&sslmode=require', 'DEPTH_ZERO_SELF_SIGNED_CERT'],
    [`sslcert=${cert}&sslaccept=strict`, 'ERR_TLS_CERT_ALTNAME_INVALID'],
    [`sslcert=${cert}&sslaccept=strict&host=localhost&port=${server.port}`, 'started'],
    ['sslmode=require&sslaccept=strict', 'DEPTH_ZERO_SELF_SIGNED_CERT'],
    ['sslmode=require&channel_binding=require', 'CHANNEL_BINDING_REQUIRED'],
    ['sslmode=require&require_auth=scram-sha-256', 'AUTH_METHOD_REFUSED'],
  ])
    expect(await outcome(parameters), parameters).toBe(expected);

  writeFileSync(join(server.folder, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 trust\n');
  await server.ask('select pg_reload_conf()');
  await expect.poll(() => outcome(''), PATIENTLY).toBe('INVALID_SETTING');
  await expect(Engine.open(url)).rejects.toThrow(
    /without TLS \(no pg_hba.conf entry.*add sslmode=verify-full/,
  );
  expect(await outcome('sslmode=prefer')).toBe('started');
});
