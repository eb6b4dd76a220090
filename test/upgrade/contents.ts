import { readAuditTrail } from '../../src/admin/audit-trail.ts';
import type { Engine } from '../../src/records/engine.ts';
import { recordAccess } from '../../src/records/read/by-id.ts';
import { listRecords } from '../../src/records/read/list.ts';
import { adminSession, Session } from '../../src/records/session.ts';

export const RELEASED_FORMATS = [1];

/** What the release of a format left for later ones to be held to. Each is gzipped. */
export function filesOf(format: number) {
  const file = (name: string) => new URL(`format-${format}.${name}.gz`, import.meta.url);
  return { dump: file('sql'), contents: file('json'), interface: file('interface.json') };
}

async function read(session: Session, object: string, fields: string[]) {
  const { edges } = await listRecords(session, { object, fields, first: 2000 });
  return Object.fromEntries(edges.map(({ record }) => [record.id, record.values]));
}

/** Every record with all its values, the audit trail, and what each user lists and may do with it. */
export async function contentsOf(engine: Engine) {
  const admin = await adminSession(engine);
  const { org } = admin;
  const records = {};
  for (const { name, fields } of org.objects.values())
    records[name] = await read(admin, name, [...fields.keys()]);
  const seen = {};
  for (const user of org.users.values()) {
    const session = new Session(engine, org, user);
    for (const { name, kind } of org.objects.values()) {
      if (Object.keys(records[name]).length === 0) continue;
      const ids = Object.keys(await read(session, name, []));
      const isBusiness = kind === 'owned' || kind === 'detail';
      seen[`${user.username} ${name}`] = isBusiness ? await recordAccess(session, ids) : ids;
    }
  }
  const audit = JSON.parse(JSON.stringify(await readAuditTrail(admin, {}, { first: 2000 })));
  return { records, seen, audit };
}
