import { quote, RowcauseError } from '../model/errors.ts';
import type { Operand } from '../model/filter.ts';
import type { Field, Storage } from '../model/object.ts';
import { EXPECTED, parseValue } from '../model/value.ts';

const MAX_ALTERNATIVES = 1000;

/** Splits a rule's value at its commas, and trims the parts. Double quotes keep a comma, as in CSV. */
export function alternativesOf(value: string): string[] {
  const cells = `${value},`.matchAll(/\s*"([^"]*(?:""[^"]*)*)"\s*,|([^,]*),/gy);
  const alternatives = Array.from(cells, ([, quoted, bare = '']) => {
    if (quoted !== undefined) return quoted.replaceAll('""', '"');
    if (/^\s*"[^"]*$/.test(bare)) throw invalid(`${quote(value)} opens a quote and does not close it`);
    return bare.trim();
  });
  if (alternatives.length > MAX_ALTERNATIVES) {
    throw invalid(`${quote(value)} lists more than ${MAX_ALTERNATIVES} values`);
  }
  return alternatives;
}

export const CURRENCY_CODE = /^[A-Z]{3}\s*/i;
const GROUPED_NUMBER = /^[+-]?\d{1,3}(?:,\d{3})+(?:\.\d+)?$/;

/** Whether the text is one number with thousands separators, such as `USD 1,000,000`. */
export function isGroupedNumber(text: string): boolean {
  return GROUPED_NUMBER.test(text.trim().replace(CURRENCY_CODE, ''));
}

/** `1/31/2024` or `1/31/2024 9:30 PM` in ISO form. Any other text is left as it is. */
function isoFromAmerican(text: string): string {
  const [, month = '', day = '', year, hour, rest, half] =
    /^(\d\d?)\/(\d\d?)\/(\d{4})(?:,?\s(\d\d?)(:\d\d(?::\d\d)?)\s?([AP]M)?)?$/i.exec(text) ?? [];
  if (!year || (half && Number(hour) > 12)) return text;
  const date = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  if (!hour) return date;
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : Number(hour);
  return `${date}T${String(hours).padStart(2, '0')}${rest}`;
}

/** From the ways in which rules write a value to the one that `parseValue` reads. */
const SPELLINGS: Partial<Record<Storage, (text: string) => string>> = {
  boolean: (text) => text.toLowerCase().replace(/^1$/, 'true').replace(/^0$/, 'false'),
  number: (text) => (isGroupedNumber(text) ? text.replaceAll(',', '') : text).replace(CURRENCY_CODE, ''),
  date: isoFromAmerican,
  datetime: isoFromAmerican,
};

/** One filled value of a rule, as an operand for `field`. */
export function operandOf({ name, storage }: Field, text: string): Operand {
  const operand = parseValue(storage, SPELLINGS[storage]?.(text) ?? text);
  if (operand === undefined || operand === null) {
    throw invalid(`${name} is compared with ${quote(text)}, but needs ${EXPECTED[storage]}`);
  }
  return operand;
}

export function invalid(message: string): RowcauseError {
  return new RowcauseError('INVALID_METADATA', message);
}
