// PostGraphile 4 over the same tables, as the database role named by its argument. See policies.sql.
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { jwtVerify } from 'jose';
import { postgraphile } from 'postgraphile';

const [role] = process.argv.slice(2);
const secret = Buffer.from(process.env.ROWCAUSE_JWT_SECRET ?? '');

async function usernameOf({ headers }: IncomingMessage): Promise<string> {
  const token = headers.authorization?.replace('Bearer ', '');
  return token ? String((await jwtVerify(token, secret)).payload.sub) : 'Site';
}

const handler = postgraphile(process.env.DATABASE_URL, 'rowcause_record', {
  pgSettings: async (request) => ({
    role,
    'rls.username': await usernameOf(request),
    // So that the policies' subqueries are hashed, even for a user who holds a million share rows.
    work_mem: '256MB',
  }),
  disableDefaultMutations: true,
  disableQueryLog: true,
});
const server = createServer({ keepAliveTimeout: 600_000 }, handler).listen(0, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`);
});
