import { expect, it } from 'vitest';
import { instantOf, readMoment, readTime, timeZoneNamed } from '../../../src/import/records/dates.ts';

it.each([
  ['2024-01-31', '2024-01-31T00:00:00.000Z'],
  ['20240131', '2024-01-31T00:00:00.000Z'],
  ['1940-06-07Z', '1940-06-07T00:00:00.000Z'],
  ['2024/1/31 9:30', '2024-01-31T09:30:00.000Z'],
  ['2024-01-31T09:30:00.123+0000', '2024-01-31T09:30:00.123Z'],
  ['2024-01-31 09:30:00+05:30', '2024-01-31T04:00:00.000Z'],
  ['20240131T09:30:00Z', '2024-01-31T09:30:00.000Z'],
  ['1/31/2024, 12:05\u202FAM', '2024-01-31T00:05:00.000Z'],
  ['1/31/2024 9:30 pm GMT-05:00', '2024-02-01T02:30:00.000Z'],
  ['31-Jan-2024', '2024-01-31T00:00:00.000Z'],
  ['January 31, 2024 09:30', '2024-01-31T09:30:00.000Z'],
])('reads %s as %s', (text, instant) => {
  expect(instantOf(readMoment(text, 'mdy'))).toBe(instant);
});

it.each([
  '2023-02-29',
  '31/1/2024',
  '1/31/24',
  '45322',
  '2024-01-31 25:00',
  '2024-01-31 9:30 PST',
  '1 Foo 2024',
])('does not take %s for a date with the month first', (text) => {
  expect(readMoment(text, 'mdy')).toBeUndefined();
});

it('puts a time with no zone in the given one, summer and winter', () => {
  const paris = timeZoneNamed('Europe/Paris');
  expect(instantOf(readMoment('31.01.2024 12:00', 'dmy'), paris)).toBe('2024-01-31T11:00:00.000Z');
  expect(instantOf(readMoment('31.07.2024 12:00', 'dmy'), paris)).toBe('2024-07-31T10:00:00.000Z');
  expect(instantOf(readMoment('31.07.2024 12:00Z', 'dmy'), paris)).toBe('2024-07-31T12:00:00.000Z');
  expect(() => timeZoneNamed('Mars/Olympus')).toThrow('"Mars/Olympus" is not a time zone');
});

it('reads a time of day', () => {
  expect(['9:30', '12:00 PM', '23:59:59.5Z', '13:00 PM'].map(readTime)).toEqual([
    '09:30:00.000Z',
    '12:00:00.000Z',
    '23:59:59.500Z',
    undefined,
  ]);
});
