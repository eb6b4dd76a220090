import { type SQL, sql } from 'drizzle-orm';
import { KINDS, SUBJECT, VIA, viaOffset } from '../access/key.ts';
import { PRIVATE_RECORDS } from '../access/sharing.ts';
import { NO_RECORD } from '../model/filter.ts';
import { ACCOUNT_CHILDREN, type AccountChild, LEVELS, rank } from '../model/level.ts';
import { memoize2 } from '../model/memo.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { UNSHARED_OWNER_TYPES } from '../model/permission-set.ts';
import { ASSIGNED_BY_RULE, TEAMS } from '../model/setup-objects.ts';
import { CAUSES, FIRST_REASON_CODE } from '../model/share.ts';
import { areFew, ints, list, literal, opaque, texts } from '../store/database.ts';
import { filterSql, systemPlace } from '../store/predicate.ts';
import { flatten } from '../store/render.ts';
import { column, LIVE, recordTable, SHARE_COLUMNS, shareTable } from '../store/tables.ts';
import { type KeptCriteria, keptCriteria } from './criteria.ts';

/*
 * What the share tables should hold. Each statement here selects `SHARE_COLUMNS`. Writers, jobs and `verify`
 * all use them, so there is one definition of a true share table.
 */

/** Some records of an object: given a `seq`, the condition that it is one of them. */
export type Selection = ((seq: SQL) => SQL) & { readonly areFew?: boolean };

export function bySeqs(seqs: readonly number[]): Selection {
  const array = areFew(seqs) ? opaque(ints(seqs)) : ints(seqs);
  return Object.assign((seq: SQL) => sql`${seq} = any(${array})`, { areFew: areFew(seqs) });
}

export function byRange(from: number, count: number): Selection {
  return (seq) => sql`${seq} between ${from}::int and ${from + count - 1}::int`;
}

/** Some rows of one share table: those that it should have, and which of its stored rows `s` they stand for. */
export interface Derivation {
  readonly object: string;
  readonly wanted: SQL;
  readonly stored: SQL;
}

const ALL = literal(rank('All'));
/** The row sets no limit: the level is whatever its key is held at. */
const UNLIMITED = sql`${ALL}, ${ALL}, ${ALL}, ${ALL}, null::timestamptz`;
const USERS = recordTable('User');

function keySql(seq: SQL, kind: number): SQL {
  return sql`${seq} * ${literal(SUBJECT)} + ${literal(kind)}`;
}

/** The selected records' rows, but for those that an account has through its children. */
export function ownRows(org: Org, object: SObject, selected: Selection): Derivation {
  const records = sql`${recordTable(object.name)} r0`;
  const where = sql`where ${selected(sql`r0.seq`)}`;
  const criteria = keptCriteria(org.metadata, object.name);
  const parts = [
    sql`select r0.seq, 0, coalesce(${keySql(sql`u.seq`, KINDS.owner)}, ${keySql(sql`g.seq`, KINDS.owner + 1)}),
          ${literal(CAUSES.Owner)}, ${UNLIMITED}
        from ${records} left join ${USERS} u on u."Id" = r0."OwnerId"
        left join ${recordTable('Group')} g on g."Id" = r0."OwnerId" ${where}`,
    // What users wrote stays, for as long as its record does.
    sql`select ${SHARE_COLUMNS} from ${shareTable(object.name)} s
        where ${selected(sql`s.record`)} and s.child = 0 and ${LIVE}
          and (s.cause = ${literal(CAUSES.Manual)} or s.cause >= ${literal(FIRST_REASON_CODE)})
          and exists (select from ${records} where r0.seq = s.record)`,
    ...(criteria.length > 0 ? [criteriaRows(org, object, criteria, selected)] : []),
    ...teamRows(object, records, where),
    ...territoryRows(object, records, where),
  ];
  return {
    object: object.name,
    wanted: list(parts, ' union all '),
    stored: sql`${selected(sql`s.record`)} and s.child = 0`,
  };
}

/** The key of a criteria version if the record `r0` meets it. */
const keyIfMet = memoize2(
  (org: Org, { object, key, filter, includeRecordsOwnedByAll }: KeptCriteria): SQL => {
    const matches = filterSql(systemPlace(org, objectNamed(org.objects, object)), filter);
    const owner = includeRecordsOwnedByAll ? sql`` : sql`and unshared.seq is null`;
    return flatten(sql`case when ${matches} ${owner} then ${literal(key)} end`);
  },
);

/** The keys are gathered in an array, as PostgreSQL would set up a `values` list again for each record. */
export function criteriaRows(
  org: Org,
  object: SObject,
  criteria: readonly KeptCriteria[],
  selected: Selection,
): SQL {
  const forGuests = criteria.filter(({ cause }) => cause === CAUSES.GuestRule).map(({ key }) => key);
  return sql`select r0.seq, 0, met.key,
      case when met.key = any(${ints(forGuests)}) then ${literal(CAUSES.GuestRule)} else ${literal(CAUSES.Rule)} end, ${UNLIMITED}
    from ${recordTable(object.name)} r0
    left join ${USERS} unshared on unshared."Id" = r0."OwnerId" and unshared."UserType" = any(${texts(UNSHARED_OWNER_TYPES)})
    cross join lateral unnest(array_remove(array[${list(criteria.map((each) => keyIfMet(org, each)))}], null)) met (key)
    where ${selected(sql`r0.seq`)}`;
}

function teamRows(object: SObject, records: SQL, where: SQL): SQL[] {
  const team = TEAMS.get(object.name);
  if (!team) return [];
  const best = (field: string): SQL => sql`max(array_position(${texts(LEVELS)}, ${column('m', field)})) - 1`;
  const children = ACCOUNT_CHILDREN.map((child) =>
    object.name === 'Account' ? best(`${child}AccessLevel`) : sql`0`,
  );
  return [
    sql`select r0.seq, 0, ${keySql(sql`u.seq`, KINDS.grantee)}, ${literal(CAUSES.Team)}, ${best(team.level)}, ${list(children)}, null
        from ${records} join ${recordTable(team.object)} m on ${column('m', team.record)} = r0."Id"
        join ${USERS} u on u."Id" = ${column('m', team.user)} ${where} group by r0.seq, u.seq`,
  ];
}

function territoryRows(object: SObject, records: SQL, where: SQL): SQL[] {
  const [key, territories] = [keySql(sql`t.seq`, KINDS.territory), sql`${recordTable('Territory2')} t`];
  if (object.name === 'Opportunity') {
    return [
      sql`select r0.seq, 0, ${key}, ${literal(CAUSES.Territory)}, ${UNLIMITED}
          from ${records} join ${territories} on t."Id" = r0."Territory2Id" ${where}`,
    ];
  }
  if (object.name !== 'Account') return [];
  return [
    sql`select distinct r0.seq, 0, ${key}, case a."AssociationCause" when ${ASSIGNED_BY_RULE} then ${literal(CAUSES.Territory)}
          else ${literal(CAUSES.Territory2AssociationManual)} end, ${UNLIMITED}
        from ${records} join ${recordTable('ObjectTerritory2Association')} a on a."ObjectId" = r0."Id"
        join ${territories} on t."Id" = a."Territory2Id" ${where}`,
  ];
}

/**
 * The rows that the selected children give their accounts: one for each of a child's keys, under that child's
 * `seq`. So a write to one child touches no row of its siblings, and does not lock the account. `childRows` may
 * narrow it to some of their share rows.
 *
 * A first load has no statistics. Without `s.child = 0`, which is true of every row, each batch would then scan the
 * whole share table. The limits keep the child and its account lookups, where a join might scan their tables.
 */
export function implicitRows(
  org: Org,
  child: AccountChild,
  selected: Selection,
  childRows = shareTable(child),
): Derivation {
  const offset = literal(viaOffset(child));
  const isPrivate = filterSql(
    systemPlace(org, objectNamed(org.objects, child)),
    PRIVATE_RECORDS.get(child) ?? NO_RECORD,
  );
  const isOwner = sql`s.cause = ${literal(CAUSES.Owner)}`;
  return {
    object: 'Account',
    wanted: sql`select a.seq, r0.seq, s.key + ${offset} + case when ${isPrivate} then ${literal(KINDS.privateOwner)} else 0 end,
        ${literal(CAUSES.ImplicitParent)}, ${literal(rank('Read'))}, 0, 0, 0,
        nullif(max(coalesce(s.expires_at, 'infinity')), 'infinity')
      from ${childRows} s,
        lateral (select * from ${recordTable(child)} where seq = s.record limit 1) r0,
        lateral (select seq from ${recordTable('Account')} where "Id" = r0."AccountId" limit 1) a
      where ${selected(sql`s.record`)} and s.child = 0 and ${LIVE} and (${isOwner} or not (${isPrivate}))
        and s.cause not in (${literal(CAUSES.GuestRule)}, ${literal(CAUSES.Territory)})
      group by 1, 2, 3`,
    stored: sql`s.child > 0 and ${selected(sql`s.child`)} and s.key % ${literal(SUBJECT)} / ${literal(VIA)} * ${literal(VIA)} = ${offset}`,
  };
}
