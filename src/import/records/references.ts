import { LRUCache } from 'lru-cache';
import { quote } from '../../model/errors.ts';
import { and, type Filter, isIn } from '../../model/filter.ts';
import { parseId } from '../../model/id.ts';
import { type Field, fieldNamed, objectNamed } from '../../model/object.ts';
import { findIds } from '../../records/find-by.ts';
import type { Writer } from '../../records/writer.ts';
import { readCell, whyUnreadable } from './cells.ts';
import type { Column, Lookup } from './columns.ts';
import type { Key } from './headers.ts';
import type { Cell, Row, Table } from './table.ts';

export interface Unresolved {
  readonly problem: string;
}

/** The records that one cell could mean. */
type Candidates = readonly string[] | Unresolved;

const CACHED_IDS = 200_000;
const RECORD_TYPE_MACRO = /^\$R\{RecordType\.(\w+)\.(\w+)\}$/i;

/** Turns lookup cells into Ids, within one transaction. */
export class References {
  readonly #writer: Writer;
  readonly #mentions: ReadonlySet<string>;
  /** The tree records that something points to. One that failed has no Id. */
  readonly #named = new Map<string, { path: string; id: string | undefined }[]>();
  readonly #found = new LRUCache<string, readonly string[]>({
    maxSize: CACHED_IDS,
    sizeCalculation: (ids) => ids.length || 1,
  });

  constructor(writer: Writer, mentions: ReadonlySet<string>) {
    this.#writer = writer;
    this.#mentions = mentions;
  }

  remember({ file }: Table, { referenceId }: Row, id: string | undefined): void {
    if (referenceId === undefined || !this.#mentions.has(referenceId)) return;
    this.#named.set(referenceId, [...(this.#named.get(referenceId) ?? []), { path: file.path, id }]);
  }

  /** Call it before each table: the last one may have added or renamed what was looked up. */
  forgetLookups(): void {
    this.#found.clear();
  }

  /** What `@name` means in a table. Its own file comes first, as every exported tree has an `AccountRef1`. */
  named({ file }: Table, name: string): string | Unresolved {
    const all = this.#named.get(name) ?? [];
    const own = all.filter(({ path }) => path === file.path);
    const [record, twin] = own.length > 0 ? own : all;
    if (!record) return { problem: `no record in this load has the referenceId ${quote(name)}` };
    if (twin) return { problem: `several records have the referenceId ${quote(name)}` };
    return record.id ?? { problem: `it points to ${quote(name)}, which failed` };
  }

  /** The value of a lookup for each row. */
  async resolve(
    table: Table,
    lookup: Lookup,
    rows: readonly Pick<Row, 'cells'>[],
  ): Promise<(Cell | Unresolved)[]> {
    const readers: [Column, (cell: string) => Candidates][] = [];
    for (const column of lookup.columns) {
      const cells = new Set(rows.map((row) => row.cells[column.index] ?? ''));
      cells.delete('');
      readers.push([
        column,
        await (column.by ? this.#byKey(table, column, column.by, cells) : this.#byId(table, column, cells)),
      ]);
    }
    return rows.map(({ cells }) => {
      let blank: null | undefined;
      let ids: readonly string[] | undefined;
      let last = '';
      for (const [{ index }, read] of readers) {
        const cell = cells[index];
        if (cell === null) blank = null;
        if (!cell) continue;
        const found = read(cell);
        if ('problem' in found) return found;
        ids = ids ? ids.filter((id) => found.includes(id)) : found;
        last = cell;
      }
      if (!ids) return blank;
      if (ids.length > 1)
        return { problem: `${quote(last)} matches ${ids.length} records. Use the Id or a unique field` };
      return (
        ids[0] ?? {
          problem: `${lookup.columns.map(({ header }) => header).join(' and ')} name different records`,
        }
      );
    });
  }

  async #byId(
    table: Table,
    column: Column,
    cells: ReadonlySet<string>,
  ): Promise<(cell: string) => Candidates> {
    const recordTypeIn = (cell: string): string | undefined => {
      const [, object, name] = RECORD_TYPE_MACRO.exec(cell) ?? [];
      return object?.toLowerCase() === table.object.name.toLowerCase() ? name : undefined;
    };
    const object = objectNamed(this.#writer.org.objects, 'RecordType');
    const names =
      column.field.name === 'RecordTypeId' ? [...cells].flatMap((cell) => recordTypeIn(cell) ?? []) : [];
    const recordType = await this.#byKey(
      table,
      column,
      [{ object, field: fieldNamed(object, 'DeveloperName') }],
      new Set(names),
    );

    return (cell) => {
      const id = cell.startsWith('@') ? this.named(table, cell.slice(1)) : parseId(cell.trim());
      if (id) return typeof id === 'string' ? [id] : id;
      const name = recordTypeIn(cell);
      return name ? recordType(name) : { problem: whyUnreadable(column.field, cell) };
    };
  }

  async #byKey(
    table: Table,
    column: Column,
    keys: readonly Key[],
    cells: ReadonlySet<string>,
  ): Promise<(cell: string) => Candidates> {
    const cacheKey = (cell: string): string => `${column.index} ${cell}`;
    const found = new Map<string, readonly string[]>();
    const missing: string[] = [];
    for (const cell of cells) {
      const ids = this.#found.get(cacheKey(cell));
      if (ids) found.set(cell, ids);
      else missing.push(cell);
    }
    for (const key of missing.length > 0 ? keys : []) {
      const values = missing.map((cell) => keyValue(key.field, cell));
      const where = scopeOf(table, column.field, key);
      const ids = await findIds(this.#writer, key.object.name, key.field.name, values.filter(Boolean), where);
      for (const [index, cell] of missing.entries()) {
        const matches = ids.get(values[index] ?? '');
        if (matches?.length) found.set(cell, [...(found.get(cell) ?? []), ...matches]);
      }
    }
    for (const cell of missing) this.#found.set(cacheKey(cell), found.get(cell));
    return (cell) => found.get(cell) ?? { problem: noSuch(keys, cell) };
  }
}

function keyValue(field: Field, cell: string): string {
  return String(readCell(field, cell, { dateOrder: 'mdy', decimal: 'point' }) ?? '');
}

/** Which records of the target a lookup can mean, where names repeat among those that it cannot. */
function scopeOf({ object }: Table, lookup: Field, key: Key): Filter {
  if (key.object.name === 'RecordType') return isIn('SobjectType', [object.name]);
  if (key.object.name !== 'Group') return and();
  if (lookup.name === 'OwnerId' || lookup.name === 'QueueId') return isIn('Type', ['Queue']);
  return lookup.name === 'GroupId' ? isIn('Type', ['Regular', 'Queue']) : and();
}

function noSuch(keys: readonly Key[], cell: string): string {
  const nouns = keys.map(({ object }) => (object.custom ? object.name : object.label.toLowerCase()));
  const field = keys[0]?.field.name;
  return `no ${nouns.join(' or ')} ${field === 'Username' ? '' : `with ${field} `}${quote(cell)}`;
}
