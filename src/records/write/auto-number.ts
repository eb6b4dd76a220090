import type { SObject, Value } from '../../model/object.ts';
import type { Db } from '../../store/database.ts';
import { nextNumbers } from '../../store/rows.ts';

const NUMBER = /\{(0+)\}/;

/** Gives new records their AutoNumbers. A loaded value is kept, and later ones start above it. */
export async function numberRecords(
  db: Db,
  object: SObject,
  records: readonly Record<string, Value>[],
): Promise<void> {
  for (const field of object.fields.values()) {
    if (field.type !== 'AutoNumber') continue;
    const stated = field.displayFormat ?? '';
    const format = withDate(NUMBER.test(stated) ? stated : `${stated}{0}`);
    const [head = '', , tail = ''] = format.split(NUMBER);
    const blank = records.filter((values) => values[field.name] == null);
    const highest = records.reduce((best, values) => {
      const digits = String(values[field.name] ?? '').slice(head.length, -tail.length || undefined);
      return /^\d{1,15}$/.test(digits) ? Math.max(best, Number(digits)) : best;
    }, 0);
    const numbers = await nextNumbers(db, object, field, blank.length, highest);
    for (const [index, values] of blank.entries()) {
      values[field.name] = format.replace(NUMBER, (_, zeros: string) =>
        (numbers[index] ?? '').padStart(zeros.length, '0'),
      );
    }
  }
}

function withDate(format: string): string {
  const [year = '', month = '', day = ''] = new Date().toISOString().split(/[-T]/);
  return format
    .replaceAll('{YYYY}', year)
    .replaceAll('{YY}', year.slice(2))
    .replaceAll('{MM}', month)
    .replaceAll('{DD}', day);
}
