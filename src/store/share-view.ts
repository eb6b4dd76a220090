import { type SQL, sql } from 'drizzle-orm';
import { childrenThatOpenAccounts } from '../access/grants.ts';
import { KINDS, SUBJECT, VIA, viaOffset } from '../access/key.ts';
import { expansionsOf } from '../access/share-expansion.ts';
import { LEVELS, rank, SLOTS } from '../model/level.ts';
import { memoize2 } from '../model/memo.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import { isUser, type Org, type Principal } from '../model/org.ts';
import { causesOf, shareShapeOf } from '../model/share.ts';
import { ints, list, literal, texts } from './database.ts';
import { identifier, LIVE, levelColumn, recordTable, shareTable } from './tables.ts';

/** What tells one row of a share object from the others. Its Id is this, sealed. */
export interface ShareIdentity {
  readonly record: number;
  /** See `principalNumber`. */
  readonly principal: number;
  readonly cause: number;
}

export function principalNumber(principal: Principal): number {
  return principal.seq * 2 + (isUser(principal) ? 0 : 1);
}

/** The row's `seq` in `shareView`. */
export function packShare({ record, principal, cause }: ShareIdentity): bigint {
  return (BigInt(record) << 32n) | (BigInt(principal) << 5n) | BigInt(cause);
}

export function unpackShare(seq: bigint): ShareIdentity {
  return {
    record: Number(seq >> 32n),
    principal: Number((seq & 0xffffffffn) >> 5n),
    cause: Number(seq & 31n),
  };
}

/** For each key, rows of `[principal, cause, ...levels]`. */
const expansionJson = memoize2((org: Org, object: SObject): string =>
  JSON.stringify(
    Object.fromEntries(
      [...expansionsOf(org, object)].map(([key, rows]) => [
        key,
        rows.map(({ principal, cause, levels }) => [
          principalNumber(principal),
          cause,
          ...SLOTS.map((slot) => rank(levels[slot])),
        ]),
      ]),
    ),
  ),
);

/** A share table in Salesforce's shape: one row for each record, user or group, and cause. */
export function shareView(org: Org, shared: string): SQL {
  const object = objectNamed(org.objects, shared);
  const { recordField, levelFields } = shareShapeOf(shared);
  const vias = [0, ...childrenThatOpenAccounts(org).map(([child]) => viaOffset(child))];
  const causeNames: (string | null)[] = Array.from({ length: 32 }, () => null);
  for (const [name, code] of causesOf(object)) causeNames[code] = name;
  const levels = levelFields.map(([slot, name]) => {
    const best = sql`max(least(${levelColumn(slot)}, (e.row ->> ${literal(SLOTS.indexOf(slot) + 2)})::int))`;
    return sql`(${texts(LEVELS)})[${best} + 1] as ${identifier(name)}`;
  });
  const [subject, via] = [literal(SUBJECT), literal(VIA)];
  return sql`(
    select r.seq as record, r."Id" as ${identifier(recordField)},
      (r.seq::bigint << 32) | (share.principal::bigint << 5) | share.cause as seq,
      coalesce(u."Id", g."Id") as "UserOrGroupId", (${texts(causeNames)})[share.cause + 1] as "RowCause",
      ${list(levelFields.map(([, name]) => sql`share.${identifier(name)}`))}, share."ExpiresAt"
    from ${recordTable(shared)} r
    cross join lateral (
      select (e.row ->> 0)::int as principal, coalesce((e.row ->> 1)::int, s.cause) as cause, ${list(levels)},
        nullif(max(coalesce(s.expires_at, 'infinity')), 'infinity') as "ExpiresAt"
      from ${shareTable(shared)} s
      cross join jsonb_array_elements(case
        when s.key % ${via} / 2 = ${literal(KINDS.grantee / 2)} then jsonb_build_array(jsonb_build_array(s.key / ${subject} * 2 + s.key % 2))
        else ${expansionJson(org, object)}::jsonb -> s.key::text end) e (row)
      where s.record = r.seq and ${LIVE} and s.key % ${subject} / ${via} * ${via} = any(${ints(vias)})
      group by 1, 2) share
    left join ${recordTable('User')} u on share.principal % 2 = 0 and u.seq = share.principal / 2
    left join ${recordTable('Group')} g on share.principal % 2 = 1 and g.seq = share.principal / 2)`;
}
