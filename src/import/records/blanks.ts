import { quote } from '../../model/errors.ts';
import type { Field } from '../../model/object.ts';
import type { Column, Mapping } from './columns.ts';
import type { Batch, Cell, Row, Table, Warn } from './table.ts';

/** What older `sfdx`, database tools and `COPY` write for a blank. Each could also be someone's text. */
const NULL_WORDS = ['null', 'NULL', '\\N'];

/** Salesforce's Id for no record, and that of the Master record type, which stands for no record type. */
const NO_ID = /^\s*(?:000|012)0{12}(?:AAA)?\s*$/i;

/**
 * Reads a table with other tools' blanks as blanks. A null word is one only if it also stands in a column that
 * cannot hold it, so the first that is met sets off a search of the file.
 */
export function withBlanks(table: Table, { values, lookups }: Mapping, warn: Warn): Table['read'] {
  const columns = [...values, ...lookups.flatMap(({ columns }) => columns)];
  const typed = columns.filter((column) => heldIn(column).some(isTyped));
  const ids = new Set(
    columns
      .filter((column) => heldIn(column).some(({ storage }) => storage === 'id'))
      .map(({ index }) => index),
  );
  const isHabit = new Map<Cell, boolean>();

  async function showsHabit(word: string): Promise<boolean> {
    for await (const { rows } of table.read()) {
      for (const { cells, line, problem } of rows) {
        const column = !problem && typed.find(({ index }) => cells[index] === word);
        if (!column) continue;
        const proof = `line ${line} has it in ${quote(column.header)}`;
        warn(table.file, `took ${quote(word)} for a blank in every column, because ${proof}`);
        return true;
      }
    }
    return false;
  }

  const isBlank = (cell: Cell, index: number): boolean =>
    isHabit.get(cell) === true || (ids.has(index) && NO_ID.test(cell ?? ''));
  const blanked = (row: Row): Row =>
    row.problem || !row.cells.some(isBlank)
      ? row
      : { ...row, cells: row.cells.map((cell, index) => (isBlank(cell, index) ? null : cell)) };

  return async function* (): AsyncGenerator<Batch> {
    for await (const { rows, done } of table.read()) {
      for (const word of typed.length > 0 ? NULL_WORDS : []) {
        if (!isHabit.has(word) && rows.some(({ cells }) => cells.includes(word)))
          isHabit.set(word, await showsHabit(word));
      }
      yield { rows: rows.map(blanked), done };
    }
  };
}

/** The fields whose values a column's cells are. */
function heldIn({ field, by, composite }: Column): Field[] {
  return composite ? [] : (by?.map((key) => key.field) ?? [field]);
}

function isTyped({ storage, type }: Field): boolean {
  return storage !== 'text' || type === 'Email';
}
