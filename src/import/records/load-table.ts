import { isAdministrator } from '../../access/permissions.ts';
import type { Field } from '../../model/object.ts';
import { type SaveResult, saveRecords } from '../../records/save.ts';
import { viewerIn, type Writer } from '../../records/writer.ts';
import { whyUnreadable } from './cells.ts';
import type { Lookup } from './columns.ts';
import { type Judged, verdictsOn } from './limits.ts';
import type { Notation } from './notation.ts';
import { Notes, type Withdrawn } from './notes.ts';
import type { References, Unresolved } from './references.ts';
import { skipReason } from './skipped-rows.ts';
import { Spool } from './spool.ts';
import type { Cell, LoadError, Row } from './table.ts';
import { type KeyedTable, Matcher } from './upsert.ts';

const BATCH_ROWS = 5000;

/** A table, with all that is known before its first row is read. */
export interface Step extends KeyedTable {
  readonly notation: Notation;
  /** The lookups that are set when every table's records are there. */
  readonly later: ReadonlySet<Lookup>;
}

/** What went wrong with rows, by their number in their table. */
export type Failures = Map<number, LoadError[]>;

/** A row on its way to being a record. */
interface Draft extends Row {
  readonly number: number;
  readonly record: Record<string, unknown>;
}

/** One table's part in one try at a load. */
export class TableLoad {
  readonly step: Step;
  readonly failures: Failures;
  readonly skipped = new Map<string, number>();
  readonly notes: Notes;
  loaded = 0;
  readonly #writer: Writer;
  readonly #references: References;
  readonly #waiting = new Spool<Draft>();

  /** The rows in `failures` are known to fail, and are left out. */
  constructor(writer: Writer, references: References, step: Step, failures: Failures = new Map()) {
    this.step = step;
    this.failures = new Map(failures);
    this.notes = new Notes(writer, step);
    this.#writer = writer;
    this.#references = references;
  }

  /** Saves the rows without their later lookups. Yields after each batch how much of the file is done. */
  async *saveRows(): AsyncGenerator<number> {
    const { step } = this;
    const later = [...step.later].flatMap(({ columns }) => columns.map(({ index }) => index));
    const waits = (draft: Draft, { columns }: Lookup): boolean =>
      columns.some(({ index }) => draft.cells[index]);
    const matcher = step.key && new Matcher(this.#writer, step.object.name, step.key);
    this.#references.forgetLookups();

    for await (const { drafts, withdrawn, done } of readAhead(this.#drafts())) {
      await this.notes.addWithdrawn(withdrawn);
      if (matcher) await this.#match(matcher, drafts);
      for (const lookup of step.lookups) {
        await this.#resolve(
          lookup,
          step.later.has(lookup) ? drafts.filter((draft) => !waits(draft, lookup)) : drafts,
        );
      }
      const waiting = drafts.filter(({ cells }) => later.some((index) => cells[index]));
      const stamps = waiting.map(({ record }) => takeStamps(record));
      const ids = await this.#save(drafts);
      for (const draft of drafts) this.#references.remember(step, draft, ids.get(draft));
      if (matcher) this.#disown(drafts);
      this.loaded += ids.size;
      await this.notes.addRepeats([...ids.keys()]);
      await this.#waiting.add(
        waiting.flatMap((draft, position) => {
          const cells = draft.cells.map((cell, index): Cell => (later.includes(index) ? cell : null));
          return ids.has(draft)
            ? { ...draft, cells, record: { Id: ids.get(draft), ...stamps[position] } }
            : [];
        }),
      );
      yield done;
    }
    this.#references.aliases.finish(step);
  }

  /** Sets the later lookups. A row that fails here has been saved already, so the caller must roll back. */
  async *saveLaterLookups(): AsyncGenerator<void> {
    this.#references.forgetLookups();
    for await (const drafts of this.#waiting.batches()) {
      for (const lookup of this.step.later) {
        await this.#resolve(
          lookup,
          drafts.filter(({ cells }) => lookup.columns.some(({ index }) => cells[index])),
        );
      }
      await this.#save(drafts);
      yield;
    }
  }

  async close(): Promise<void> {
    await this.#waiting.discard();
  }

  async *#drafts(): AsyncGenerator<{ drafts: Draft[]; withdrawn: Withdrawn[]; done: number }> {
    const { step } = this;
    const whySkipped = skipReason(step);
    let drafts: Draft[] = [];
    let withdrawn: Withdrawn[] = [];
    let number = 0;
    for await (const { rows, done } of step.read()) {
      await step.notation.settle(rows);
      for (const row of rows) {
        const verdicts = verdictsOn(step, row);
        const [derived, skip] = [whySkipped(row), verdicts.find((verdict) => verdict.kind === 'skip')];
        const reason = skip?.reason ?? derived;
        if (reason) this.skipped.set(reason, (this.skipped.get(reason) ?? 0) + 1);
        else drafts.push(this.#draft(row, number, verdicts));
        if (skip && !derived) withdrawn.push({ ...row, header: skip.header });
        number++;
        if (drafts.length + withdrawn.length < BATCH_ROWS) continue;
        yield { drafts, withdrawn, done };
        [drafts, withdrawn] = [[], []];
      }
    }
    yield { drafts, withdrawn, done: 1 };
  }

  #draft({ line, cells, referenceId, problem }: Row, number: number, verdicts: readonly Judged[]): Draft {
    const draft: Draft = { line, cells, referenceId, number, record: {} };
    if (this.failures.has(number)) return draft;
    if (problem) this.#fail(draft, null, problem);
    for (const column of problem ? [] : this.step.values) {
      const cell = cells[column.index];
      const value = cell && this.step.notation.read(column, cell);
      if (cell && value === undefined)
        this.#fail(draft, column.field.name, whyUnreadable(column.field, cell));
      else if (value !== undefined) draft.record[column.field.name] = value;
    }
    for (const verdict of verdicts) {
      if (verdict.kind === 'fail') this.#fail(draft, verdict.header, verdict.message);
      if (verdict.kind !== 'deactivate') continue;
      draft.record.IsActive = false;
      this.notes.add('frozen', line, verdict.header, 'this user is frozen, and so was loaded as inactive');
    }
    return draft;
  }

  /** Gives each row the Id of the record that has its external Id. */
  async #match(matcher: Matcher, all: readonly Draft[]): Promise<void> {
    const drafts = this.#stillGood(all);
    const matches = await matcher.match(drafts);
    for (const [index, draft] of drafts.entries()) {
      const [match, { Id }] = [matches[index], draft.record];
      if (typeof match === 'object') this.#fail(draft, matcher.key.name, match.problem);
      if (typeof match !== 'string') continue;
      if (Id && Id !== match) {
        this.#references.aliases.add(this.step, draft, match);
        this.notes.add(
          'other Id',
          draft.line,
          'Id',
          `the record that this row matches keeps its Id, ${match}`,
        );
      }
      draft.record.Id = match;
    }
    this.#disown(all);
    await this.#references.aliases.checkInTime(this.step, all);
  }

  /** A failed row may not be the stored record that has its Id, so nothing may point to that in its place. */
  #disown(drafts: readonly Draft[]): void {
    for (const draft of drafts)
      if (this.failures.has(draft.number)) this.#references.aliases.add(this.step, draft);
  }

  async #resolve(lookup: Lookup, all: readonly Draft[]): Promise<void> {
    const drafts = this.#stillGood(all);
    const values = await this.#references.resolve(this.step, lookup, drafts);
    for (const [index, draft] of drafts.entries()) {
      const value = values[index];
      const absence = this.#formerUser(lookup.field, value);
      if (absence) {
        const outcome = `so it was left out, and a new record has ${this.#writer.user.username}`;
        this.notes.add(lookup.field.name, draft.line, lookup.field.name, `${absence}, ${outcome}`);
      } else if (value && typeof value === 'object') this.#fail(draft, lookup.field.name, value.problem);
      else if (value !== undefined) draft.record[lookup.field.name] = value;
    }
  }

  /** Why an audit field names nobody here, if it does. Exports are full of people who have left. */
  #formerUser({ writable }: Field, value: Cell | Unresolved): string | undefined {
    if (writable !== 'load' || !value) return undefined;
    if (typeof value === 'object') return value.isWellFormed ? value.problem : undefined;
    return this.#writer.org.users.has(value) ? undefined : `no user has the Id ${value}`;
  }

  /** The Ids of those that were saved. */
  async #save(all: readonly Draft[]): Promise<Map<Draft, string>> {
    const drafts = this.#stillGood(all);
    const records = drafts.map(({ record }) => record);
    const { object, isExport: restore } = this.step;
    const request = { operation: 'load', object: object.name, records, restore, allOrNone: false } as const;
    const results: SaveResult[] = records.length > 0 ? await saveRecords(this.#writer, request) : [];
    if (object.name === 'User') stayAdministrator(this.#writer);
    const ids = new Map<Draft, string>();
    for (const [index, draft] of drafts.entries()) {
      const { success, id, errors = [] } = results[index] ?? {};
      if (success && id) ids.set(draft, id);
      for (const { fields, message } of errors) {
        const lead = `${fields[0]}: `;
        this.#fail(draft, fields[0] ?? null, message.startsWith(lead) ? message.slice(lead.length) : message);
      }
    }
    return ids;
  }

  #stillGood(drafts: readonly Draft[]): readonly Draft[] {
    return this.failures.size === 0 ? drafts : drafts.filter(({ number }) => !this.failures.has(number));
  }

  #fail({ number, line }: Draft, field: string | null, message: string): void {
    const error = { file: this.step.file.name, line, field, message };
    this.failures.set(number, [...(this.failures.get(number) ?? []), error]);
  }
}

/** They go with a record's last save, which would otherwise mark it as modified now. */
function takeStamps(record: Draft['record']): Draft['record'] {
  const { LastModifiedDate, LastModifiedById } = record;
  Object.assign(record, { LastModifiedDate: undefined, LastModifiedById: undefined });
  return { LastModifiedDate, LastModifiedById };
}

/** A file may retire the administrator who is loading it. The core sees to it that another is left. */
function stayAdministrator(writer: Writer): void {
  if (viewerIn(writer).isAdmin) return;
  Object.assign(writer, { user: [...writer.org.users.values()].find(isAdministrator) });
}

/** Makes the next item while the caller works on this one: parsing overlaps with the database's work. */
async function* readAhead<T>(source: AsyncGenerator<T>): AsyncGenerator<T> {
  const start = (): Promise<IteratorResult<T>> => {
    const next = source.next();
    // It is awaited later, and must not count as unhandled meanwhile.
    next.catch(() => {});
    return next;
  };
  try {
    for (let item = await start(); !item.done; ) {
      const next = start();
      yield item.value;
      item = await next;
    }
  } finally {
    await source.return(undefined);
  }
}
