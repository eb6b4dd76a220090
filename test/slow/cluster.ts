import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import postgres from 'postgres';
import { afterAll, vi } from 'vitest';
import { accountFor, handOver, spawnOptions } from '../../src/store/embedded/account.ts';

/** The servers trust loopback. The password is in their URLs so that tests can look for it in logs. */
export const PASSWORD = 'correct-horse';

const DEBIAN = '/usr/lib/postgresql';

/** A program of Debian's newest PostgreSQL, or else the one on the PATH. */
export function program(name: string) {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort().reverse() : [];
  const paths = [...versions.map((version) => join(DEBIAN, version, 'bin', name)), join('/usr/sbin', name)];
  return paths.find((path) => existsSync(path)) ?? name;
}

export const run = (name: string, args: string[], options = {}) =>
  promisify(execFile)(program(name), args, options);

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as { port: number };
  await once(server.close(), 'close');
  return port;
}

/** Runs one statement on a connection of its own. */
export async function ask(url: string, statement: string) {
  const sql = postgres(url, { max: 1, connect_timeout: 2, onnotice: () => {} });
  try {
    return await sql.unsafe(statement);
  } finally {
    await sql.end({ timeout: 0 });
  }
}

const servers: Server[] = [];
afterAll(async () => {
  await Promise.all(servers.map((server) => server.stop('SIGQUIT')));
  for (const { folder } of servers) rmSync(folder, { recursive: true, force: true });
});

/** A PostgreSQL or a PgBouncer on loopback, which is the test's own to stop, freeze and start again. */
export class Server {
  readonly folder = mkdtempSync(join(tmpdir(), 'rowcause-server-'));
  port: number;
  #command: string[] = [];
  #child: ChildProcess | undefined;
  #frozen: number[] = [];
  #databases = 0;

  private constructor(port: number) {
    this.port = port;
    servers.push(this);
  }

  static async primary() {
    const server = new Server(await freePort());
    const flags = ['--username=postgres', '--auth=trust', '--encoding=UTF8', '--locale=C.UTF-8', '--no-sync'];
    await run('initdb', flags, server.#options());
    return server.#startPostgres();
  }

  /** A streaming replica of this server. */
  async replica() {
    const server = new Server(await freePort());
    const flags = ['--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
    await run('pg_basebackup', ['--dbname', this.url(), '--pgdata', server.folder, ...flags]);
    return server.#startPostgres();
  }

  /** A PgBouncer in transaction mode in front of this server. */
  async pooler() {
    const server = new Server(await freePort());
    writeFileSync(join(server.folder, 'users.txt'), '"postgres" ""\n');
    writeFileSync(
      join(server.folder, 'pgbouncer.ini'),
      [
        '[databases]',
        `* = host=127.0.0.1 port=${this.port}`,
        '[pgbouncer]',
        'listen_addr = 127.0.0.1',
        `listen_port = ${server.port}`,
        'unix_socket_dir =',
        'auth_type = trust',
        'auth_file = users.txt',
        'pool_mode = transaction',
        'default_pool_size = 6',
        // Hands a client another connection each time, so that nothing works by luck.
        'server_round_robin = 1',
      ].join('\n'),
    );
    server.#command = ['pgbouncer', 'pgbouncer.ini'];
    return server.start();
  }

  url(database = 'postgres') {
    return `postgres://postgres:${PASSWORD}@127.0.0.1:${this.port}/${database}`;
  }

  /** The URL of the same database, through this server. */
  through(url: string) {
    return this.url(new URL(url).pathname.slice(1));
  }

  ask(statement: string) {
    return ask(this.url(), statement);
  }

  async createDatabase() {
    const name = `org_${++this.#databases}`;
    await this.ask(`create database ${name}`);
    return this.url(name);
  }

  async start() {
    const [name, ...args] = this.#command;
    this.#child = spawn(program(name), args, { ...this.#options(), stdio: 'ignore' });
    await once(this.#child, 'spawn');
    await vi.waitFor(() => this.ask('select'), { timeout: 60_000 });
    return this;
  }

  /** To PostgreSQL, SIGINT is a fast shutdown, and SIGQUIT is as good as a crash. */
  async stop(signal: 'SIGINT' | 'SIGQUIT' = 'SIGINT') {
    const child = this.#child;
    this.#child = undefined;
    this.thaw();
    if (child?.kill(this.#command[0] === 'postgres' ? signal : 'SIGKILL')) await once(child, 'exit');
  }

  /** Moves to the address of a server that has stopped. */
  async replace({ port }: Server) {
    await this.stop();
    this.port = port;
    await this.#startPostgres();
  }

  /** Connections stay open, and nothing answers on them. */
  freeze() {
    const { pid } = this.#child;
    process.kill(pid, 'SIGSTOP');
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);
    for (const child of children) process.kill(child, 'SIGSTOP');
    this.#frozen = [...children, pid];
  }

  thaw() {
    for (const pid of this.#frozen.splice(0)) process.kill(pid, 'SIGCONT');
  }

  #options() {
    const account = accountFor(this.folder);
    handOver(this.folder, account);
    return spawnOptions(this.folder, account);
  }

  #startPostgres() {
    const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off', 'jit=off'];
    this.#command = ['postgres', `--port=${this.port}`, ...settings.map((setting) => `--${setting}`)];
    return this.start();
  }
}
