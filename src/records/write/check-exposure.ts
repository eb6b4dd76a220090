import { sql } from 'drizzle-orm';
import { childrenThatOpenAccounts } from '../../access/grants.ts';
import { membersOf, reachesBosses } from '../../access/membership.ts';
import { viewerOf } from '../../access/viewer.ts';
import { groupBy } from '../../model/memo.ts';
import { objectNamed, type Value } from '../../model/object.ts';
import { ancestorsOf, isUser, type Org, type Principal, type User } from '../../model/org.ts';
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
 * would show the account to anyone new, unless the caller could have shared the account itself.
 */
export async function checkAccountExposure(
  batch: Batch,
  child: string,
  handovers: readonly Handover[],
): Promise<void> {
  const { writer } = batch;
  const { org } = writer;
  const [, object] = childrenThatOpenAccounts(org).find(([name]) => name === child) ?? [];
  if (!object || handovers.length === 0 || viewerIn(writer).permissions.onObject(object, 'modifyAll')) return;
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
    for (const user of usersReached(org, to)) {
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

function usersReached(org: Org, to: Principal): User[] {
  const members = membersOf(org, to).filter(({ active }) => active);
  const own = isUser(to) ? undefined : org.roles.get(to.relatedId ?? '');
  const roles = isUser(to) || reachesBosses(to) ? new Set([own, ...members.map(({ role }) => role)]) : [];
  const superiors = [...roles]
    .flatMap((role) => (role ? ancestorsOf(role) : []))
    .flatMap((role) => role.users);
  return [...new Set([...members, ...superiors])].filter(({ active }) => active);
}
