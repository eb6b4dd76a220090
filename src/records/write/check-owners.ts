import { sql } from 'drizzle-orm';
import { concealedFields } from '../../access/concealment.ts';
import { granteeKey } from '../../access/key.ts';
import { canOwn } from '../../access/targets.ts';
import { asAccountChild } from '../../model/level.ts';
import { groupBy, memoize } from '../../model/memo.ts';
import { objectNamed } from '../../model/object.ts';
import { findPrincipal, isUser, type Org, textOf, type User } from '../../model/org.ts';
import { TEAMS } from '../../model/setup-objects.ts';
import { CAUSES } from '../../model/share.ts';
import { ints, query } from '../../store/database.ts';
import { LIVE, shareTable } from '../../store/tables.ts';
import { viewerIn, type Writer } from '../writer.ts';
import { type Batch, type Change, isRestore, refuse, standing, valueAfter } from './batch.ts';
import { checkAccountExposure, type Handover } from './check-exposure.ts';

/** Refuses a user who cannot be given access. A load may name inactive ones, as every real export does. */
export function checkRecipient({ writer, request }: Batch, change: Change, field: string): void {
  const user = writer.org.users.get(textOf(change.values, field) ?? '');
  if (user?.audience === 'guest') {
    refuse(
      change,
      'FIELD_INTEGRITY_EXCEPTION',
      `${field}: ${nameFor(writer, user)} is a guest, whom only guest rules reach`,
      field,
    );
  } else if (user && !user.active && request.operation !== 'load') {
    refuse(change, 'INACTIVE_OWNER_OR_USER', `${field}: ${nameFor(writer, user)} is not active`, field);
  }
}

/** A user whose Username is concealed from the writer goes by their Id. */
function nameFor(writer: Writer, { id, username }: User): string {
  return concealedFields(viewerIn(writer), objectNamed(writer.org.objects, 'User')).has('Username')
    ? id
    : username;
}

/** Checks the new owners of records, the new members of teams, and those whom a record takes to an account. */
export async function checkOwners(batch: Batch): Promise<void> {
  const { writer, object } = batch;
  const [shared, team] = [...TEAMS].find(([, each]) => each.object === object.name) ?? [object.name];
  const field = team?.user ?? 'OwnerId';
  const handovers: Handover[] = [];
  for (const change of team || object.kind === 'owned' ? standing(batch) : []) {
    const to = findPrincipal(writer.org, textOf(change.values, field) ?? '');
    if (!to) continue;
    checkRecipient(batch, change, field);
    if (!isUser(to) && !(to.type === 'Queue' && (canOwn(writer.org, to, object.name) || isRestore(batch)))) {
      refuse(
        change,
        'INVALID_OPERATION',
        `OwnerId: ${to.name} is not a queue that lists ${object.name}`,
        field,
      );
    }
    const [record, account] = [valueAfter(change, team?.record ?? 'Id'), valueAfter(change, 'AccountId')];
    const isGiven = change.before !== undefined || change.input[field] != null;
    if (change.errors.length === 0 && isGiven)
      handovers.push({ change, field, to, ...(team ? { record } : { account }) });
  }
  await checkAccountExposure(batch, shared, [...handovers, ...(await broughtToAccounts(batch))]);
}

/** A child that joins an account, or stops being private, shows it to its owner and to all who have a share. */
async function broughtToAccounts(batch: Batch): Promise<Handover[]> {
  const { writer, object } = batch;
  if (!asAccountChild(object.name)) return [];
  const joining = standing(batch).flatMap((change) => {
    const { before, values } = change;
    const account = valueAfter(change, 'AccountId');
    const field = 'AccountId' in values ? 'AccountId' : values.IsPrivate === false && 'IsPrivate';
    return before && account && field ? [{ change, field, account, seq: before.seq }] : [];
  });
  if (joining.length === 0) return [];
  const rows = await query<{ record: number; key: number; cause: number }>(
    writer.tx,
    sql`select s.record, s.key, s.cause from ${shareTable(object.name)} s
        where s.record = any(${ints(joining.map(({ seq }) => seq))}) and s.child = 0 and ${LIVE}`,
  );
  const shares = groupBy(rows, ({ record }) => record);
  return joining.flatMap(({ seq, change, field, account }) => {
    const owner = findPrincipal(writer.org, String(valueAfter(change, 'OwnerId')));
    // A change of owner deletes the Manual rows.
    const grantees = (shares.get(seq) ?? [])
      .filter(({ cause }) => !(cause === CAUSES.Manual && 'OwnerId' in change.values))
      .map(({ key }) => granteesByKey(writer.org).get(key));
    return [owner, ...grantees].flatMap((to) => (to ? { change, field, to, account } : []));
  });
}

const granteesByKey = memoize(
  ({ users, groups }: Org) =>
    new Map([...users.values(), ...groups.values()].map((grantee) => [granteeKey(grantee), grantee])),
);
