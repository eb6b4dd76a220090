import type { Engine } from '../../src/records/engine.ts';
import { listRecords } from '../../src/records/read/list.ts';
import { adminSession, Session } from '../../src/records/session.ts';

export const RELEASED_FORMATS = [1];

/** The dump of a stored format, and what was in the database. Both are gzipped. */
export function filesOf(format: number) {
  const file = (extension: string) => new URL(`format-${format}.${extension}.gz`, import.meta.url);
  return { dump: file('sql'), contents: file('json') };
}

/** Every record with all its values, and the Ids of the accounts, cases, opportunities and projects that each user sees. */
export async function contentsOf(engine: Engine) {
  const admin = await adminSession(engine);
  const { org } = admin;
  async function read(session: Session, object: string, fields: string[]) {
    const { edges } = await listRecords(session, { object, fields, first: 2000 });
    return Object.fromEntries(edges.map(({ record }) => [record.id, record.values]));
  }

  const records = {};
  for (const { name, fields } of org.objects.values())
    records[name] = await read(admin, name, [...fields.keys()]);
  const seen = {};
  for (const user of org.users.values()) {
    for (const object of ['Account', 'Case', 'Opportunity', 'Project__c']) {
      seen[`${user.username} ${object}`] = Object.keys(
        await read(new Session(engine, org, user), object, []),
      );
    }
  }
  return { records, seen };
}
