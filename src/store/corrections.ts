import { sql } from 'drizzle-orm';
import { writeAudit } from './audit.ts';
import { type Db, query } from './database.ts';
import { setupAudit } from './schema.ts';

/** Access that an upgrade took away. It is kept in the audit trail. */
export interface Correction {
  readonly object: string | null;
  /** The profile, rule or field that it is about. */
  readonly subject: string;
  readonly message: string;
  /** How to get back what was meant. */
  readonly advice: string;
}

const ENTRY = { action: 'upgrade', kind: 'correction' };

export function writeCorrections(db: Db, actor: string, corrections: readonly Correction[]): Promise<void> {
  return writeAudit(
    db,
    corrections.map((after) => ({ ...ENTRY, actor, name: after.subject, before: null, after })),
  );
}

export async function readCorrections(db: Db, days: number): Promise<Correction[]> {
  const entries = await query<{ after: Correction }>(
    db,
    sql`select after from ${setupAudit}
        where action = ${ENTRY.action} and kind = ${ENTRY.kind} and at > now() - make_interval(days => ${days}::int)
        order by id`,
  );
  return entries.map(({ after }) => after);
}
