import type { FieldType } from '../../model/object.ts';
import { parseDecimal } from '../../model/value.ts';
import type { DecimalMark } from './options.ts';

const DIGITS: Readonly<Record<DecimalMark, RegExp>> = {
  point: /^(\d*|[1-9]\d{0,2}(?:[, '’]\d{2,3})*[, '’]\d{3})(?:\.(\d*))?([eE][+-]?\d+)?$/,
  comma: /^(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d*))?([eE][+-]?\d+)?$/,
};

const SYMBOL = String.raw`[A-Z]{0,2}\p{Sc}`;
const CURRENCY = `${SYMBOL}|[A-Z]{3}|kr\\.?|zł|Kč|Fr\\.`;
const around = (unit: string): RegExp => new RegExp(`^([-+(]?)(?:${unit}) ?| ?(?:${unit})([-)]?)$`, 'u');
const UNITS: Partial<Record<FieldType, RegExp>> = {
  Number: around(SYMBOL),
  Currency: around(CURRENCY),
  Percent: around('%'),
};

/** A number as people write it (`$1,200.50`, `1.200,50 €`, `(12)`, `1.2E+3`), as an exact decimal. */
export function readNumber(text: string, mark: DecimalMark, type: FieldType): string | undefined {
  const bare = text
    .normalize('NFKC')
    .replace(/[−–]/, '-')
    .replace(UNITS[type] ?? '', '$1$2')
    .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
  const sign = /^[+-]/.test(bare) ? bare.charAt(0) : '';
  const match = DIGITS[mark].exec(bare.slice(sign.length));
  if (!match) return undefined;
  const [, whole = '', fraction = '', exponent = ''] = match;
  return parseDecimal(`${sign}${whole.replace(/\D/g, '')}.${fraction}${exponent}`);
}
