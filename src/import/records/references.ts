import { LRUCache } from 'lru-cache';
import { quote } from '../../model/errors.ts';
import { and, type Filter, isIn } from '../../model/filter.ts';
import { parseId } from '../../model/id.ts';
import { type Field, fieldNamed, objectNamed, type SObject } from '../../model/object.ts';
import { findIds } from '../../records/find-by.ts';
import { findIdsByComposite } from '../../records/find-by-composite.ts';
import type { Writer } from '../../records/writer.ts';
import type { Aliases } from './aliases.ts';
import { readCell, whyUnreadable } from './cells.ts';
import type { Column, Lookup } from './columns.ts';
import type { Key } from './headers.ts';
import type { Cell, Row, Table } from './table.ts';

export interface Unresolved {
  readonly problem: string;
  /** The cells were understood, and name no one record. */
  readonly isWellFormed?: boolean;
}

/** The records that one cell could mean. */
type Candidates = readonly string[] | Unresolved;

/** Finds the records of one object that cells could mean. */
type Search = (cells: readonly string[]) => Promise<ReadonlyMap<string, readonly string[]>>;

const CACHED_IDS = 200_000;
const RECORD_TYPE_MACRO = /^\$R\{RecordType\.(\w+)\.(\w+)\}$/i;

/** Turns lookup cells into Ids, within one transaction. */
export class References {
  readonly aliases: Aliases;
  readonly #writer: Writer;
  readonly #mentions: ReadonlySet<string>;
  /** The tree records that something points to. One that failed has no Id. */
  readonly #named = new Map<string, { path: string; id: string | undefined }[]>();
  readonly #found = new LRUCache<string, readonly string[]>({
    maxSize: CACHED_IDS,
    sizeCalculation: (ids) => ids.length || 1,
  });

  constructor(writer: Writer, mentions: ReadonlySet<string>, aliases: Aliases) {
    this.aliases = aliases;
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
    const found = rows.map((): Candidates | undefined => undefined);
    // A composite key costs a scan, so it is asked only about rows that the other columns leave open.
    for (const column of lookup.columns.toSorted((a, b) => Number(!!a.composite) - Number(!!b.composite))) {
      const cells = rows.map(({ cells }, index) => {
        const known = found[index];
        const isSettled = known && ('problem' in known || (column.composite && known.length === 1));
        return (!isSettled && cells[column.index]) || '';
      });
      const aliases = await this.aliases.translate(column, cells);
      const meant = cells.map((cell) => aliases.get(cell) ?? cell);
      const asked = meant.filter((cell) => typeof cell === 'string').filter(Boolean);
      const read = await this.#readerOf(table, column, new Set(asked));
      for (const [index, cell] of meant.entries()) {
        if (!cell) continue;
        const [known, ids] = [found[index], typeof cell === 'string' ? read(cell) : cell];
        found[index] =
          !known || 'problem' in known || 'problem' in ids ? ids : known.filter((id) => ids.includes(id));
      }
    }
    return rows.map(({ cells }, row) => {
      const ids = found[row];
      if (ids && 'problem' in ids) return ids;
      if (ids?.length === 1) return ids[0];
      const given = lookup.columns.map(({ index }) => cells[index]);
      if (!ids) return given.includes(null) ? null : undefined;
      const problem =
        ids.length > 1
          ? `${quote(given.findLast(Boolean) ?? '')} matches ${ids.length} records. Use the Id or a unique field`
          : `${lookup.columns.map(({ header }) => header).join(' and ')} name different records`;
      return { problem, isWellFormed: true };
    });
  }

  #readerOf(table: Table, column: Column, cells: ReadonlySet<string>): Promise<(cell: string) => Candidates> {
    const { by, composite } = column;
    if (by) return this.#byKey(table, column, by, cells);
    if (!composite) return this.#byId(table, column, cells);
    const searches = composite.map(({ object, paths }): Search => {
      const where = scopeOf(table, column.field, object);
      return (missing) => findIdsByComposite(this.#writer, object, paths, missing, where);
    });
    const key = column.header.replace(/^\w+\./, '');
    return this.#search(column, cells, searches, (cell) => noSuch(composite, key, cell));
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

  #byKey(
    table: Table,
    column: Column,
    keys: readonly Key[],
    cells: ReadonlySet<string>,
  ): Promise<(cell: string) => Candidates> {
    const searches = keys.map(
      ({ object, field }): Search =>
        async (missing) => {
          const values = missing.map((cell) => keyValue(field, cell));
          const where = scopeOf(table, column.field, object);
          const ids = await findIds(this.#writer, object.name, field.name, values.filter(Boolean), where);
          return new Map(missing.map((cell, index) => [cell, ids.get(values[index] ?? '') ?? []]));
        },
    );
    return this.#search(column, cells, searches, (cell) => noSuch(keys, keys[0]?.field.name, cell));
  }

  async #search(
    column: Column,
    cells: ReadonlySet<string>,
    searches: readonly Search[],
    whyNone: (cell: string) => string,
  ): Promise<(cell: string) => Candidates> {
    const cacheKey = (cell: string): string => `${column.index} ${cell}`;
    const found = new Map<string, readonly string[]>();
    const missing: string[] = [];
    for (const cell of cells) {
      const ids = this.#found.get(cacheKey(cell));
      if (ids) found.set(cell, ids);
      else missing.push(cell);
    }
    for (const search of missing.length > 0 ? searches : []) {
      for (const [cell, matches] of await search(missing))
        if (matches.length > 0) found.set(cell, [...(found.get(cell) ?? []), ...matches]);
    }
    for (const cell of missing) this.#found.set(cacheKey(cell), found.get(cell));
    return (cell) => found.get(cell) ?? { problem: whyNone(cell), isWellFormed: true };
  }
}

function keyValue(field: Field, cell: string): string {
  return String(readCell(field, cell, { dateOrder: 'mdy', decimal: 'point' }) ?? '');
}

/** Which records of the target a lookup can mean, where names repeat among those that it cannot. */
function scopeOf({ object }: Table, lookup: Field, target: SObject): Filter {
  if (target.name === 'RecordType') return isIn('SobjectType', [object.name]);
  if (target.name !== 'Group') return and();
  if (lookup.name === 'OwnerId' || lookup.name === 'QueueId') return isIn('Type', ['Queue']);
  return lookup.name === 'GroupId' ? isIn('Type', ['Regular', 'Queue']) : and();
}

function noSuch(keys: readonly { object: SObject }[], field: string | undefined, cell: string): string {
  const nouns = keys.map(({ object }) => (object.custom ? object.name : object.label.toLowerCase()));
  return `no ${nouns.join(' or ')} ${field === 'Username' ? '' : `with ${field} `}${quote(cell)}`;
}
