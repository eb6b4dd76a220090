import { connect } from 'node:net';
import type postgres from 'postgres';
import type { EngineSettings } from '../model/settings.ts';

/** `lacking` has the settings that the pooler's connections do not have, by name. */
export function fitToPooler(
  client: postgres.Sql,
  { preparedStatements }: EngineSettings,
  lacking: readonly (readonly [string, string])[],
): void {
  Object.assign(client.options, { prepare: preparedStatements ?? false, socket: patientSocket });
  if (lacking.length === 0) return;
  // Others share its connections, so a setting can be ours only for a transaction, and each statement needs one.
  const { begin } = client;
  const prelude = lacking.map(([name, value]) => `set local ${name} = '${value}'`).join('; ');
  Object.assign(client, {
    begin: (work: (tx: postgres.TransactionSql) => unknown) =>
      begin((tx) => tx.unsafe(prelude).then(() => work(tx))),
    unsafe: (...statement: Statement) => inOwnTransaction(client, statement),
  });
}

type Statement = [string, postgres.ParameterOrJSON<never>[], postgres.UnsafeQueryOptions];

/** It has as much of the driver's pending statement as Drizzle and `supervise` use. */
function inOwnTransaction(client: postgres.Sql, statement: Statement): Promise<unknown> {
  const asked = { values: false, cancel: false };
  let sent: postgres.PendingQuery<postgres.Row[]> | undefined;
  const result = client.begin((tx) => {
    sent = tx.unsafe(...statement);
    if (asked.cancel) sent.cancel().catch(() => {});
    return asked.values ? sent.values() : sent;
  });
  return Object.assign(result, {
    values() {
      asked.values = true;
      return result;
    },
    async cancel() {
      asked.cancel = true;
      await sent?.cancel();
    },
  });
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
