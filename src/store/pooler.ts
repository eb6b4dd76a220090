import { connect } from 'node:net';
import type postgres from 'postgres';
import type { EngineSettings } from '../model/settings.ts';
import type { Pool } from './database.ts';

/** Fits the pool to a pooler such as PgBouncer, if there is one. It gives itself away by making up a process id. */
export async function adaptToPooler(
  { $client }: Pool,
  { preparedStatements }: EngineSettings,
): Promise<void> {
  const backend = await $client.unsafe<{ pid: number }[]>('select pg_backend_pid() as pid');
  if (backend[0]?.pid === backend.state.pid) return;
  Object.assign($client.options, { prepare: preparedStatements ?? false, socket: patientSocket });
}

/**
 * A socket that sends its last message and leaves the closing to the server. The driver would close its side right
 * after a cancel request, and PgBouncer before 1.21 then drops the request, or crashes.
 */
const patientSocket: postgres.Options['socket'] = ({ path }, host, port) => {
  const socket = connect(path ? { path } : { host, port, noDelay: true });
  const close = socket.end.bind(socket);
  return Object.assign(socket, { end: (last?: Uint8Array) => (last ? socket.write(last) : close()) });
};
