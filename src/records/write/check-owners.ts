import { canOwn } from '../../access/targets.ts';
import { findPrincipal, isUser, textOf } from '../../model/org.ts';
import { TEAMS } from '../../model/setup-objects.ts';
import { type Batch, type Change, isRestore, refuse, standing, valueAfter } from './batch.ts';
import { checkAccountExposure, type Handover } from './check-exposure.ts';

/** Refuses a user who cannot be given access. A load may name inactive ones, as every real export does. */
export function checkRecipient({ writer, request }: Batch, change: Change, field: string): void {
  const user = writer.org.users.get(textOf(change.values, field) ?? '');
  if (user?.audience === 'guest') {
    refuse(
      change,
      'FIELD_INTEGRITY_EXCEPTION',
      `${field}: ${user.username} is a guest, whom only guest rules reach`,
      field,
    );
  } else if (user && !user.active && request.operation !== 'load') {
    refuse(change, 'INACTIVE_OWNER_OR_USER', `${field}: ${user.username} is not active`, field);
  }
}

/** Checks the new owners of records, and the new members of teams. */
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
  await checkAccountExposure(batch, shared, handovers);
}
