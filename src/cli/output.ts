import { RowcauseError } from '../model/errors.ts';
import type { Warning } from '../model/project.ts';

/** Names from files and records must not be able to drive the terminal. */
function plain(text: string): string {
  return text.replace(/(?![\n\t])\p{Control}/gu, '\uFFFD');
}

/** A command's result, on stdout: `value` with --json, and otherwise `text`. */
export function printResult({ json }: { readonly json?: boolean }, value: unknown, text: string): void {
  process.stdout.write(`${json ? JSON.stringify(value) : plain(text)}\n`);
}

const CLEAR_LINE = process.stderr.isTTY ? '\r\x1b[K' : '';

/** Anything but the result goes to stderr. */
export function printNote(text: string): void {
  process.stderr.write(`${CLEAR_LINE}${plain(text)}\n`);
}

export function printWarnings(warnings: readonly Warning[]): void {
  for (const { file, message } of warnings) printNote(`warning: ${file}: ${message}`);
}

const BAR_WIDTH = 24;

/** A bar on a terminal, and nothing elsewhere. `done` is from 0 to 1. */
export function showProgress(label: string, done: number): void {
  if (!process.stderr.isTTY) return;
  const bar = '#'.repeat(Math.round(Math.min(done, 1) * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
  const line = `[${bar}] ${Math.floor(done * 100)}% ${plain(label).replace(/\s/g, ' ')}`;
  process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
}

export function clearProgress(): void {
  process.stderr.write(CLEAR_LINE);
}

/** Rows of cells, in columns. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widthOf = (column: number) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = rows[0]?.map((_, column) => widthOf(column)) ?? [];
  const format = (row: readonly string[]) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
  return rows.map((row) => format(row).join('  ').trimEnd()).join('\n');
}

async function describe(error: unknown, withStack: boolean): Promise<{ code: string; message: string }> {
  if (error instanceof RowcauseError) return error;
  const [{ FAULT, refusalOf }, { describeFault }] = await Promise.all([
    import('../server/refusals.ts'),
    import('../server/log.ts'),
  ]);
  const { message, stack = [] } = describeFault(error, withStack);
  const { code } = refusalOf(error) ?? FAULT;
  const lead = code === 'UNAVAILABLE' ? 'The database is not available: ' : '';
  return { code, message: [lead + message, ...stack].join('\n') };
}

export async function reportFailure(
  error: unknown,
  json: boolean,
  withStack = process.env.ROWCAUSE_LOG_LEVEL === 'trace',
): Promise<void> {
  const { code, message } = await describe(error, withStack);
  printNote(`error: ${message}`);
  if (json) printResult({ json }, { error: { code, message } }, message);
  process.exitCode = 1;
}
