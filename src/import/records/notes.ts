import { plural } from '../../admin/words.ts';
import { quote } from '../../model/errors.ts';
import { findIds } from '../../records/find-by.ts';
import type { RecordInput } from '../../records/write/batch.ts';
import type { Writer } from '../../records/writer.ts';
import { givesAccess } from './limits.ts';
import type { Row } from './table.ts';
import { type KeyedTable, keyIn } from './upsert.ts';

/** A row that is skipped because its column `header` says that it has ended. */
export interface Withdrawn extends Row {
  readonly header: string;
}

/** The warnings about rows of one table. Each kind is told once, by its first row. */
export class Notes {
  readonly #writer: Writer;
  readonly #table: KeyedTable;
  readonly #kinds = new Map<string, { first: string; more: number }>();

  constructor(writer: Writer, table: KeyedTable) {
    this.#writer = writer;
    this.#table = table;
  }

  add(kind: string, line: number, field: string, message: string): void {
    const noted = this.#kinds.get(kind);
    if (noted) noted.more++;
    else this.#kinds.set(kind, { first: `line ${line}, ${field}: ${message}`, more: 0 });
  }

  /** Looks, among rows that have been saved, for the first whose external Id another record has too. */
  async addRepeats(saved: readonly { line: number; record: RecordInput }[]): Promise<void> {
    const { object, values, key, isExport } = this.#table;
    for (const { field } of isExport ? [] : values) {
      const kind = `repeated ${field.name}`;
      if (!field.externalId || field.unique || field === key || this.#kinds.has(kind)) continue;
      const keys = saved.map(({ record }) => keyIn(record, field));
      const found = await findIds(this.#writer, object.name, field.name, keys.filter(Boolean));
      const repeat = saved.find(({ record }) => found.get(keyIn(record, field))?.[1]);
      if (!repeat) continue;
      const message = `the external Id ${quote(keyIn(repeat.record, field))} repeats`;
      this.add(
        kind,
        repeat.line,
        field.name,
        `${message}. To update records by it, pass --upsert ${field.name}`,
      );
    }
  }

  /** A load deletes nothing, so what an earlier one stored outlives a row that says that it has ended. */
  async addWithdrawn(rows: readonly Withdrawn[]): Promise<void> {
    const { object } = this.#table;
    const [stayers, message] = givesAccess(object)
      ? [rows, `if this ${object.name} was loaded before, it still gives access`]
      : [await this.#stored(rows), 'this record was loaded before, and stays'];
    for (const { line, header } of stayers)
      this.add('withdrawn', line, header, `${message}: a load deletes nothing`);
  }

  messages(): string[] {
    return [...this.#kinds.values()].map(({ first, more }) =>
      more > 0 ? `${first}. Likewise on ${plural(more, 'more row')}` : first,
    );
  }

  async #stored(rows: readonly Withdrawn[]): Promise<Withdrawn[]> {
    const { object, values, key } = this.#table;
    const column = values.find(({ field }) => (key ? field === key : field.name === 'Id'));
    if (!column || rows.length === 0) return [];
    const cellOf = ({ cells }: Row): string => cells[column.index] ?? '';
    const stored = await findIds(this.#writer, object.name, column.field.name, rows.map(cellOf));
    return rows.filter((row) => stored.has(cellOf(row)));
  }
}
