import { sql } from 'drizzle-orm';
import { childCeiling } from '../../access/child-ceiling.ts';
import { ACCOUNT_CHILDREN, isAtLeast, LEVELS } from '../../model/level.ts';
import { objectNamed } from '../../model/object.ts';
import { findPrincipal } from '../../model/org.ts';
import { CAUSES, causesOf, isWritableCause } from '../../model/share.ts';
import { ints, list, query } from '../../store/database.ts';
import { LIVE, levelColumn, recordTable, shareTable } from '../../store/tables.ts';
import { principalOfKey } from '../explain/chain.ts';
import type { Snapshot } from '../needs.ts';
import { labelOf, plural } from '../words.ts';
import type { Finding } from './finding.ts';

/** Of the rows that are alike but for their account, so many are named. */
const ACCOUNTS_NAMED = 10;
const MAX_FINDINGS = 200;

interface AlikeRows {
  readonly owner: string;
  readonly key: number;
  readonly cause: number;
  /** On each of `ACCOUNT_CHILDREN`. */
  readonly ranks: readonly number[];
  readonly total: number;
  readonly accounts: readonly string[];
}

/**
 * The account shares and team members that give more on a child than only someone with Modify All on it can. Who
 * wrote a row is not stored, so these include the ones that an administrator meant.
 */
export async function findExcessChildAccess({ db, org }: Snapshot): Promise<Finding[]> {
  const causes = [...causesOf(objectNamed(org.objects, 'Account'))].filter(
    ([, code]) => code === CAUSES.Team || isWritableCause(code),
  );
  const levels = list(ACCOUNT_CHILDREN.map(levelColumn));
  const groups = await query<AlikeRows>(
    db,
    sql`select r."OwnerId" as owner, s.key, s.cause, array[${levels}] as ranks, count(*)::int as total,
          (array_agg(r."Id" order by r.seq))[1:${ACCOUNTS_NAMED}::int] as accounts
        from ${shareTable('Account')} s join ${recordTable('Account')} r on r.seq = s.record
        where s.child = 0 and s.cause = any(${ints(causes.map(([, code]) => code))}) and greatest(${levels}) > 0 and ${LIVE}
        group by 1, 2, 3, 4 order by total desc, min(r.seq), s.key`,
  );
  const findings = groups.flatMap(({ key, cause, ranks, total, accounts, ...group }): Finding[] => {
    const [owner, grantee] = [findPrincipal(org, group.owner), principalOfKey(org, key)];
    if (!owner || !grantee) return [];
    const excess = ACCOUNT_CHILDREN.flatMap((child, index) => {
      const level = LEVELS[ranks[index] ?? 0] ?? 'None';
      return isAtLeast(childCeiling(org, owner, grantee, child), level) ? [] : `${level} on ${child}`;
    });
    if (excess.length === 0) return [];
    const [causeName] = causes.find(([, code]) => code === cause) ?? [];
    const which = `${accounts.join(', ')}${total > accounts.length ? ' and others' : ''}`;
    return [
      {
        ...ABOUT,
        subject: grantee.id,
        message: `On ${plural(total, 'account')} of ${labelOf(owner)}, a ${causeName} row gives ${labelOf(grantee)} ${excess.join(' and ')}, which is more than the default and the owner's role give: ${which}.`,
      },
    ];
  });
  const rest = findings.splice(MAX_FINDINGS);
  const message = `The same holds for ${plural(rest.length, 'more pair')} of an owner and a grantee.`;
  return rest.length > 0 ? [...findings, { ...ABOUT, subject: 'Account', message }] : findings;
}

const ABOUT = {
  kind: 'ExcessChildAccess',
  severity: 'Notice',
  object: 'Account',
  advice:
    'Only someone with Modify All on that object can give this. If no such person meant it, lower the level in AccountShare or AccountTeamMember.',
} as const;
