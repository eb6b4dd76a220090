import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CSV_DIALECT } from '../../../src/import/records/csv-records.ts';
import { csvLine, guardText, unguardText } from '../../../src/import/records/spreadsheet.ts';

it('marks what a spreadsheet would run, and nothing else', () => {
  expect(
    ['=1+1', '+1 555', '-x', '@SUM(A1)', '\t=1', ' =1', "'=1", '#N/A', "'tis", 'a=b'].map(guardText),
  ).toEqual([
    ...["'=1+1", "'+1 555", "'-x", "'@SUM(A1)", "'\t=1", "' =1", "''=1", "'#N/A"],
    ...["'tis", 'a=b'],
  ]);
});

it('reads back any text that it wrote', () => {
  const unit = fc.constantFrom(...'\'=+-@\t\r\n ,;"a\u00A0\u2028\uFEFF', '#N/A');
  fc.assert(
    fc.property(fc.array(fc.string({ unit }), { minLength: 2 }), (texts) => {
      const [cells] = parse(csvLine(texts.map(guardText)), CSV_DIALECT);
      expect(cells.map(unguardText)).toEqual(texts);
    }),
    { seed: 7, numRuns: 1000 },
  );
});
