import { quote } from '../../model/errors.ts';
import { type Field, findLookup, type Objects, type SObject } from '../../model/object.ts';
import { type Meaning, meaningsOf, squeeze } from './headers.ts';
import { isKeyColumn } from './key-columns.ts';
import { type LimitColumn, limitNamed, whyNeeded } from './limits.ts';
import { nearest } from './nearest.ts';
import type { ReadOptions } from './options.ts';
import { FileError, type Table, type Warn } from './table.ts';

export interface Column extends Meaning {
  readonly index: number;
  readonly header: string;
}

/** A lookup field, with the columns that name its target. Several must agree. */
export interface Lookup {
  readonly field: Field;
  readonly columns: readonly Column[];
}

/** Where each field of a table's records comes from. */
export interface Mapping {
  readonly values: readonly Column[];
  readonly lookups: readonly Lookup[];
  readonly limits: readonly LimitColumn[];
  /** The columns that an earlier load added. */
  readonly results: ReadonlySet<number>;
}

const RESULT_COLUMN = /^(?:status|errors?|success|created|sf__\w+)$/i;

/** What Salesforce keeps up by itself and exports with every record, and Rowcause may have no field for. */
const BOOKKEEPING = new Set(
  `IsDeleted SystemModstamp MasterRecordId CreatedDate CreatedById LastModifiedDate LastModifiedById
   LastActivityDate LastViewedDate LastReferencedDate LastLoginDate LastPasswordChangeDate LastCURequestDate
   LastCUUpdateDate LastStageChangeDate LastAmountChangedHistoryId LastCloseDateChangedHistoryId PushCount
   PhotoUrl FullPhotoUrl SmallPhotoUrl MediumPhotoUrl Jigsaw JigsawCompanyId JigsawContactId CleanStatus
   IsClosed IsWon ExpectedRevenue Fiscal FiscalQuarter FiscalYear HasOpportunityLineItem HasOpenActivity
   HasOverdueTask IsEmailBounced Address BillingAddress ShippingAddress MailingAddress OtherAddress
   UserRecordAccessId ConnectionReceivedId ConnectionSentId attributes attributes.type attributes.url`
    .split(/\s+/)
    .map(squeeze),
);

function isBookkeeping(header: string): boolean {
  return (
    BOOKKEEPING.has(squeeze(header)) || /^(?:Created|LastModified)By[.:]/i.test(header) || isKeyColumn(header)
  );
}

export function isKnownHeader(objects: Objects, object: SObject, header: string): boolean {
  return isBookkeeping(header) || meaningsOf(objects, object, header).length > 0;
}

export function mapColumns(objects: Objects, table: Table, options: ReadOptions, warn: Warn): Mapping {
  const { file, object, headers, headerLines } = table;
  const refuse = (index: number, message: string): FileError =>
    new FileError(file, message, headerLines[index], headers[index]);
  const meanings = headers.map((header) => (header ? meaningsOf(objects, object, header) : []));
  const results = resultColumns(headers, meanings);
  const limits = headers.flatMap((header, index) => {
    const limit = limitNamed(object, header, Boolean(meanings[index]?.length));
    return limit ? { index, header, limit } : [];
  });
  const given = meanings.flatMap(([meaning]) => meaning?.field.name ?? []);
  const isSpareKey = (header: string): boolean =>
    header.includes('.$$') && given.includes(findLookup(object, header.replace(/\..*/, ''))?.name ?? '');
  const columns: Column[] = [];
  const derived: string[] = [];
  const unknown: string[] = [];

  for (const [index, header] of headers.entries()) {
    if (header === '' || results.has(index)) continue;
    const [meaning, rival] = meanings[index] ?? [];
    if (meaning && rival) {
      throw refuse(index, `it could be ${meaning.field.name} or ${rival.field.name}. Use the API name`);
    }
    if (meaning ? isDerived(object, meaning.field) : isBookkeeping(header) || isSpareKey(header))
      derived.push(header);
    else if (meaning) columns.push({ ...meaning, index, header });
    else if (!limits.some((limit) => limit.index === index)) {
      const need = whyNeeded(object, header, given);
      if (need || !options.ignoreUnknown) throw refuse(index, need ?? whyUnknown(objects, object, header));
      unknown.push(header);
    }
  }

  for (const column of columns) {
    const twin = columns.find((other) => other.index < column.index && isSameSource(other, column));
    if (twin)
      throw refuse(column.index, `${quote(twin.header)} is also ${twin.field.name}. Remove one of them`);
  }
  const list = (names: string[]): string => names.map(quote).join(', ');
  if (derived.length > 0) warn(file, `left out columns that are derived, not loaded: ${list(derived)}`);
  if (unknown.length > 0)
    warn(file, `left out columns that ${object.name} has no field for: ${list(unknown)}`);
  if (columns.length === 0 && headers.length > 0) throw refuse(0, `no column is a field of ${object.name}`);

  const lookupFields = new Set(
    columns.map(({ field }) => field).filter((field) => field.referenceTo.length > 0),
  );
  return {
    values: columns.filter(({ field }) => !lookupFields.has(field)),
    lookups: [...lookupFields].map((field) => ({
      field,
      columns: columns.filter((column) => column.field === field),
    })),
    limits,
    results,
  };
}

/** A real field wins its name, unless an earlier column, or one with its exact name, has it. */
function resultColumns(headers: readonly string[], meanings: readonly Meaning[][]): Set<number> {
  const isResult = (index: number): boolean => {
    if (!RESULT_COLUMN.test(headers[index] ?? '')) return false;
    const field = meanings[index]?.[0]?.field;
    const takesIt = (header: string, other: number): boolean =>
      meanings[other]?.[0]?.field === field && (other < index || !RESULT_COLUMN.test(header));
    return !field || headers.some(takesIt);
  };
  return new Set([...headers.keys()].filter(isResult));
}

export function isDerived(object: SObject, field: Field): boolean {
  return field.writable === 'never' || (object.kind === 'mirror' && BOOKKEEPING.has(squeeze(field.name)));
}

function isSameSource(a: Column, b: Column): boolean {
  if (a.composite || b.composite) return a.header === b.header;
  return a.field === b.field && a.by?.[0]?.field === b.by?.[0]?.field;
}

function whyUnknown(objects: Objects, object: SObject, header: string): string {
  const names = [...object.fields.values()].flatMap(({ name, relationshipName, referenceTo }) => {
    if (!/[.:]/.test(header) || !relationshipName) return [name];
    const keys = referenceTo.flatMap((target) => [...(objects.get(target)?.fields.keys() ?? [])]);
    return keys.map((key) => `${relationshipName}.${key}`);
  });
  const advice = `The nearest is ${nearest(header, names)}. Rename the column, or pass --ignore-unknown`;
  return `${object.name} has no field ${quote(header)}. ${advice}`;
}
