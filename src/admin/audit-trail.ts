import { and, desc, eq, gte, lt, type SQL, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { quote, RowcauseError } from '../model/errors.ts';
import { EXPECTED, parseDateTime, parseValue } from '../model/value.ts';
import { requireAdmin, type Session } from '../records/session.ts';
import { setupAudit } from '../store/schema.ts';
import { type Optional, refused } from './edits/input.ts';

export type StoredAuditEntry = typeof setupAudit.$inferSelect;

export type AuditFilter = Optional<Record<'actor' | 'action' | 'kind' | 'name' | 'since' | 'until', string>>;

/** The entries that match, newest first. `after` is the id of the last entry of the page before. */
export async function readAuditTrail(
  session: Session,
  filter: AuditFilter,
  page: { readonly first: number; readonly after?: string },
): Promise<StoredAuditEntry[]> {
  requireAdmin(session);
  const { since, until } = filter;
  const conditions = [
    ...(['actor', 'action', 'kind', 'name'] as const).map((name) => sameText(setupAudit[name], filter[name])),
    since ? gte(setupAudit.at, instantOf('since', since)) : undefined,
    until ? lt(setupAudit.at, instantOf('until', until)) : undefined,
    page.after === undefined ? undefined : lt(setupAudit.id, idOf(page.after)),
  ];
  const entries = await session.db
    .select()
    .from(setupAudit)
    .where(and(...conditions))
    .orderBy(desc(setupAudit.id))
    .limit(page.first);
  return entries.map((entry) =>
    entry.kind === 'sharingRule' || entry.kind === 'pendingRule'
      ? { ...entry, before: withoutVersion(entry.before), after: withoutVersion(entry.after) }
      : entry,
  );
}

/** A rule's compiled criteria are no part of what an administrator asked for, and their form may change. */
function withoutVersion(rule: unknown): unknown {
  return JSON.parse(JSON.stringify(rule, (key, value) => (key === 'version' ? undefined : value)));
}

function sameText(column: PgColumn, text: string | null | undefined): SQL | undefined {
  if (typeof text !== 'string') return undefined;
  if (parseValue('text', text) === undefined) throw refused(`${column.name} must be ${EXPECTED.text}`);
  return eq(sql`lower(${column})`, sql`lower(${text})`);
}

function instantOf(name: string, text: string): Date {
  const instant = parseDateTime(text);
  if (!instant) throw refused(`${name} must be ${EXPECTED.datetime}, not ${quote(text)}`);
  return new Date(instant);
}

function idOf(cursor: string): number {
  if (/^\d{1,15}$/.test(cursor)) return Number(cursor);
  throw new RowcauseError('INVALID_CURSOR', `${quote(cursor)} is not a cursor of the audit trail`);
}
