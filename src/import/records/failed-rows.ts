import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { join } from 'node:path';
import type { Failures, Step } from './load-table.ts';
import type { References } from './references.ts';
import { BLANK, BYTE_ORDER_MARK, csvLine, guardText } from './spreadsheet.ts';
import type { Cell, Row } from './table.ts';

/** How a file of failed rows starts, holds a row with its reasons, and ends. */
interface Format {
  readonly extension: string;
  readonly start: string;
  row(row: Row, reasons: string): string;
  readonly separator: string;
  readonly end: string;
}

/** Writes a table's failed rows to a new file in `folder`, which `load` reads as it is. Returns its path. */
export async function writeFailedRows(
  step: Step,
  failures: Failures,
  references: References,
  folder: string,
): Promise<string> {
  const format = step.delimiter ? csvFormat(step) : treeFormat(step, references);
  const { path, handle } = await createFile(folder, `${step.object.name}.failed`, format.extension);
  try {
    await handle.appendFile(format.start);
    let number = 0;
    let separator = '';
    for await (const { rows } of step.read()) {
      let text = '';
      for (const row of rows) {
        const reasons = failures
          .get(number++)
          ?.map(({ field, message }) => (field ? `${field}: ${message}` : message));
        if (!reasons) continue;
        const cells = row.problem
          ? row.cells
          : references.aliases.spellOut(step, step.notation.spellOut(row.cells));
        text += separator + format.row({ ...row, cells }, `line ${row.line}, ${reasons.join('; ')}`);
        separator = format.separator;
      }
      if (text) await handle.appendFile(text);
    }
    await handle.appendFile(format.end);
  } finally {
    await handle.close();
  }
  return path;
}

/** Never overwrites: an earlier file may hold someone's fixes. */
async function createFile(
  folder: string,
  stem: string,
  extension: string,
): Promise<{ path: string; handle: FileHandle }> {
  await mkdir(folder, { recursive: true });
  for (let copy = 1; ; copy++) {
    const path = join(folder, `${stem}${copy === 1 ? '' : `-${copy}`}.${extension}`);
    try {
      return { path, handle: await open(path, 'wx') };
    } catch (error) {
      if (!(error instanceof Error && 'code' in error && error.code === 'EEXIST')) throw error;
    }
  }
}

function csvFormat({ headers, results, limits, added = 0 }: Step): Format {
  const isKept = (index: number): boolean =>
    index >= added && (!results.has(index) || limits.some((limit) => limit.index === index));
  const kept = <T>(cells: readonly T[]): T[] => cells.filter((_, index) => isKept(index));
  const write = (cell: Cell): string => {
    if (cell === undefined || cell === null) return cell === null ? BLANK : '';
    return /^-[\d.,]+$/.test(cell) ? cell : guardText(cell);
  };
  // The reason comes first, so that a row with too many or too few cells fails again until it is fixed.
  return {
    extension: 'csv',
    start: BYTE_ORDER_MARK + csvLine(['sf__Error', ...kept(headers).map(guardText)]),
    row: ({ cells }, reasons) => csvLine([reasons, ...kept(cells).map(write)]),
    separator: '',
    end: '',
  };
}

function treeFormat(step: Step, references: References): Format {
  const lookups = new Set(
    step.lookups.flatMap(({ columns }) => columns.filter(({ by }) => !by).map(({ index }) => index)),
  );
  const write = (cell: Cell, index: number): Cell => {
    const id = lookups.has(index) && cell?.startsWith('@') && references.named(step, cell.slice(1));
    return typeof id === 'string' ? id : cell;
  };
  return {
    extension: 'json',
    start: '{"records": [\n',
    row: ({ cells, referenceId }, error) =>
      JSON.stringify({
        attributes: { type: step.object.name, referenceId, error },
        ...Object.fromEntries(step.headers.map((header, index) => [header, write(cells[index], index)])),
      }),
    separator: ',\n',
    end: '\n]}\n',
  };
}
