import { quote, RowcauseError } from '../../model/errors.ts';
import { parseDate, parseDateTime, parseTime } from '../../model/value.ts';
import type { DateOrder } from './options.ts';

/** A date as it is written, which may have a time and a zone. */
export interface Moment {
  readonly day: string;
  /** `09:30:00.000` */
  readonly clock?: string;
  /** `Z`, `+0530` or `-05:00` */
  readonly zone?: string;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

const DAYS = [
  /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)/,
  /^(?<first>\d\d?)([-/.]) ?(?<second>\d\d?)\2 ?(?<year>\d{4})/,
  /^(?<day>\d\d?)\.?[- ](?<name>[a-z]{3,})\.?,?[- ](?<year>\d{4})/i,
  /^(?<name>[a-z]{3,})\.? (?<day>\d\d?),? (?<year>\d{4})/i,
];
const CLOCK = /^(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?([ap])\.?m\.?)?$/i;
const AFTER_DAY = /^(?:(?:T|,? +)(\d.*?))?(?: ?(Z|UTC|GMT)| ?(?:UTC|GMT)?([+-]\d\d(?::?\d\d)?))?$/i;

/** `2024-01-31`, `20240131`, `1/31/2024`, `31.01.2024` or `31 Jan 2024`, and what follows it. */
export function readMoment(written: string, order: DateOrder): Moment | undefined {
  const text = written.normalize('NFKC');
  for (const pattern of DAYS) {
    const match = pattern.exec(text);
    if (!match?.groups) continue;
    const day = dayOf(match.groups, order);
    const rest = AFTER_DAY.exec(text.slice(match[0].length));
    if (!day || !rest) return undefined;
    const [, time, utc, offset] = rest;
    const clock = time && readTime(time)?.slice(0, -1);
    return time && !clock ? undefined : { day, clock, zone: utc ? 'Z' : offset };
  }
  return undefined;
}

function dayOf(parts: Partial<Record<string, string>>, order: DateOrder): string | undefined {
  const { year, name, first = '', second = '' } = parts;
  const named = name && String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
  const month = parts.month ?? named ?? (order === 'mdy' ? first : second);
  const day = parts.day ?? (order === 'mdy' ? second : first);
  return parseDate(`${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`);
}

/** `9:30`, `09:30:00.000Z` or `9:30 PM`, as `parseTime` gives it. */
export function readTime(text: string): string | undefined {
  const [, hours, rest, half] = CLOCK.exec(text.normalize('NFKC').replace(/Z$/, '')) ?? [];
  if (hours === undefined || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return parseTime(`${String(hour).padStart(2, '0')}${rest}`);
}

/** A zone's offset at an instant, in milliseconds. */
export type TimeZone = (instant: number) => number;

export function timeZoneNamed(timeZone: string): TimeZone {
  try {
    const { format } = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    return (instant) => {
      const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format(instant)) ?? [];
      return (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
    };
  } catch {
    throw new RowcauseError('BAD_USER_INPUT', `${quote(timeZone)} is not a time zone, such as Europe/Paris`);
  }
}

export function instantOf({ day, clock = '00:00', zone }: Moment, local?: TimeZone): string | undefined {
  const instant = parseDateTime(`${day}T${clock}${zone ?? ''}`);
  if (!instant || zone || !local) return instant;
  const wall = Date.parse(instant);
  // The shift can leave the years that a field holds.
  return parseDateTime(new Date(wall - local(wall - local(wall))).toISOString());
}
