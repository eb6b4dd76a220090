import type { Db } from './database.ts';
import { setupAudit } from './schema.ts';

export interface AuditEntry {
  readonly actor: string;
  readonly action: string;
  readonly kind: string;
  readonly name: string;
  readonly before: unknown;
  readonly after: unknown;
}

/** Keeps a statement under PostgreSQL's 65,535 parameters. */
const ENTRIES_A_STATEMENT = 5000;

export async function writeAudit(db: Db, entries: readonly AuditEntry[]): Promise<void> {
  for (let start = 0; start < entries.length; start += ENTRIES_A_STATEMENT) {
    await db.insert(setupAudit).values(entries.slice(start, start + ENTRIES_A_STATEMENT));
  }
}

/** The entry for something that went from `before` to `after`, either of which may be absent. */
export function changeEntry(
  actor: string,
  kind: string,
  name: string,
  before: unknown,
  after: unknown,
): AuditEntry {
  const action = before === undefined ? 'create' : after === undefined ? 'delete' : 'update';
  return { actor, action, kind, name, before: before ?? null, after: after ?? null };
}
