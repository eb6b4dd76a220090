/** The cell that blanks a field. An empty one leaves it alone. */
export const BLANK = '#N/A';

/** Text that a spreadsheet would run or that `load` would take for a blank, after any apostrophes of its own. */
const NEEDS_APOSTROPHE = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n]|#N\/A$)/;

/** Starts risky text with the apostrophe that tells a spreadsheet that it is text. */
export function guardText(text: string): string {
  return NEEDS_APOSTROPHE.test(text) ? `'${text}` : text;
}

export function unguardText(cell: string): string {
  return cell.startsWith("'") && NEEDS_APOSTROPHE.test(cell) ? cell.slice(1) : cell;
}

/** Without it, Excel reads UTF-8 as the local code page. */
export const BYTE_ORDER_MARK = '\uFEFF';

/** One line of CSV. Quotes also keep the spaces around a text, and keep it whole under any delimiter. */
export function csvLine(cells: readonly string[]): string {
  const quoted = cells.map((cell) =>
    /[",;\t\r\n]|^\s|\s$/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell,
  );
  return `${quoted.join(',')}\r\n`;
}
