import fc from 'fast-check';
import { expect, test } from 'vitest';
import { instantOf, readMoment, timeZoneNamed } from '../../../src/import/records/dates.ts';
import { readNumber } from '../../../src/import/records/numbers.ts';
import { parseDate, parseDateTime } from '../../../src/model/value.ts';
import { RUNS, soup } from '../../support/fuzz.ts';

test('any text is no date, or one that can be stored as it is', () => {
  const day = fc.oneof(
    fc.constantFrom('2024-02-29', '1/31/2024', '31.12.9999', '00010101', '31 Jan 2024', 'May 5, 2024'),
    soup('2024', '0000', '1', '13', '31', '-', '/', '.', ' ', 'Feb'),
  );
  const time = fc.oneof(
    fc.constantFrom('', ' 0:00', 'T23:59:59.999', ' 11:30 PM', ' 23:30-0800'),
    soup(' ', 'T', '9:30', '24:00', ':59', '.5', ' PM', 'Z', 'GMT', '+05', '-99', ':30'),
  );
  const zones = [undefined, ...['Asia/Tokyo', 'America/Los_Angeles'].map(timeZoneNamed)];
  const moments = fc
    .sample(fc.tuple(day, time, fc.constantFrom('mdy', 'dmy')), RUNS)
    .flatMap(([first, second, order]) => readMoment(first + second, order) ?? []);
  expect(moments.length).toBeGreaterThan(100);
  expect(moments.filter(({ day }) => parseDate(day) !== day)).toEqual([]);
  const instants = moments.flatMap((moment) => zones.flatMap((zone) => instantOf(moment, zone) ?? []));
  expect(instants.filter((instant) => parseDateTime(instant) !== instant)).toEqual([]);
});

test('any text is no number, or a plain decimal', () => {
  const text = soup('1', '234', '0', ',', '.', ' ', '-', '(', ')', '$', '€', '%', 'E', '+', 'e99');
  const numbers = fc
    .sample(fc.tuple(text, fc.constantFrom('point', 'comma'), fc.constantFrom('Currency', 'Percent')), RUNS)
    .flatMap((cell) => readNumber(...cell) ?? []);
  expect(numbers.length).toBeGreaterThan(50);
  expect(numbers.filter((number) => !/^-?\d+(\.\d*[1-9])?$/.test(number))).toEqual([]);
});
