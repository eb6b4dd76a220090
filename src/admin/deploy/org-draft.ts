import { buildObjects } from '../../model/build-objects.ts';
import { buildOrg } from '../../model/build-org.ts';
import { fold } from '../../model/fold.ts';
import { newId } from '../../model/id.ts';
import { COMPONENT_KINDS, draftOf, type Metadata, type MetadataDraft } from '../../model/metadata.ts';
import { objectNamed, type Values } from '../../model/object.ts';
import { type Org, type OrgObject, type Row, rowsOf } from '../../model/org.ts';
import type { Sourced, Warning } from '../../model/project.ts';

export type Origin = Pick<Sourced<unknown>, 'file' | 'line'>;

export function placeOf({ file, line }: Origin): string {
  return line === undefined ? file : `${file} line ${line}`;
}

/** Setup records to load with one call. They refer only to records that exist, or to those of earlier steps. */
export interface Step {
  readonly object: OrgObject;
  readonly records: readonly { readonly place: string; readonly id: string; readonly values: Values }[];
}

/** A setup record as a project wants it. */
export interface Wanted {
  readonly origin: Origin;
  /** The row that is to have these values, if there is one already. */
  readonly row: Row | undefined;
  readonly values: Values;
}

/** An org that a deploy is changing in memory, and the steps that would do the same to the database. */
export class OrgDraft {
  readonly before: Org;
  readonly steps: Step[] = [];
  readonly warnings: Warning[] = [];
  readonly #foreseen = new Set<string>();
  #org: Org;

  constructor(org: Org) {
    this.before = org;
    this.#org = org;
  }

  get org(): Org {
    return this.#org;
  }

  warn({ file }: Origin, message: string): void {
    this.warnings.push({ file, message });
  }

  edit(change: (metadata: MetadataDraft) => void): void {
    const metadata = draftOf(this.#org.metadata);
    change(metadata);
    this.#org = { ...this.#org, metadata, objects: buildObjects(metadata.object) };
  }

  /** Plans a step for those of the records that would change. */
  save(object: OrgObject, wanted: readonly Wanted[]): void {
    const records = wanted
      .filter(
        ({ row, values }) => !row || Object.entries(values).some(([key, value]) => row.values[key] !== value),
      )
      .map(({ origin, row, values }) => ({
        place: placeOf(origin),
        id: row?.id ?? this.#newId(object),
        values,
      }));
    if (records.length === 0) return;
    this.steps.push({ object, records });
    this.#put(object, records);
  }

  /** Adds rows that need no step, because saving others makes them. */
  foresee(object: OrgObject, rows: readonly Values[]): void {
    if (rows.length === 0) return;
    const records = rows.map((values) => ({ id: this.#newId(object), values }));
    for (const { id } of records) this.#foreseen.add(id);
    this.#put(object, records);
  }

  /** Before a step may refer to a row that was only foreseen, the real row must be given its Id. */
  claim(object: OrgObject, rows: readonly { readonly origin: Origin; readonly row: Row }[]): void {
    const records = rows
      .filter(({ row }) => this.#foreseen.delete(row.id))
      .map(({ origin, row }) => ({ place: placeOf(origin), id: row.id, values: row.values }));
    if (records.length > 0) this.steps.push({ object, records });
  }

  #newId(object: OrgObject): string {
    return newId(objectNamed(this.#org.objects, object).prefix);
  }

  #put(object: OrgObject, records: readonly Omit<Row, 'seq'>[]): void {
    const rows = new Map(rowsOf(this.#org, object).map((row) => [row.id, row]));
    let lastSeq = [...rows.values()].reduce((last, { seq }) => Math.max(last, seq), 0);
    for (const { id, values } of records) {
      const old = rows.get(id);
      rows.set(id, { seq: old?.seq ?? ++lastSeq, id, values: { ...old?.values, ...values, Id: id } });
    }
    this.#org = buildOrg({ ...this.#org, rows: new Map(this.#org.rows).set(object, [...rows.values()]) });
  }
}

/** Items by a name that is compared without case. Of two with one name, the last is kept. */
export function byName<Item>(items: Iterable<Item>, nameOf: (item: Item) => string): Map<string, Item> {
  return new Map([...items].map((item) => [fold(nameOf(item)), item]));
}

/** The edit that makes a draft equal to `metadata`. */
export function replaceWith(metadata: Metadata): (draft: MetadataDraft) => void {
  return (draft) => {
    for (const kind of COMPONENT_KINDS) {
      const components: Map<string, unknown> = draft[kind];
      components.clear();
      for (const [name, component] of metadata[kind]) components.set(name, component);
    }
  };
}
