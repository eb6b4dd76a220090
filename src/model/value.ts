import { parseId } from './id.ts';
import type { Storage, Value } from './object.ts';

const MAX_DIGITS = 100;

/** The plain, exact form of a decimal, which may have an exponent: `+1.50e3` is `1500`. */
export function parseDecimal(text: string): string | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/.exec(text) ?? [];
  const digits = whole + fraction;
  const point = whole.length + Number(exponent);
  if (digits === '' || digits.length > MAX_DIGITS || Math.abs(point) > MAX_DIGITS) return undefined;
  const padded = '0'.repeat(Math.max(0, -point)) + digits.padEnd(point, '0');
  const before = padded.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = padded.slice(Math.max(0, point)).replace(/0+$/, '');
  const plain = after ? `${before}.${after}` : before;
  return sign === '-' && plain !== '0' ? `-${plain}` : plain;
}

/** A decimal as JSON should carry it: a number if that keeps every digit, and otherwise a string. */
export function toJsonNumber(decimal: string): number | string {
  const number = Number(decimal);
  return decimal.length <= 15 || parseDecimal(String(number)) === parseDecimal(decimal) ? number : decimal;
}

/** `JSON.parse`, except that a number which a double would change comes back as a string. */
export function parseJsonExactly(json: string): unknown {
  const parsed: unknown = JSON.parse(json);
  if (!/\d[\d.]{15}/.test(json)) return parsed;
  const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
  return JSON.parse(
    json.replace(tokens, (token) => (token[0] === '"' ? token : JSON.stringify(toJsonNumber(token)))),
  );
}

/** `2024-01-31`, if that day exists. */
export function parseDate(text: string): string | undefined {
  if (!/^(?!0000)\d{4}-\d\d-\d\d$/.test(text)) return undefined;
  const date = new Date(`${text}T00:00:00Z`);
  return date.getUTCDate() === Number(text.slice(8)) ? text : undefined;
}

/** `09:30`, `09:30:00` or `09:30:00.000Z`, as the last. */
export function parseTime(text: string): string | undefined {
  const [, clock, seconds = '00', fraction = ''] =
    /^((?:[01]\d|2[0-3]):[0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?Z?$/.exec(text) ?? [];
  return clock && `${clock}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}Z`;
}

/** An ISO date-time as `2024-01-31T09:30:00.000Z`. No zone means UTC, and a bare date its midnight. */
export function parseDateTime(text: string): string | undefined {
  const [, day = '', clock = '00:00', hours = '+00', minutes = '00'] =
    /^(.{10})(?:[T ]([\d:.]+)(?:Z|([+-](?:0\d|1[0-5]))(?::?(\d\d))?)?)?$/.exec(text) ?? [];
  const time = parseTime(clock);
  if (!parseDate(day) || !time) return undefined;
  const instant = new Date(`${day}T${time.slice(0, -1)}${hours}:${minutes}`);
  const year = instant.getUTCFullYear();
  return year >= 1 && year <= 9999 ? instant.toISOString() : undefined;
}

/** PostgreSQL cannot store NUL, and would change a lone surrogate. */
function parseText(text: string): string | undefined {
  return text.includes('\0') || /\p{Surrogate}/u.test(text) ? undefined : text;
}

const PARSERS: Record<Storage, (text: string) => Value | undefined> = {
  id: parseId,
  text: parseText,
  number: parseDecimal,
  boolean: (text) => (text === 'true' || text === 'false' ? text === 'true' : undefined),
  // JSON has no dates, so a program's date often comes as its midnight in UTC.
  date: (text) => parseDate(text.replace(/T00:00(?::00(?:\.0+)?)?(?:Z|\+00:?00)$/, '')),
  datetime: parseDateTime,
  time: parseTime,
};

/** What `parseValue` accepts, for messages. */
export const EXPECTED: Readonly<Record<Storage, string>> = {
  id: 'an Id of 15 or 18 characters',
  text: 'valid text with no NUL character',
  number: 'a number',
  boolean: 'true or false',
  date: 'a date such as 2024-01-31',
  datetime: 'a date-time such as 2024-01-31T09:30:00Z',
  time: 'a time such as 09:30:00',
};

/** What a program sent for a field, as a `Value`. Undefined if it is of the wrong type. */
export function parseValue(storage: Storage, input: unknown): Value | undefined {
  if (input === null || input === '') return null;
  const isScalar = typeof input === 'string' || typeof input === 'number' || typeof input === 'boolean';
  return isScalar ? PARSERS[storage](String(input)) : undefined;
}
