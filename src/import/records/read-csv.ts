import { quote } from '../../model/errors.ts';
import type { Objects, SObject } from '../../model/object.ts';
import { isKnownHeader } from './columns.ts';
import { addsUp, MAX_FOOTER_ROWS, noticeStart, totalsKind } from './csv-footer.ts';
import { findLayout } from './csv-layout.ts';
import { type CsvRecord, csvRecords, type Layout } from './csv-records.ts';
import type { ReadOptions } from './options.ts';
import { openText } from './read-text.ts';
import { BLANK, unguardText } from './spreadsheet.ts';
import {
  type Batch,
  type Cell,
  FileError,
  type Row,
  type SourceFile,
  type Table,
  type Warn,
} from './table.ts';

export async function openCsv(
  file: SourceFile,
  objects: Objects,
  object: SObject,
  options: ReadOptions,
  warn: Warn,
): Promise<Table> {
  const source = await openText(file, options, warn);
  const layout = await findLayout(
    source,
    (header) => isKnownHeader(objects, object, header),
    options.delimiter,
  );
  if (!layout) throw new FileError(file, 'it is empty. Its first line should name the columns');
  const { headers, headerLine, delimiter, hasTitle } = layout;
  if (hasTitle) warn(file, `took line ${headerLine} for the header, and left out what is above it`);
  const toRow = rowReader(layout, options, (message) => warn(file, message));

  const withoutFooter = async (tail: CsvRecord[]): Promise<Row[]> => {
    let end = noticeStart(tail);
    let isReport = hasTitle || end < tail.length;
    for (let last = tail[end - 1]; last && totalsKind(last); last = tail[--end - 1]) {
      isReport ||= totalsKind(last) === 'certain';
      if (isReport || (await addsUp(last, csvRecords(file, source, layout)))) continue;
      const problem =
        'this looks like a totals row, but does not add up. Delete it, or if it is a record move it up';
      return [...tail.slice(0, -1).map(toRow), { ...toRow(last), problem }];
    }
    if (tail[end]) warn(file, `left out the totals or footer from line ${tail[end]?.line} on`);
    return tail.slice(0, end).map(toRow);
  };

  const read = async function* (): AsyncGenerator<Batch> {
    let held: CsvRecord[] = [];
    for await (const { records, done } of csvRecords(file, source, layout)) {
      const ready = held.concat(records.filter(({ cells }) => cells.some(Boolean)));
      held = ready.splice(-MAX_FOOTER_ROWS);
      yield { rows: ready.map(toRow), done };
    }
    yield { rows: await withoutFooter(held), done: 1 };
  };

  return { file, object, headers, headerLines: headers.map(() => headerLine), delimiter, read };
}

function rowReader(
  { headers, delimiter }: Layout,
  { ignoreUnknown }: ReadOptions,
  warn: (message: string) => void,
): (record: CsvRecord) => Row {
  const width = headers.findLastIndex(Boolean) + 1;
  const unheaded = [...headers.keys()].filter((index) => headers[index] === '');

  const problemOf = (cells: readonly string[]): string | undefined => {
    if (
      cells.length < width ||
      (cells.length > headers.length && cells.slice(headers.length).some(Boolean))
    ) {
      const counts = `this row has ${cells.length} cell${cells.length === 1 ? '' : 's'}, and the header has ${width}`;
      if (cells.length < width) return `${counts}. Give it a cell for each column, even an empty one`;
      return `${counts}. Put quotes around a cell that holds ${quote(delimiter)}`;
    }
    if (width > 1 && headers.every((header, index) => header === cells[index])) {
      return 'this row repeats the header. Delete it';
    }
    const stray = unheaded.find((index) => cells[index]);
    if (stray === undefined) return undefined;
    if (!ignoreUnknown)
      return `column ${stray + 1} has a value but no header. Name it, or pass --ignore-unknown`;
    warn(`left out column ${stray + 1}, which has no header`);
    return undefined;
  };

  return ({ line, cells }) => ({ line, cells: cells.map(toCell), problem: problemOf(cells) });
}

function toCell(text: string): Cell {
  if (text === '') return undefined;
  return text === BLANK ? null : unguardText(text);
}
