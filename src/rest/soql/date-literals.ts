import { malformed, unsupported } from '../errors.ts';

/** From the first day up to, and without, the last. */
export type Days = readonly [from: string, until: string];

const ALIASES: Readonly<Record<string, string>> = {
  YESTERDAY: 'N_DAYS_AGO:1',
  TODAY: 'N_DAYS_AGO:0',
  TOMORROW: 'NEXT_N_DAYS:1',
  LAST_90_DAYS: 'LAST_N_DAYS:90',
  NEXT_90_DAYS: 'NEXT_N_DAYS:90',
};

/** The first day of the unit that is `offset` units after the one of `today`. Weeks start on Sunday. */
function startOf(unit: string, today: string, offset: number): Date {
  const date = new Date(today);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  if (unit === 'DAY') date.setUTCDate(day + offset);
  else if (unit === 'WEEK') date.setUTCDate(day - date.getUTCDay() + 7 * offset);
  else if (unit === 'MONTH') date.setUTCMonth(month + offset, 1);
  else if (unit === 'QUARTER') date.setUTCMonth(month - (month % 3) + 3 * offset, 1);
  else date.setUTCFullYear(year + offset, 0, 1);
  return date;
}

/** The days that a literal such as `THIS_WEEK` or `LAST_N_DAYS:30` covers, in UTC. */
export function daysOf(literal: string, today: string): Days {
  const upper = literal.toUpperCase();
  if (upper.includes('FISCAL')) unsupported(upper, 'an org has no fiscal year here');
  const [, direction, unit = '', count = '1'] =
    /^(?:(LAST|THIS|NEXT)_)?(?:N_)?(DAY|WEEK|MONTH|QUARTER|YEAR)S?(?:_AGO)?(?::\+?(\d+))?$/.exec(
      ALIASES[upper] ?? upper,
    ) ?? malformed(`${upper} needs a count of 0 or more`);
  const dayAt = (offset: number): string => {
    const date = startOf(unit, today, offset);
    const year = date.getUTCFullYear();
    return year >= 1 && year <= 9999
      ? date.toISOString().slice(0, 10)
      : malformed(`${upper} reaches beyond the years 1 to 9999`);
  };
  const n = Number(count);
  if (direction === 'THIS') return [dayAt(0), dayAt(1)];
  if (direction === 'NEXT') return [dayAt(1), dayAt(1 + n)];
  // As in Salesforce, the last n days include today, and the last n of a longer unit end before this one.
  if (direction === 'LAST') return [dayAt(-n), dayAt(unit === 'DAY' ? 1 : 0)];
  return [dayAt(-n), dayAt(1 - n)];
}
