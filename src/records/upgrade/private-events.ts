import { sql } from 'drizzle-orm';
import { compileRestriction, describeRestriction } from '../../access/restriction.ts';
import { buildObjects } from '../../model/build-objects.ts';
import type { MetadataDraft } from '../../model/metadata.ts';
import { fieldNamed, type Objects, objectNamed } from '../../model/object.ts';
import type { Correction } from '../../store/corrections.ts';
import { type Db, queryOne } from '../../store/database.ts';
import { alterType } from '../../store/retype.ts';
import { recordTable } from '../../store/tables.ts';

const KEEPS_NOTHING = "Id = '000000000000000'";
const AS_TEXT = sql`"IsPrivate"::text collate "C"`;

/**
 * A project could bring `Event.IsPrivate` as text, where it is now built in. What does not say false is private. A
 * restriction that would keep other records by the checkbox than it did by the text keeps none.
 */
export async function adoptPrivateEvents(
  tx: Db,
  draft: MetadataDraft,
  before: Objects,
): Promise<Correction[]> {
  const [event, text] = [draft.object.get('Event'), fieldNamed(objectNamed(before, 'Event'), 'IsPrivate')];
  if (!event || text.storage === 'boolean') return [];
  const { isPlain } = await queryOne<{ isPlain: boolean }>(
    tx,
    sql`select not exists (select from ${recordTable('Event')} where (${AS_TEXT} ~* '^(true|false)$') is not true) as "isPlain"`,
  );
  draft.object.set('Event', { ...event, fields: event.fields.filter(({ name }) => name !== 'IsPrivate') });
  const object = objectNamed(buildObjects(draft.object), 'Event');
  await alterType(
    tx,
    object,
    fieldNamed(object, 'IsPrivate'),
    sql`coalesce(${AS_TEXT} !~* '^(false|f|no|0)$', false)`,
  );

  return [...draft.restrictionRule.values()].flatMap((rule) => {
    const test = compileRestriction(before, rule).recordTests.find(({ field }) => field === text);
    if (!test || (isPlain && /^(true|false)$/i.test(test.literals.join()))) return [];
    const active = rule.active && rule.enforcementType !== 'Scoping';
    draft.restrictionRule.set(rule.name, { ...rule, active, recordFilter: KEEPS_NOTHING });
    return {
      object: rule.object,
      subject: rule.name,
      message: `The ${describeRestriction(rule)} read IsPrivate as text, by ${rule.recordFilter}. It now keeps no record${active ? '' : ', and is inactive'}.`,
      advice: 'Save its recordFilter again, as IsPrivate = true or false.',
    };
  });
}

export async function countPrivateEvents(tx: Db): Promise<Correction[]> {
  const { count } = await queryOne<{ count: number }>(
    tx,
    sql`select count(*)::int from ${recordTable('Event')} where "IsPrivate"`,
  );
  const message = `Events that have IsPrivate (${count}) are now for their owners, View All Data and Modify All Data alone.`;
  const advice = 'Clear IsPrivate on those that others should see.';
  return count > 0 ? [{ object: 'Event', subject: 'Event.IsPrivate', message, advice }] : [];
}
