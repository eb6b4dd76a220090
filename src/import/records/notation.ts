import { quote } from '../../model/errors.ts';
import type { Field, Value } from '../../model/object.ts';
import { type Locale, readCell } from './cells.ts';
import type { Column } from './columns.ts';
import { readMoment, timeZoneNamed } from './dates.ts';
import type { ReadOptions } from './options.ts';
import { type Cell, FileError, type Row, type Table, type Warn } from './table.ts';

/** Month first and a decimal point, or day first and a decimal comma. A column follows one or the other. */
type Style = 'us' | 'european';

const LOCALES: Readonly<Record<Style, Locale>> = {
  us: { dateOrder: 'mdy', decimal: 'point' },
  european: { dateOrder: 'dmy', decimal: 'comma' },
};

/** What a whole column shows of its style. */
interface Evidence {
  readonly styles: Set<Style>;
  ambiguous?: { readonly cell: string; readonly line: number };
}

/** Forms that mean the same everywhere and that the core reads as they are, which is most cells of most files. */
const PLAIN_NUMBER = /^-?\d{1,30}(?:\.(?:\d\d?|\d{4,30}))?$/;
const MAY_BE_AMBIGUOUS = { number: /[.,]\d{3}(?!\d)/, date: /^\s*\d\d?[-/.] ?\d/ };

/**
 * Reads the cells of one table. `13/1/2024` and `12,5` can mean only one thing. `2/1/2024` and `1.234` mean
 * what the rest of their column shows, so the first of them sets off one pass over the whole file.
 */
export class Notation {
  readonly #table: Table;
  readonly #options: ReadOptions;
  readonly #warn: Warn;
  readonly #locales: Readonly<Record<Style, Locale>>;
  /** The columns whose style matters. */
  readonly #styled: readonly Column[];
  /** Those of them whose style was not given. */
  readonly #open: readonly Column[];
  #styles: Map<Column, Style> | undefined;

  constructor(table: Table, columns: readonly Column[], options: ReadOptions, warn: Warn) {
    const { dateOrder, decimal } = options;
    const timeZone = options.timeZone === undefined ? undefined : timeZoneNamed(options.timeZone);
    this.#table = table;
    this.#options = options;
    this.#warn = warn;
    const given = { timeZone, ...(dateOrder && { dateOrder }), ...(decimal && { decimal }) };
    this.#locales = { us: { ...LOCALES.us, ...given }, european: { ...LOCALES.european, ...given } };
    this.#styled = columns.filter(({ field }) => isDated(field) || isNumeric(field));
    this.#open = this.#styled.filter(({ field }) => !(isDated(field) ? dateOrder : decimal));
  }

  /** Call it on rows before their cells are read. It refuses a column whose style cannot be told. */
  async settle(rows: readonly Row[]): Promise<void> {
    const isOpen = (column: Column): boolean =>
      rows.some(({ cells }) => this.#isAmbiguous(column, cells[column.index] ?? ''));
    if (this.#styles || !this.#open.some(isOpen)) return;
    const evidence = await this.#survey();
    this.#styles = new Map();
    for (const column of this.#open) this.#styles.set(column, this.#choose(column, evidence));
  }

  /** A filled cell's value. Undefined if it is not one of its field's type. */
  read(column: Column, cell: string): Value | undefined {
    const { field } = column;
    if (isNumeric(field) && this.#options.decimal !== 'comma' && PLAIN_NUMBER.test(cell)) return cell;
    if (field.storage === 'datetime' && !cell.endsWith('Z')) this.#noteZone(column, cell);
    const style = this.#styles?.get(column) ?? 'us';
    const value = readCell(field, cell, this.#locales[style]);
    return value === undefined
      ? readCell(field, cell, this.#locales[style === 'us' ? 'european' : 'us'])
      : value;
  }

  /** A row's cells, with those that need their column or an option rewritten to mean the same without. */
  spellOut(cells: readonly Cell[]): Cell[] {
    const spelled = [...cells];
    const { decimal, timeZone } = this.#options;
    for (const column of this.#styled) {
      const cell = cells[column.index];
      const isLocalTime = timeZone !== undefined && column.field.storage === 'datetime';
      const value = cell && (isLocalTime || this.#isAmbiguous(column, cell)) && this.read(column, cell);
      if (!value) continue;
      // A fourth decimal cannot be a thousand. The given mark stays, as the option may be given again.
      const text = String(value).replace(/\.\d{3}$/, '$&0');
      spelled[column.index] = isNumeric(column.field) && decimal === 'comma' ? text.replace('.', ',') : text;
    }
    return spelled;
  }

  #isAmbiguous({ field }: Column, cell: string): boolean {
    if (!MAY_BE_AMBIGUOUS[isNumeric(field) ? 'number' : 'date'].test(cell)) return false;
    const [us, european] = readingsOf(field, cell);
    return us !== undefined && european !== undefined && us !== european;
  }

  async #survey(): Promise<Map<Column, Evidence>> {
    const evidence = new Map(this.#open.map((column): [Column, Evidence] => [column, { styles: new Set() }]));
    for await (const { rows } of this.#table.read()) {
      for (const [{ field, index }, found] of evidence) {
        for (const { cells, line, problem } of rows) {
          const cell = cells[index];
          if (!cell || problem || /^\d{4}-|^\d+$/.test(cell)) continue;
          const [us, european] = readingsOf(field, cell);
          if (us === european) continue;
          if (us === undefined || european === undefined) found.styles.add(us ? 'us' : 'european');
          else found.ambiguous ??= { cell, line };
        }
      }
    }
    return evidence;
  }

  #choose(column: Column, evidence: ReadonlyMap<Column, Evidence>): Style {
    const { styles, ambiguous } = evidence.get(column) ?? {};
    if (!styles || !ambiguous) return 'us';
    const { cell, line } = ambiguous;
    const [style, rival] = styles.size > 0 ? styles : this.#usualStyles(column.field, cell, evidence);
    if (style && !rival) return style;
    const [us, european] = readingsOf(column.field, cell);
    const options = isNumeric(column.field)
      ? '--decimal point or --decimal comma'
      : '--date-order mdy or --date-order dmy';
    const rest = rival ? 'the other rows disagree' : 'no other row tells which';
    const message = `${quote(cell)} could be ${us} or ${european}, and ${rest}. Pass ${options}`;
    throw new FileError(this.#table.file, message, line, column.field.name);
  }

  /** What a column that shows nothing of its own may safely be taken for. */
  #usualStyles(field: Field, cell: string, evidence: ReadonlyMap<Column, Evidence>): Iterable<Style> {
    // No locale writes the month first between dots.
    if (isDated(field)) return /^\s*\d+\./.test(cell) ? ['european'] : [];
    const others = [...evidence].flatMap(([other, { styles }]) =>
      isNumeric(other.field) ? [...styles] : [],
    );
    if (others.length > 0) return new Set(others);
    const isUsLayout = (this.#table.delimiter ?? ',') === ',';
    const hasNoThirdDecimal = field.scale !== undefined && field.scale < 3;
    return isUsLayout && (cell.includes('.') || hasNoThirdDecimal) ? ['us'] : [];
  }

  #noteZone({ header }: Column, cell: string): void {
    if (this.#options.timeZone || /:.*[+-]\d\d:?\d\d$/.test(cell)) return;
    const moment = readMoment(cell.trim(), 'mdy') ?? readMoment(cell.trim(), 'dmy');
    if (!moment?.clock || moment.zone) return;
    const message = `${quote(header)} has times with no zone, which were read as UTC. Pass --time-zone for another`;
    this.#warn(this.#table.file, message);
  }
}

function readingsOf(field: Field, cell: string): (Value | undefined)[] {
  return [readCell(field, cell, LOCALES.us), readCell(field, cell, LOCALES.european)];
}

function isNumeric(field: Field): boolean {
  return field.storage === 'number';
}

function isDated(field: Field): boolean {
  return field.storage === 'date' || field.storage === 'datetime';
}
