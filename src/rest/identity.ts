import { parseId } from '../model/id.ts';
import type { Org } from '../model/org.ts';
import { sealedId } from '../model/seal.ts';
import { findRecords } from '../records/read/by-id.ts';
import type { Call } from './call.ts';
import { refuse } from './errors.ts';

/** An org has no record of its own, so its Id is made from its secret: the same on every gateway, and for good. */
function idOf({ secret }: Org): string {
  return sealedId(secret, '00D', 0n);
}

function identityUrl(call: Call): string {
  const { org, user } = call.session.viewer;
  return `${call.instanceUrl}${call.base}/id/${idOf(org)}/${user.id}`;
}

export function listResources(call: Call): Response {
  const paths = ['sobjects', 'query', 'queryAll'].map((name) => [name, `${call.base}/${name}`]);
  return Response.json({ ...Object.fromEntries(paths), identity: identityUrl(call) });
}

export async function identity(call: Call, orgId: string, userId: string): Promise<Response> {
  const { org, user } = call.session.viewer;
  if (parseId(orgId) !== idOf(org) || parseId(userId) !== user.id) {
    refuse('NOT_FOUND', `This is not the caller's identity URL. GET ${call.base} gives it.`);
  }
  const [me] = await findRecords(call.session, 'User', [user.id], {
    fields: ['Name', 'FirstName', 'LastName', 'Email'],
  });
  const rest = `${call.instanceUrl}/services/data/v{version}/`;
  return Response.json({
    id: identityUrl(call),
    user_id: user.id,
    organization_id: idOf(org),
    username: user.username,
    display_name: me?.values.Name ?? null,
    first_name: me?.values.FirstName ?? null,
    last_name: me?.values.LastName ?? null,
    email: me?.values.Email ?? null,
    active: user.active,
    urls: { rest, sobjects: `${rest}sobjects/`, query: `${rest}query/` },
  });
}
