import type { CsvRecord } from './csv-records.ts';
import { readNumber } from './numbers.ts';

/** How many of a file's last rows are held back until it is known whether they are records. */
export const MAX_FOOTER_ROWS = 16;

const NOTICE = /^(?:copyright|©).*salesforce|^confidential information - do not distribute/i;
const COUNTED_TOTAL = /^(?:grand )?totals? \([\d,. ]+ records?\)$|^grand totals?:?$/i;
const BARE_TOTAL = /^(?:totals?|sum|count|avg|average|min|max):?$/i;

function filled({ cells }: CsvRecord): string[] {
  return cells.filter((cell) => cell !== '');
}

/** Where a report's closing notice starts among a file's last rows, or their length if there is none. */
export function noticeStart(tail: readonly CsvRecord[]): number {
  const notices = tail.findLastIndex((record) => filled(record).length > 1) + 1;
  const start = tail.findIndex((record, index) => index >= notices && NOTICE.test(filled(record)[0] ?? ''));
  if (start < 0) return tail.length;
  // The report's name may stand above the copyright line, with a gap above it.
  const [before, name, notice] = [tail[start - 2], tail[start - 1], tail[start]];
  if (!name || start <= notices || name.line + 1 !== notice?.line) return start;
  return !before || before.line + 1 < name.line ? start - 1 : start;
}

/** `certain` if only a report would write the row; `possible` if it could also be a record named Total. */
export function totalsKind(record: CsvRecord): 'certain' | 'possible' | undefined {
  const [label = '', ...rest] = filled(record);
  if (COUNTED_TOTAL.test(label)) return 'certain';
  if (!BARE_TOTAL.test(label) || rest.length === 0) return undefined;
  if (!rest.every((cell) => BARE_TOTAL.test(cell) || amountsOf(cell).some(Number.isFinite))) return undefined;
  return rest.some((cell) => BARE_TOTAL.test(cell)) ? 'certain' : 'possible';
}

/** Whether some number in `total` is the sum of its column above it. */
export async function addsUp(
  total: CsvRecord,
  chunks: AsyncIterable<{ records: CsvRecord[] }>,
): Promise<boolean> {
  const left = total.cells.map(amountsOf);
  for await (const { records } of chunks) {
    for (const { cells } of records.filter(({ line }) => line < total.line)) {
      for (const [column, rest] of left.entries()) {
        const amounts = amountsOf(cells[column] ?? '');
        left[column] = rest.map((amount, mark) => amount - (amounts[mark] || 0));
      }
    }
  }
  return left.flat().some((amount) => Math.abs(amount) < 0.01);
}

/** With a decimal point, and with a decimal comma. NaN where it is no number. */
function amountsOf(cell: string): number[] {
  return [Number(readNumber(cell, 'point', 'Currency')), Number(readNumber(cell, 'comma', 'Currency'))];
}
