import { expect, test } from 'vitest';
import { daysOf } from '../../src/rest/soql/date-literals.ts';

/** A Friday, on a day that the next month lacks. */
const TODAY = '2024-05-31';

test.each([
  ['YESTERDAY', '2024-05-30', '2024-05-31'],
  ['today', '2024-05-31', '2024-06-01'],
  ['TOMORROW', '2024-06-01', '2024-06-02'],
  ['LAST_N_DAYS:0', '2024-05-31', '2024-06-01'],
  ['LAST_N_DAYS:7', '2024-05-24', '2024-06-01'],
  ['NEXT_N_DAYS:7', '2024-06-01', '2024-06-08'],
  ['N_DAYS_AGO:7', '2024-05-24', '2024-05-25'],
  ['LAST_90_DAYS', '2024-03-02', '2024-06-01'],
  ['NEXT_90_DAYS', '2024-06-01', '2024-08-30'],
  ['THIS_WEEK', '2024-05-26', '2024-06-02'],
  ['LAST_WEEK', '2024-05-19', '2024-05-26'],
  ['NEXT_N_WEEKS:2', '2024-06-02', '2024-06-16'],
  ['NEXT_MONTH', '2024-06-01', '2024-07-01'],
  ['LAST_N_MONTHS:6', '2023-11-01', '2024-05-01'],
  ['N_MONTHS_AGO:3', '2024-02-01', '2024-03-01'],
  ['THIS_QUARTER', '2024-04-01', '2024-07-01'],
  ['N_QUARTERS_AGO:2', '2023-10-01', '2024-01-01'],
  ['LAST_YEAR', '2023-01-01', '2024-01-01'],
  ['NEXT_N_YEARS:2', '2025-01-01', '2027-01-01'],
])('%s is from %s until %s', (literal, from, until) => {
  expect(daysOf(literal, TODAY)).toEqual([from, until]);
});

test('a count that makes no sense is refused', () => {
  expect(() => daysOf('LAST_N_DAYS:-1', TODAY)).toThrow('LAST_N_DAYS:-1 needs a count of 0 or more');
  expect(() => daysOf('NEXT_N_YEARS:9000', TODAY)).toThrow('reaches beyond the years 1 to 9999');
  expect(() => daysOf(`LAST_N_DAYS:${'9'.repeat(30)}`, TODAY)).toThrow('reaches beyond the years 1 to 9999');
});
