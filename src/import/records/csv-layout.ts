import { parse } from 'csv-parse/sync';
import { CSV_DIALECT, type Layout } from './csv-records.ts';
import type { TextSource } from './read-text.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_LINES = 40;
const MAX_HEAD = 1024 * 1024;

/**
 * Finds the header and the delimiter together: the line, split by the delimiter, that names the most fields.
 * Undefined for a file with nothing in it.
 */
export async function findLayout(
  source: TextSource,
  isKnown: (header: string) => boolean,
  givenDelimiter: string | undefined,
): Promise<Layout | undefined> {
  const lines = await firstLines(source);
  const declared = /^"?sep=(.)"?\s*$/i.exec(lines[0] ?? '')?.[1];
  const stated = givenDelimiter ?? declared;
  let best: { layout: Layout; known: number } | undefined;
  let offset = 0;
  let hasTitle = false;

  for (const [index, line] of lines.entries()) {
    offset += line.length;
    if (/^[\s,;|"]*$/.test(line) || (index === 0 && declared)) continue;
    for (const delimiter of stated ? [stated] : DELIMITERS) {
      const headers = split(line, delimiter);
      const known = new Set(headers.filter((header) => header !== '' && isKnown(header))).size;
      const isWider = best?.known === 0 && headers.length > best.layout.headers.length;
      if (!best || known > best.known || (isWider && !hasTitle)) {
        best = { layout: { delimiter, headers, headerLine: index + 1, offset, hasTitle }, known };
      }
    }
    // A title names a field or two by chance. Below a real header, only data could.
    if (best && best.known > 2) break;
    hasTitle = true;
  }
  return best?.layout;
}

/** Each with its line break. */
async function firstLines(source: TextSource): Promise<string[]> {
  let head = '';
  let lines: string[] = [];
  for await (const { text } of source()) {
    head += text;
    lines = head.split(/(?<=\n)|(?<=\r)(?!\n)/, MAX_TITLE_LINES + 1);
    if (lines.length > MAX_TITLE_LINES || head.length > MAX_HEAD) break;
  }
  return lines.slice(0, MAX_TITLE_LINES);
}

function split(line: string, delimiter: string): string[] {
  const [cells = [line]] = parse(line, { ...CSV_DIALECT, delimiter, skip_records_with_error: true });
  return cells.map((cell) => cell.trim());
}
