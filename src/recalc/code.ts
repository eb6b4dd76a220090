import { sql } from 'drizzle-orm';
import { remember } from '../model/memo.ts';
import type { SObject, Values } from '../model/object.ts';
import type { Row } from '../model/org.ts';
import { ints } from '../store/database.ts';
import { selectRows } from '../store/rows.ts';
import type { ShareCounts } from './managed-shares.ts';
import type { Transaction } from './transaction.ts';

/** What a transaction did to a record, all told. `before` is null for an insert, and `after` for a delete. */
export interface NetChange {
  readonly before: Values | null;
  readonly after: Values | null;
}

/** The managed sharing of the application that this process is part of. */
export interface Code {
  /** By object. */
  readonly hooks: Map<string, (t: Transaction, object: SObject, changes: NetChange[]) => Promise<void>>;
  /** By `Object.Reason`. Each makes the reason's rows true on some records. */
  readonly recalculations: Map<string, (t: Transaction, ids: readonly string[]) => Promise<ShareCounts>>;
}

/** By object and `seq`, the values that a transaction has overwritten. Null for a record that it inserted. */
const overwritten = new WeakMap<Transaction, Map<string, Map<number, Values | null>>>();

/** Keeps what a hook must be told of a write. `before` has at least the values that were changed or deleted. */
export function noteForHooks(
  t: Transaction,
  object: SObject,
  written: readonly { readonly row: Row; readonly before?: Values }[],
): void {
  if (!t.backend.code.hooks.has(object.name)) return;
  const byObject = remember(overwritten, t, () => new Map<string, Map<number, Values | null>>());
  const known = remember(byObject, object.name, () => new Map<number, Values | null>());
  for (const { row, before } of written) {
    const earlier = known.get(row.seq);
    known.set(row.seq, before && earlier !== null ? { ...before, ...earlier } : null);
  }
}

/** Runs last in a transaction, so that hooks see cascades and derived rows whole. */
export async function runHooks(t: Transaction): Promise<void> {
  for (const [name, known] of overwritten.get(t) ?? []) {
    const [object, hook] = [t.org.objects.get(name), t.backend.code.hooks.get(name)];
    if (!object || !hook) continue;
    const rows = await selectRows(t.tx, object, sql`r0.seq = any(${ints([...known.keys()])})`);
    const stored = new Map(rows.map(({ seq, values }) => [seq, values]));
    const changes = [...known].flatMap(([seq, old]) => {
      const after = stored.get(seq) ?? null;
      return old || after ? { before: old && { ...after, ...old }, after } : [];
    });
    if (changes.length > 0) await hook(t, object, changes);
  }
}
