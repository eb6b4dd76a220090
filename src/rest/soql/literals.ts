import type { LiteralType } from '@jetstreamapp/soql-parser-js';
import { quote } from '../../model/errors.ts';
import { escapeLike, type Operand } from '../../model/filter.ts';
import type { Field, Storage } from '../../model/object.ts';
import { EXPECTED, parseValue } from '../../model/value.ts';
import { malformed, refuse, unsupported } from '../errors.ts';
import { daysOf } from './date-literals.ts';

/** A value as the query spells it. */
export interface Literal {
  readonly type: LiteralType | undefined;
  readonly text: string;
}

/** The values from `from` up to `end`, which `endsBy` leaves out or takes in. */
export interface Period {
  readonly from: Operand;
  readonly end: Operand;
  readonly endsBy: 'lt' | 'lte';
}

/** A time is quoted, because the library cannot read a bare one. */
const WRITTEN_AS: Readonly<Record<Storage, readonly LiteralType[]>> = {
  id: ['STRING'],
  text: ['STRING'],
  time: ['STRING'],
  number: ['INTEGER', 'DECIMAL'],
  boolean: ['BOOLEAN'],
  date: ['DATE'],
  datetime: ['DATETIME', 'DATE'],
};

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

/** The text of a string. In a pattern, what was escaped stays literal. */
function unquote(text: string, isPattern: boolean): string {
  return text.slice(1, -1).replace(/\\(u[\da-f]{4}|.)/gi, (sequence, code: string) => {
    const isItself = (isPattern ? `'"\\%_` : `'"\\`).includes(code);
    const character =
      code.length > 1
        ? String.fromCharCode(Number.parseInt(code.slice(1), 16))
        : (ESCAPES[code.toLowerCase()] ??
          (isItself ? code : malformed(`${sequence} is no escape in a string: write a backslash as \\\\`)));
    return isPattern ? escapeLike(character) : character;
  });
}

function wrongType({ name, storage }: Field, { text }: Literal): never {
  const quotes = WRITTEN_AS[storage].includes('STRING') ? 'in quotes' : 'without quotes';
  const code = storage === 'id' && text.startsWith("'") ? 'MALFORMED_ID' : 'INVALID_FIELD';
  return refuse(code, `${name} takes ${EXPECTED[storage]}, ${quotes}, not ${quote(text)}`, name);
}

/** What a field is compared with. Null is blank, and a day or a date literal is a period. */
export function operandFor(field: Field, literal: Literal, today: string): Operand | Period | null {
  const { storage } = field;
  const { type, text } = literal;
  // A checkbox is never blank, and Salesforce reads null as false.
  if (type === 'NULL') return storage === 'boolean' ? false : null;
  if (type?.endsWith('CURRENCY_PREFIX')) unsupported(`The currency code in ${text}`);
  if ((type === 'DATE_LITERAL' || type === 'DATE_N_LITERAL') && WRITTEN_AS[storage].includes('DATE')) {
    const [from, until] = daysOf(text, today);
    const time = storage === 'date' ? '' : 'T00:00:00.000Z';
    return { from: from + time, end: until + time, endsBy: 'lt' };
  }
  if (!type || !WRITTEN_AS[storage].includes(type)) return wrongType(field, literal);
  const plain =
    type === 'STRING' ? unquote(text, false) : type === 'BOOLEAN' ? text.toLowerCase() : text.toUpperCase();
  const value = parseValue(storage, plain);
  if (value === undefined) return wrongType(field, literal);
  const isWholeDay = type === 'DATE' && storage === 'datetime' && value !== null;
  return isWholeDay ? { from: value, end: `${text}T23:59:59.999Z`, endsBy: 'lte' } : value;
}

/** The operand of LIKE, as the filter model takes it. */
export function patternFor(field: Field, literal: Literal): string {
  const pattern = literal.type === 'STRING' ? parseValue('text', unquote(literal.text, true)) : undefined;
  return pattern === undefined ? wrongType(field, literal) : String(pattern ?? '');
}
