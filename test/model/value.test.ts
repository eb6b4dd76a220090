import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDecimal, parseJsonExactly, parseValue, toJsonNumber } from '../../src/model/value.ts';
import { RUNS, soup } from '../support/fuzz.ts';

test.each([
  ['number', '+1.50e3', '1500'],
  ['number', '007.100', '7.1'],
  ['number', '-.5', '-0.5'],
  ['number', '-0.0', '0'],
  ['number', '1.5E-3', '0.0015'],
  ['number', 1e21, '1000000000000000000000'],
  ['number', '9007199254740993.01', '9007199254740993.01'],
  ['boolean', false, false],
  ['boolean', 'true', true],
  ['date', '2024-02-29', '2024-02-29'],
  ['date', '2027-01-01T00:00:00.000Z', '2027-01-01'],
  ['datetime', '2024-01-31', '2024-01-31T00:00:00.000Z'],
  ['datetime', '2024-01-31 09:30', '2024-01-31T09:30:00.000Z'],
  ['datetime', '2024-01-31T23:30:00.123456-0130', '2024-02-01T01:00:00.123Z'],
  ['time', '09:30', '09:30:00.000Z'],
  ['id', '0011a000005slmb', '0011a000005slmbAAA'],
  ['text', 'naïve 🙂', 'naïve 🙂'],
  ['text', '', null],
  ['date', null, null],
])('as %s, %j is %j', (storage, input, value) => {
  expect(parseValue(storage, input)).toBe(value);
});

test.each([
  ['number', ['.', '-', 'e5', '1e', '1,000', '0x10', ' 1', '1e999', Number.NaN, Infinity, true]],
  ['boolean', ['yes', 1]],
  [
    'date',
    [
      '2023-02-29',
      '2024-13-01',
      '0000-01-01',
      '2024-1-1',
      '2024-01-31T23:00:00Z',
      '2024-01-31T00:00:00+01:00',
    ],
  ],
  ['datetime', ['2024-02-30T00:00:00Z', '2024-01-31T24:00', '2024-01-31T09:30+25:00', '0001-01-01T00:00+01']],
  ['time', ['24:00', '9:30', '09:30:60']],
  ['text', ['a\0b', '\ud800', {}, ['a'], undefined]],
])('refuses what is not a %s', (storage, inputs) => {
  expect(inputs.filter((input) => parseValue(storage, input) !== undefined)).toEqual([]);
});

test('a number that a double would change travels as a string', () => {
  expect(['1200.5', '9007199254740992', '9007199254740993'].map(toJsonNumber)).toEqual([
    1200.5,
    9007199254740992,
    '9007199254740993',
  ]);
  expect(parseJsonExactly('{"a": 9007199254740993, "b": [-1.5e2, "\\" 12345678901234567890"]}')).toEqual({
    a: '9007199254740993',
    b: [-150, '" 12345678901234567890'],
  });
});

test('a double keeps its value as a decimal', () => {
  const double = fc.double({ min: 1e-60, max: 1e60, noNaN: true });
  fc.assert(
    fc.property(double, (number) => toJsonNumber(parseDecimal(String(-number))) === -number),
    RUNS,
  );
});

test.each([
  ['number', /^(?!-0$)-?(0|[1-9]\d*)(\.\d*[1-9])?$/, soup('0', '1', '90', '.', '-', '+', 'e', 'E-')],
  ['date', /^\d{4}-\d\d-\d\d$/, soup('2024', '0000', '-02', '-29', '-31', '2023-02', '9999-12')],
  [
    'datetime',
    /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/,
    soup('9999-12-31', '0001-01-01T00:00', '2024-02-29', 'T23:59', ':60', '.5', 'Z', '+99', '-01:30'),
  ],
  ['time', /^\d\d:\d\d:\d\d\.\d{3}Z$/, soup('23:59', '24', ':00', '.', '5', 'Z')],
])('any text is refused as a %s, or comes out in the one stored form', (storage, form, text) => {
  const values = fc.sample(text, RUNS).flatMap((each) => parseValue(storage, each) ?? []);
  expect(values.length).toBeGreaterThan(5);
  for (const value of values) {
    expect(value).toMatch(form);
    expect(parseValue(storage, value)).toBe(value);
  }
});
