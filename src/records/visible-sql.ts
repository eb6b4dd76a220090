import { type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { type Ability, accessTo } from '../access/access-to.ts';
import { isConstant } from '../access/expression.ts';
import type { Viewer } from '../access/viewer.ts';
import { RowcauseError } from '../model/errors.ts';
import { objectNamed } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { accessSql, columnAt, tableAt } from '../store/predicate.ts';
import { orgState } from '../store/schema.ts';
import { placeFor } from './read/reader.ts';

const STALE = 'Rowcause: the org has changed since this condition was built';

/**
 * True, or the statement fails. A condition holds the keys that its viewer had in one version of the org: in
 * another it could admit a record that they have lost, and false would hide one that they have. SQL has no
 * `raise`, so it fails by a cast, whose error quotes the text. The version in it keeps the planner from trying it.
 */
function assertVersion({ version, expiresAt }: Org): SQL {
  const isUnexpired = sql`extract(epoch from now()) * 1000 < ${String(expiresAt)}::float8`;
  return sql`(select case when org.version = ${version}::int and ${isUnexpired} then true
    else (${STALE}::text || ', and is at version ' || org.version)::boolean end from ${orgState} org)`;
}

/** Whether a statement failed by `assertVersion`, whichever driver ran it. */
export function isStaleCondition(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return (
    ('code' in error && error.code === '22P02' && error.message.includes(STALE)) ||
    isStaleCondition(error.cause)
  );
}

/**
 * For someone else's statement: `id` is that of a record on which the viewer has the ability. Their expression
 * stays outside the subquery, so none of our aliases can capture it.
 */
export function visibleSql(viewer: Viewer, name: string, id: SQLWrapper, ability: Ability): SQL {
  const object = objectNamed(viewer.org.objects, name);
  if (object.shares) throw new RowcauseError('BAD_USER_INPUT', `${object.name} has no table to query`);
  const [place, access] = [placeFor(viewer, object), accessTo(viewer, object, ability)];
  const isCurrent = assertVersion(viewer.org);
  // The planner would drop the assertion from a conjunction with false.
  if (isConstant(access, false)) return sql`(not ${isCurrent})`;
  return sql`(${isCurrent} and (${id}) in (select ${columnAt(place, 'Id')} from ${tableAt(place)} where ${accessSql(place, access)}))`;
}
