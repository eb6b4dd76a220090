import { quote } from '../../model/errors.ts';
import { parseId } from '../../model/id.ts';
import type { Field, Value } from '../../model/object.ts';
import { EXPECTED } from '../../model/value.ts';
import { instantOf, readMoment, readTime, type TimeZone } from './dates.ts';
import { readNumber } from './numbers.ts';
import type { DateOrder, DecimalMark } from './options.ts';

/** How a locale writes dates and numbers. */
export interface Locale {
  readonly dateOrder: DateOrder;
  readonly decimal: DecimalMark;
  readonly timeZone?: TimeZone;
}

/** Besides Data Loader's words: those of psql and pandas, and of Excel in other languages. */
const CHECKED = new Set('true yes y on 1 t 1.0 wahr vrai verdadero verdadeiro vero waar'.split(' '));
const UNCHECKED = new Set('false no n off 0 f 0.0 falsch faux falso onwaar'.split(' '));

export function readCheckbox(text: string): boolean | undefined {
  const word = text.toLowerCase();
  if (CHECKED.has(word)) return true;
  return UNCHECKED.has(word) ? false : undefined;
}

/** A filled cell as a value of its field. Undefined if it is not one. */
export function readCell(field: Field, cell: string, locale: Locale): Value | undefined {
  if (field.storage === 'text') return field.type === 'MultiselectPicklist' ? readChoices(cell) : cell;
  const text = cell.trim();
  if (text === '') return null;
  switch (field.storage) {
    case 'id':
      return parseId(text);
    case 'boolean':
      return readCheckbox(text);
    case 'number':
      return readNumber(text, locale.decimal, field.type);
    case 'time':
      return readTime(text);
    case 'date':
      return readMoment(text, locale.dateOrder)?.day;
    case 'datetime': {
      const moment = readMoment(text, locale.dateOrder);
      return moment && instantOf(moment, locale.timeZone);
    }
  }
}

function readChoices(cell: string): string {
  return cell
    .split(';')
    .map((choice) => choice.trim())
    .filter(Boolean)
    .join(';');
}

export function whyUnreadable(field: Field, cell: string): string {
  const problem = `${quote(cell)} is not ${EXPECTED[field.storage]}`;
  if (field.storage.startsWith('date') && /^\s*\d{5}([.,]\d+)?\s*$/.test(cell))
    return `${problem}. It looks like a spreadsheet's day number: format the column as dates, and save it again`;
  if (!field.relationshipName) return problem;
  return `${problem}. To look it up by a field, head the column like ${field.relationshipName}.Name`;
}
