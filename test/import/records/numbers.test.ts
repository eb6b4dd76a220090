import { expect, it } from 'vitest';
import { readNumber } from '../../../src/import/records/numbers.ts';

it.each([
  ['1200.50', 'point', '1200.5'],
  ['1.2E+3', 'point', '1200'],
  ['$1,200.50', 'point', '1200.5'],
  ['-$1,200', 'point', '-1200'],
  ['($1,200.00)', 'point', '-1200'],
  ['USD 1,000', 'point', '1000'],
  ['12,34,567', 'point', '1234567'],
  ["CHF 1'200.50", 'point', '1200.5'],
  ['−5', 'point', '-5'],
  ['5-', 'point', '-5'],
  ['1.200,50 €', 'comma', '1200.5'],
  ['1\u202F200,5', 'comma', '1200.5'],
  ['R$ 0,125', 'comma', '0.125'],
  ['1,5E+3', 'comma', '1500'],
  ['12345678901234567890.123456789', 'point', '12345678901234567890.123456789'],
])('reads %s with a decimal %s as %s', (text, mark, value) => {
  expect(readNumber(text, mark, 'Currency')).toBe(value);
});

it.each(['12,5', '0,125', '1,2345', '1.2.3', '5k', '12%', 'NaN', 'Infinity', '$', '-', '(-5)', '1 2'])(
  'does not take %s for an amount with a decimal point',
  (text) => {
    expect(readNumber(text, 'point', 'Currency')).toBeUndefined();
  },
);

it('takes a unit only on a field of its kind', () => {
  expect(readNumber('12.5 %', 'point', 'Percent')).toBe('12.5');
  expect(readNumber('12 LBS', 'point', 'Number')).toBeUndefined();
});
