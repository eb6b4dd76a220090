import { randomBytes } from 'node:crypto';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import postgres from 'postgres';
import type { TestProject } from 'vitest/node';
import { EmbeddedServer } from '../../src/store/embedded/embedded-server.ts';

declare module 'vitest' {
  interface ProvidedContext {
    /** The server, and how the names of this run's databases start. */
    postgres: { url: string; prefix: string };
    /** A folder that lasts for the run. */
    scratch: string;
  }
}

async function dropDatabases(url: string, prefix: string) {
  const sql = postgres(url, { onnotice: () => {} });
  const databases = await sql`select datname from pg_database where starts_with(datname, ${prefix})`;
  await Promise.all(databases.map(({ datname }) => sql`drop database ${sql(datname)} with (force)`));
  await sql.end();
}

async function startEmbedded(dataDir: string) {
  const server = await EmbeddedServer.join(dataDir, { durable: false });
  // Vitest skips the teardown when it is interrupted, and Ctrl-C does not reach the server's own session.
  const pid = Number.parseInt(await readFile(join(dataDir, 'postgres', 'postmaster.pid'), 'utf8'), 10);
  const stopAtOnce = () => process.kill(pid, 'SIGQUIT');
  process.once('exit', stopAtOnce);
  return {
    url: server.url,
    release() {
      process.off('exit', stopAtOnce);
      return server.leave();
    },
  };
}

/** Gives the run one PostgreSQL: the one at TEST_DATABASE_URL, or else an embedded one. */
export default async function setup(project: TestProject) {
  const scratch = await mkdtemp(join(tmpdir(), 'rowcause-test-'));
  const prefix = `rowcause_test_${randomBytes(4).toString('hex')}`;
  const url = process.env.TEST_DATABASE_URL;
  const server = url ? { url, release: () => dropDatabases(url, prefix) } : await startEmbedded(scratch);
  project.provide('scratch', scratch);
  project.provide('postgres', { url: server.url, prefix });
  return async () => {
    await server.release();
    await rm(scratch, { recursive: true, force: true });
  };
}
