import { CsvError, parse } from 'csv-parse';
import type { TextSource } from './read-text.ts';
import { FileError, type SourceFile } from './table.ts';

/** Where a CSV file's table starts. */
export interface Layout {
  readonly delimiter: string;
  readonly headers: readonly string[];
  readonly headerLine: number;
  /** The characters up to the end of the header's line. */
  readonly offset: number;
  readonly hasTitle: boolean;
}

export interface CsvRecord {
  readonly line: number;
  readonly cells: readonly string[];
}

const LINE_BREAK = /\r\n|\n|\r/g;

/** Quotes are strict, because a lenient parser joins two rows when one has lost its closing quote. */
export const CSV_DIALECT = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, trim: true };

/** So that a quote that is never closed cannot pull the rest of a large file into memory. */
const MAX_ROW_BYTES = 64 * 1024 * 1024;

/** The records below the header, a chunk of the file at a time, with the line that each starts on. */
export async function* csvRecords(
  file: SourceFile,
  source: TextSource,
  { delimiter, offset, headerLine }: Layout,
): AsyncGenerator<{ records: CsvRecord[]; done: number }> {
  const records: CsvRecord[] = [];
  let line = headerLine + 1;
  const parser = parse({ ...CSV_DIALECT, delimiter, max_record_size: MAX_ROW_BYTES });
  parser.on('data', (cells: string[]) => {
    records.push({ line, cells });
    line += 1 + lineBreaksIn(cells);
  });
  const ended = new Promise<unknown>((resolve) => parser.on('end', resolve).on('error', resolve));
  const check = (error: unknown): void => {
    if (error) throw error instanceof CsvError ? new FileError(file, whyMalformed(error), line) : error;
  };

  let toSkip = offset;
  for await (const { text, done } of source()) {
    const body = text.slice(toSkip);
    toSkip = Math.max(0, toSkip - text.length);
    check(await new Promise((resolve) => parser.write(body, resolve)));
    yield { records: records.splice(0), done };
  }
  parser.end();
  check(await ended);
  yield { records, done: 1 };
}

/** Counted here, because csv-parse's `info` builds a large object for each record. */
function lineBreaksIn(cells: readonly string[]): number {
  let count = 0;
  for (const cell of cells) {
    if (cell.includes('\n') || cell.includes('\r')) count += cell.match(LINE_BREAK)?.length ?? 0;
  }
  return count;
}

function whyMalformed({ code }: CsvError): string {
  return code === 'CSV_QUOTE_NOT_CLOSED' || code === 'CSV_MAX_RECORD_SIZE'
    ? 'a quote opens in this row and is never closed'
    : 'a quote is out of place in this row. Put the whole cell in quotes, and double each quote inside it';
}
