import { sql } from 'drizzle-orm';
import { ACCOUNT_CHILDREN } from '../../model/level.ts';
import type { SObject } from '../../model/object.ts';
import { findPrincipal, isUser } from '../../model/org.ts';
import { list, query } from '../../store/database.ts';
import { recordTable } from '../../store/tables.ts';
import { subjectOf } from '../explain/chain.ts';
import type { Snapshot } from '../needs.ts';
import { count, plural } from '../words.ts';
import type { Finding, Thresholds } from './finding.ts';

export async function findOwnershipSkew(
  { db, org }: Snapshot,
  { name }: SObject,
  { skewedRecords }: Thresholds,
): Promise<Finding[]> {
  const owners = await query<{ id: string; records: number }>(
    db,
    sql`select "OwnerId" as id, count(*)::int as records from ${recordTable(name)}
        group by 1 having count(*) > ${skewedRecords}::int order by 2 desc, 1`,
  );
  return owners.flatMap(({ id, records }): Finding[] => {
    const owner = findPrincipal(org, id);
    if (!owner) return [];
    const hasSuperiors = isUser(owner) && owner.role?.parent !== undefined;
    return [
      {
        kind: 'OwnershipSkew',
        severity: hasSuperiors ? 'Warning' : 'Notice',
        object: name,
        subject: isUser(owner) ? owner.username : owner.name,
        message: `${subjectOf(owner)} owns ${plural(records, `${name} record`)}.`,
        advice: hasSuperiors
          ? 'Everyone above their role sees all of them. Unless that is meant, take the user out of the role, or spread the records over more owners.'
          : 'Preview any change to their role or groups, since it opens all these records at once.',
      },
    ];
  });
}

export async function findAccountSkew({ db }: Snapshot, { skewedRecords }: Thresholds): Promise<Finding[]> {
  const children = ACCOUNT_CHILDREN.map((child) => sql`select "AccountId" from ${recordTable(child)}`);
  const accounts = await query<{ id: string; name: string; children: number }>(
    db,
    sql`select a."Id" as id, a."Name" as name, large.children
        from (select "AccountId", count(*)::int as children from (${list(children, ' union all ')}) child
              group by 1 having count(*) > ${skewedRecords}::int) large
        join ${recordTable('Account')} a on a."Id" = large."AccountId" order by 3 desc, 1`,
  );
  return accounts.map(({ id, name, children }) => ({
    kind: 'AccountSkew',
    severity: 'Warning',
    object: 'Account',
    subject: id,
    message: `The account ${name} has ${count(children)} contacts, cases and opportunities.`,
    advice:
      'Whoever reaches one of them reads the account, and access to the account can open them all. If it is a catch-all, spread them over several accounts.',
  }));
}
