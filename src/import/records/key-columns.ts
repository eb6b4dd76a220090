import { quote } from '../../model/errors.ts';
import { findLookup, type Objects } from '../../model/object.ts';
import { meaningsOf } from './headers.ts';
import type { Batch, Cell, Row, Table } from './table.ts';

/** SFDMU's column for a record's own composite key: `$$Name$Account.Name`, with cells such as `Ng;Acme`. */
export function isKeyColumn(header: string): boolean {
  return header.startsWith('$$');
}

interface Part {
  readonly header: string;
  /** The column that has this part by itself, or -1. */
  readonly twin: number;
  /** No other column gives its field. */
  readonly isNeeded: boolean;
}

/** Gives a table a column for each field that only a key column has. Mostly there is none. */
export function withKeyParts(objects: Objects, table: Table): Table {
  const { object, headers, headerLines } = table;
  const fieldOf = (header: string): string =>
    (meaningsOf(objects, object, header)[0]?.field ?? findLookup(object, header.replace(/\..*/, '')))?.name ??
    header.toLowerCase();
  const given = new Set(headers.map(fieldOf));
  const keys = headers
    .flatMap((header, index) => {
      if (!isKeyColumn(header) || table.delimiter === undefined) return [];
      const parts = header
        .slice(2)
        .split('$')
        .map(
          (part): Part => ({
            header: part,
            twin: headers.findIndex((other) => other.toLowerCase() === part.toLowerCase()),
            isNeeded: !given.has(fieldOf(part)),
          }),
        );
      return { header, index, parts, needed: parts.filter(({ isNeeded }) => isNeeded) };
    })
    .filter(({ needed }) => needed.length > 0);
  if (keys.length === 0) return table;

  const expand = (row: Row): Row => {
    let { problem } = row;
    const added = keys.flatMap(({ header, index, parts, needed }) => {
      const cell = row.cells[index];
      const values = cell && split(cell, parts, row);
      if (cell && !values) {
        const names = needed.map((part) => part.header).join(', ');
        problem ??= `${quote(cell)} does not split into the parts of ${header}. Add a column for ${names}`;
      }
      return parts.flatMap(({ isNeeded }, place) => (isNeeded ? [values ? values[place] : cell] : []));
    });
    // In front, since a row with a problem may have any number of cells.
    return { ...row, cells: [...added, ...row.cells], problem };
  };
  const added = keys.flatMap(({ needed }) => needed.map(({ header }) => header));
  return {
    ...table,
    added: added.length,
    headers: [...added, ...headers],
    headerLines: [...headerLines.slice(0, 1).flatMap((line) => added.map(() => line)), ...headerLines],
    async *read(): AsyncGenerator<Batch> {
      for await (const { rows, done } of table.read()) yield { rows: rows.map(expand), done };
    },
  };
}

/** A value may hold `;`, and a blank may be left out, so the row's other cells say where to cut. */
function split(cell: string, parts: readonly Part[], { cells }: Row): Cell[] | undefined {
  const pieces = cell.split(';');
  const [reading, rival] = readings(
    pieces,
    parts.map(({ twin }) => (twin < 0 ? undefined : (cells[twin] ?? ''))),
  );
  if (reading && !rival) return reading;
  // The key may spell a number or a date otherwise than its own column does.
  return pieces.length === parts.length ? pieces.map((piece) => piece || undefined) : undefined;
}

/** Each way to deal `pieces` to parts, where a part that is not known takes one piece or none. */
function* readings(pieces: readonly string[], known: readonly (string | undefined)[]): Generator<Cell[]> {
  const [value, ...others] = known;
  if (known.length === 0 && pieces.length === 0) yield [];
  if (known.length === 0) return;
  for (const count of value ? [value.split(';').length] : [0, 1]) {
    const taken = pieces.slice(0, count).join(';');
    if (count > pieces.length || taken !== (value ?? taken)) continue;
    for (const rest of readings(pieces.slice(count), others)) yield [taken || undefined, ...rest];
  }
}
