import { quote, RowcauseError } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { type Field, findNamed } from '../../model/object.ts';
import { parseValue } from '../../model/value.ts';
import { findIds } from '../../records/find-by.ts';
import type { RecordInput } from '../../records/write/batch.ts';
import type { Writer } from '../../records/writer.ts';
import type { Mapping } from './columns.ts';
import type { Unresolved } from './references.ts';
import { FileError, type Table, type Warn } from './table.ts';

export interface KeyedTable extends Table, Mapping {
  /** What `--upsert` matches its rows by. */
  readonly key?: Field;
}

/** The field that `--upsert` matches each table's rows by. A table whose object has none is loaded as usual. */
export function upsertKeys<T extends Table & Mapping>(
  tables: readonly T[],
  name: string | undefined,
  warn: Warn,
): (T & KeyedTable)[] {
  if (name === undefined || name.toLowerCase() === 'id') return [...tables];
  if (tables.length > 0 && !tables.some(({ object }) => findNamed(object.fields, name))) {
    const objects = [...new Set(tables.map(({ object }) => object.name))].join(' or ');
    throw new RowcauseError('BAD_USER_INPUT', `--upsert: there is no field ${quote(name)} on ${objects}`);
  }
  return tables.map((table) => {
    const { file, object, values } = table;
    const key = findNamed(object.fields, name);
    if (!key) warn(file, `${object.name} has no field ${quote(name)}, so --upsert does not apply to it`);
    else if (!key.externalId && !key.unique)
      throw new FileError(
        file,
        `${key.name} is neither an external Id nor unique, so --upsert cannot use it`,
      );
    else if (!values.some(({ field }) => field === key))
      throw new FileError(file, `it has no column ${key.name} for --upsert to match by`);
    return { ...table, key };
  });
}

/** Finds the stored record of each row of one table, by its external Id. */
export class Matcher {
  readonly #writer: Writer;
  readonly #object: string;
  readonly key: Field;
  readonly #lines = new Map<string, number>();

  constructor(writer: Writer, object: string, key: Field) {
    this.#writer = writer;
    this.#object = object;
    this.key = key;
  }

  /** For each row, the Id of the record to update, or undefined for a row that matches none. */
  async match(
    rows: readonly { line: number; record: RecordInput }[],
  ): Promise<(string | Unresolved | undefined)[]> {
    const { name, caseSensitive, unique } = this.key;
    const values = rows.map(({ record }) => keyIn(record, this.key));
    const found = await findIds(this.#writer, this.#object, name, values.filter(Boolean));
    const givenIds = rows.flatMap(({ record: { Id } }) => (typeof Id === 'string' ? Id : []));
    const stored =
      givenIds.length > 0 ? await findIds(this.#writer, this.#object, 'Id', givenIds) : undefined;

    return rows.map(({ line, record: { Id } }, index) => {
      const value = values[index];
      if (!value) return { problem: 'it is blank, and --upsert matches rows by it' };
      const folded = unique && caseSensitive ? value : fold(value);
      const first = this.#lines.get(folded);
      if (first !== undefined) return { problem: `${quote(value)} is also on line ${first}` };
      this.#lines.set(folded, line);
      const [id, ...others] = found.get(value) ?? [];
      if (typeof Id === 'string' && stored?.has(Id)) {
        const isOthers = id !== undefined && id !== Id && !others.includes(Id);
        return isOthers ? { problem: `${quote(value)} belongs to ${id}, and this row's Id is ${Id}` } : Id;
      }
      if (others.length === 0) return id;
      return { problem: `${quote(value)} matches ${others.length + 1} records. Give this row the Id of one` };
    });
  }
}

/** Empty for a blank. */
export function keyIn(record: RecordInput, { name, storage }: Field): string {
  return String(parseValue(storage, record[name] ?? null) ?? '');
}
