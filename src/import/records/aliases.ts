import { parseId } from '../../model/id.ts';
import { remember } from '../../model/memo.ts';
import { findIds } from '../../records/find-by.ts';
import type { Writer } from '../../records/writer.ts';
import type { Column } from './columns.ts';
import type { Unresolved } from './references.ts';
import { type Cell, FileError, type Row } from './table.ts';
import type { KeyedTable } from './upsert.ts';

/** Under `--upsert`, a row's Id is only what the files call it. This knows which record they mean by it. */
export class Aliases {
  readonly #writer: Writer;
  /** By object, then by the files' Id. A row whose record has the row's own Id needs no entry. */
  readonly #meanings = new Map<string, Map<string, string | Unresolved>>();
  readonly #unread: Set<KeyedTable>;
  /** The Ids in required lookups that could not wait for their target's rows. */
  readonly #usedEarly = new Set<string>();

  constructor(writer: Writer, tables: readonly KeyedTable[]) {
    this.#writer = writer;
    this.#unread = new Set(tables.filter(({ key }) => key));
  }

  /** The row's Id means another record, or with no `match`, none: the row has failed. */
  add(table: KeyedTable, row: Row, match?: string): void {
    const id = idOf(table, row);
    if (!id) return;
    const meanings = remember(
      this.#meanings,
      table.object.name,
      () => new Map<string, string | Unresolved>(),
    );
    const problem = `it points to ${table.file.name} line ${row.line}, which failed`;
    if (!match) meanings.set(id, { problem, isWellFormed: true });
    else meanings.set(id, (meanings.get(id) ?? match) === match ? match : ambiguous(id));
  }

  /** Refuses the file if one of these rows comes too late: a saved lookup took its Id for a stored record's. */
  async checkInTime(table: KeyedTable, rows: readonly Row[]): Promise<void> {
    const { file, object } = table;
    for (const row of this.#usedEarly.size > 0 ? rows : []) {
      const id = idOf(table, row);
      if (!id || !this.#usedEarly.has(id) || !this.#meanings.get(object.name)?.has(id)) continue;
      if ((await findIds(this.#writer, object.name, 'Id', [id])).size === 0) continue;
      const message = `an earlier row points to ${id}, and this row does not match the stored record of that Id`;
      throw new FileError(file, `${message}. Point to it by its external Id`, row.line, 'Id');
    }
  }

  /** All of the table's rows have been matched. */
  finish(table: KeyedTable): void {
    this.#unread.delete(table);
  }

  /** What those of a column's cells mean that are not to be taken as they are. */
  async translate(column: Column, cells: readonly string[]): Promise<Map<string, string | Unresolved>> {
    const objects = objectsNamedBy(column);
    const isEarly = [...this.#unread].some(({ object }) => objects.includes(object.name));
    const meanings = new Map<string, string | Unresolved>();
    if (!isEarly && !objects.some((object) => this.#meanings.has(object))) return meanings;
    const matched: string[] = [];
    for (const cell of new Set(cells)) {
      const id = parseId(cell.trim());
      const meaning = id && this.#meaningOf(objects, id);
      if (meaning) meanings.set(cell, meaning);
      else if (id && isEarly) this.#usedEarly.add(id);
      if (id && typeof meaning === 'string') matched.push(cell);
    }
    // Another row may have been inserted with the Id, or it may be taken in another object that the lookup allows.
    for (const object of matched.length > 0 ? objects : []) {
      const ids = matched.map((cell) => cell.trim());
      const stored = await findIds(this.#writer, object, 'Id', ids);
      for (const cell of matched) if (stored.has(cell.trim())) meanings.set(cell, ambiguous(cell.trim()));
    }
    return meanings;
  }

  /** A row's cells with the Ids of the matched records, for a later load that will not have their rows. */
  spellOut({ lookups }: KeyedTable, cells: readonly Cell[]): Cell[] {
    const spelled = [...cells];
    for (const column of lookups.flatMap(({ columns }) => columns)) {
      const id = parseId(cells[column.index]?.trim() ?? '');
      const meaning = id && this.#meaningOf(objectsNamedBy(column), id);
      if (typeof meaning === 'string') spelled[column.index] = meaning;
    }
    return spelled;
  }

  #meaningOf(objects: readonly string[], id: string): string | Unresolved | undefined {
    const [meaning, rival] = objects.flatMap((object) => this.#meanings.get(object)?.get(id) ?? []);
    return rival ? ambiguous(id) : meaning;
  }
}

function idOf({ values }: KeyedTable, { cells }: Row): string | undefined {
  const column = values.find(({ field }) => field.name === 'Id');
  return column && parseId(cells[column.index]?.trim() ?? '');
}

/** The objects whose Ids a lookup's column holds, as `AccountId`, `Account.Id` and `Contact.AccountId` do. */
function objectsNamedBy({ field, by, composite }: Column): readonly string[] {
  const keys = by ?? composite?.flatMap(({ paths }) => (paths.length === 1 ? (paths[0]?.at(-1) ?? []) : []));
  if (!keys) return field.referenceTo;
  return [
    ...new Set(keys.flatMap((key) => (key.field.name === 'Id' ? key.object.name : key.field.referenceTo))),
  ];
}

function ambiguous(id: string): Unresolved {
  const problem = `${id} is the Id of a row that --upsert matched, and of another row or record too`;
  return { problem: `${problem}. Name the one you mean by its external Id`, isWellFormed: true };
}
