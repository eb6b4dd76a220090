import { type SQL, sql } from 'drizzle-orm';
import { parseEquality } from '../../access/equality.ts';
import { compileRestriction } from '../../access/restriction.ts';
import { fold } from '../../model/fold.ts';
import { draftOf } from '../../model/metadata.ts';
import { fieldNamed, objectNamed } from '../../model/object.ts';
import { type Org, textOf } from '../../model/org.ts';
import type { RestrictionRule } from '../../model/rule.ts';
import { saveMetadata } from '../../recalc/org-changed.ts';
import type { Transaction } from '../../recalc/transaction.ts';
import { list, queryOne, texts } from '../../store/database.ts';
import { foldSql } from '../../store/fold.ts';
import { identifier, recordTable } from '../../store/tables.ts';

/**
 * A restriction has no rows to take away: it is asked at each read, so `fold` could make it hide less at once. This
 * marks each that compares a text which format 1 folded otherwise.
 */
export async function keepOldCase(t: Transaction, actor: string): Promise<void> {
  const draft = draftOf(t.org.metadata);
  for (const [name, rule] of draft.restrictionRule) {
    if (rule.enforcementType === 'Restrict' && (await foldedOtherwise(t, rule)))
      draft.restrictionRule.set(name, { ...rule, keepsOldCase: true });
  }
  await saveMetadata(t, draft, actor);
}

async function foldedOtherwise({ tx, org }: Transaction, rule: RestrictionRule): Promise<boolean> {
  const { userTest, recordTests } = compileRestriction(org.objects, rule);
  const ofUsers = userTest
    ? [...valuesOf(org, userTest.field.name), ...operandsOf(org, rule.userCriteria)]
    : [];
  if (ofUsers.some((text) => fold(text) !== text.toLowerCase())) return true;

  const columns = recordTests
    .filter(({ field }) => field.storage === 'text')
    .flatMap(({ field }): SQL[] =>
      [...org.objects.values()]
        .filter(({ kind, fields }) => kind !== 'share' && fields.get(field.name) === field)
        .map(({ name }) => sql`select ${identifier(field.name)} from ${recordTable(name)}`),
    );
  if (columns.length === 0) return false;
  const compared = list(
    [sql`select unnest(${texts(operandsOf(org, rule.recordFilter))})`, ...columns],
    ' union all ',
  );
  const { found } = await queryOne<{ found: boolean }>(
    tx,
    sql`select exists (select from (${compared}) compared (value) where lower(value) <> ${foldSql(sql`value`)}) as found`,
  );
  return found;
}

/** What the right side of a formula is, for any user. */
function operandsOf(org: Org, formula: string): string[] {
  const { against } = parseEquality(formula);
  return 'literals' in against ? [...against.literals] : valuesOf(org, against.userField);
}

function valuesOf(org: Org, userField: string): string[] {
  const { name } = fieldNamed(objectNamed(org.objects, 'User'), userField);
  return [...org.users.values()].flatMap(({ values }) => textOf(values, name) ?? []);
}
