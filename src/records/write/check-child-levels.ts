import { childCeiling, levelByDefault } from '../../access/child-ceiling.ts';
import type { Access } from '../../access/expression.ts';
import { grantsOf, reaches } from '../../access/grants.ts';
import { ACCOUNT_CHILDREN, type AccountChild, isAtLeast, type Level, parseLevel } from '../../model/level.ts';
import { objectNamed } from '../../model/object.ts';
import { findPrincipal, type Principal, textOf } from '../../model/org.ts';
import { idsSql } from '../../store/predicate.ts';
import { fetchById } from '../read/by-id.ts';
import { fetchRows } from '../read/fetch.ts';
import { placeFor } from '../read/reader.ts';
import { readerIn, viewerIn } from '../writer.ts';
import { type Batch, type Change, refuse, standing, valueAfter } from './batch.ts';

/** A level on one kind of an account's children, which a share or a team member is about to give. */
interface Gift {
  readonly change: Change;
  readonly account: string;
  readonly to: Principal;
  readonly child: AccountChild;
  readonly level: Level;
}

/**
 * All on an account is not All on its children, which others may own. So without Modify All on the child's object,
 * a share or a team member gives no more than its ceiling, and gives the writer no more than they have.
 */
export async function checkChildLevels(batch: Batch, granteeField: string): Promise<void> {
  const { writer } = batch;
  const viewer = viewerIn(writer);
  const { org, user, permissions } = viewer;
  const given = standing(batch)
    .flatMap((change) => giftsOf(batch, change, granteeField))
    .filter(({ child }) => !permissions.onObject(objectNamed(org.objects, child), 'modifyAll'));
  const gifts = await withoutKept(batch, given);
  if (gifts.length === 0) return;

  const account = objectNamed(org.objects, 'Account');
  const place = placeFor(viewer, account);
  const asked = ACCOUNT_CHILDREN.flatMap((slot) =>
    (['Read', 'Edit'] as const).map((level) => ({ slot, level })),
  );
  const rows = await fetchRows(readerIn(writer), {
    place,
    fields: ['OwnerId'],
    where: idsSql(place, [...new Set(gifts.map((gift) => gift.account))]),
    checks: asked.map((each): Access => ({ kind: 'keys', ...each, grants: grantsOf(viewer, account) })),
  });
  const accounts = new Map(rows.map((row) => [row.record.id, row]));

  for (const { change, to, child, level, ...gift } of gifts) {
    const stored = accounts.get(gift.account);
    const owner = findPrincipal(org, String(stored?.record.values.OwnerId));
    const ceiling = owner ? childCeiling(org, owner, to, child) : 'None';
    const isHeld =
      stored?.passed[asked.findIndex((each) => each.slot === child && each.level === level)] ||
      isAtLeast(levelByDefault(org, child, [user.audience]), level) ||
      (level === 'Read' && permissions.onObject(objectNamed(org.objects, child), 'viewAll'));
    const field = `${child}AccessLevel`;
    const deny = (why: string): void =>
      refuse(change, 'INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY', `${field}: ${why}`, field);
    if (!isAtLeast(ceiling, level))
      deny(
        `${level} needs Modify All on ${child}, as the default and the account owner's role give ${ceiling}`,
      );
    else if (!isHeld && reaches(viewer, account, to))
      deny(`this would give you ${level} on ${child} records of the account, which you do not have`);
  }
}

function giftsOf({ writer }: Batch, change: Change, granteeField: string): Gift[] {
  const to = findPrincipal(writer.org, String(valueAfter(change, granteeField)));
  const account = String(valueAfter(change, 'AccountId'));
  return ACCOUNT_CHILDREN.flatMap((child) => {
    const level = parseLevel(valueAfter(change, `${child}AccessLevel`)) ?? 'None';
    return to && level !== 'None' ? { change, account, to, child, level } : [];
  });
}

/** A level that is kept or lowered, and lasts no longer, was given by someone else. */
async function withoutKept({ writer, object }: Batch, gifts: readonly Gift[]): Promise<Gift[]> {
  // A share that is inserted again has the Id of the row that it replaces.
  const ids = object.shares ? gifts.flatMap(({ change }) => (change.before ? [] : (change.id ?? []))) : [];
  const replaced =
    ids.length > 0
      ? await fetchById(readerIn(writer), object, [...new Set(ids)], [...object.fields.keys()])
      : undefined;
  return gifts.filter(({ change, child, level }) => {
    const stored = (change.before ?? replaced?.get(change.id ?? '')?.record)?.values ?? {};
    const [ended, ends] = [textOf(stored, 'ExpiresAt'), valueAfter(change, 'ExpiresAt')];
    const lastsLonger =
      ended !== undefined && (ends === null || Date.parse(String(ends)) > Date.parse(ended));
    return lastsLonger || !isAtLeast(parseLevel(stored[`${child}AccessLevel`]) ?? 'None', level);
  });
}
