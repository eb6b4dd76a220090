import { sql } from 'drizzle-orm';
import { childrenThatOpenAccounts, reaches } from '../../access/grants.ts';
import { usersReached } from '../../access/membership.ts';
import { viewerOf } from '../../access/viewer.ts';
import { groupBy } from '../../model/memo.ts';
import { objectNamed, type Value } from '../../model/object.ts';
import type { Principal } from '../../model/org.ts';
import { query, texts } from '../../store/database.ts';
import { recordTable } from '../../store/tables.ts';
import { fetchById } from '../read/by-id.ts';
import { readerIn, viewerIn } from '../writer.ts';
import { type Batch, type Change, refuse } from './batch.ts';

/** A record being shared with someone, or given to them. It names its account, or else itself. */
export interface Handover {
  readonly change: Change;
  readonly field: string;
  readonly to: Principal;
  readonly account?: Value;
  readonly record?: Value;
}

/**
 * Whoever reaches a contact, case or opportunity can read its account. So handing one over is refused if that
 * would show the account to anyone new, unless the caller could have shared the account itself. A caller with
 * Modify All on the child may show it to others, but not to themself.
 */
export async function checkAccountExposure(
  batch: Batch,
  child: string,
  given: readonly Handover[],
): Promise<void> {
  const { writer } = batch;
  const { org } = writer;
  const [, object] = childrenThatOpenAccounts(org).find(([name]) => name === child) ?? [];
  const caller = viewerIn(writer);
  if (!object || caller.isAdmin) return;
  const isTrusted = caller.permissions.onObject(object, 'modifyAll');
  const handovers = isTrusted ? given.filter(({ to }) => reaches(caller, object, to)) : given;
  if (handovers.length === 0) return;
  const account = objectNamed(org.objects, 'Account');
  const stored = await query<{ id: Value; account: Value }>(
    writer.tx,
    sql`select "Id" as id, "AccountId" as account from ${recordTable(child)}
        where "Id" = any(${texts(handovers.map(({ record }) => record?.toString() ?? null))})`,
  );
  const accounts = new Map(stored.map((row) => [row.id, row.account]));
  const accountOf = (handover: Handover): string =>
    String(handover.account ?? accounts.get(handover.record ?? null) ?? '');
  const mine = await fetchById(readerIn(writer), account, handovers.map(accountOf), [], ['All']);
  const guarded = handovers.filter(
    (handover) => accountOf(handover) !== '' && !mine.get(accountOf(handover))?.passed[0],
  );

  for (const [to, some] of groupBy(guarded, (handover) => handover.to)) {
    let readByAll = [...new Set(some.map(accountOf))];
    for (const user of isTrusted ? [caller.user] : usersReached(org, to)) {
      const viewer = viewerOf(org, user);
      if (readByAll.length === 0) break;
      if (!viewer.permissions.onObject(account, 'read')) continue;
      readByAll = [...(await fetchById(readerIn(writer, viewer), account, readByAll)).keys()];
    }
    for (const { change, field } of some.filter((handover) => !readByAll.includes(accountOf(handover)))) {
      const message = `${field}: this would show the ${child}'s account to someone who cannot read it. Have the account shared with them first`;
      if (change.errors.length === 0)
        refuse(change, 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY', message, field);
    }
  }
}
