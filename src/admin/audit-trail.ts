import { and, desc, eq, gte, lt, notInArray, type SQL, sql } from 'drizzle-orm';
import { quote, RowcauseError } from '../model/errors.ts';
import { fold } from '../model/fold.ts';
import { EXPECTED, parseDateTime, parseValue } from '../model/value.ts';
import { requireAdmin, type Session } from '../records/session.ts';
import { foldSql } from '../store/fold.ts';
import { setupAudit } from '../store/schema.ts';
import { type Optional, refused } from './edits/input.ts';

export type StoredAuditEntry = typeof setupAudit.$inferSelect;

const TEXTS = ['actor', 'action', 'kind', 'name'] as const;

type AuditFilter = Optional<
  Record<(typeof TEXTS)[number] | 'since' | 'until', string> & { exceptActions: readonly string[] }
>;

/** The entries that match, newest first. `after` is the id of the last entry of the page before. */
export async function readAuditTrail(
  session: Session,
  filter: AuditFilter,
  page: { readonly first: number; readonly after?: string },
): Promise<StoredAuditEntry[]> {
  requireAdmin(session);
  const { exceptActions, since, until } = filter;
  const leftOut = (exceptActions ?? []).map((action) => folded('exceptActions', action));
  const conditions = [
    ...TEXTS.map((name) => {
      const text = filter[name];
      return typeof text === 'string' ? eq(foldSql(sql`${setupAudit[name]}`), folded(name, text)) : undefined;
    }),
    notInArray(foldSql(sql`${setupAudit.action}`), leftOut),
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

function folded(name: string, text: string): SQL {
  if (parseValue('text', text) === undefined) throw refused(`${name} must be ${EXPECTED.text}`);
  return sql`${fold(text)}`;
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
