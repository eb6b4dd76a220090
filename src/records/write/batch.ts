import { type SaveError, type StatusCode, saveError } from '../../model/errors.ts';
import { memoize } from '../../model/memo.ts';
import { type Field, objectNamed, type SObject, type Value } from '../../model/object.ts';
import type { Row } from '../../model/org.ts';
import type { Writer } from '../writer.ts';

/** Fields by name. One that is undefined is not given, and null is blank. */
export type RecordInput = Readonly<Record<string, unknown>>;

export type SaveRequest = { readonly object: string; readonly allOrNone: boolean } & (
  | { readonly operation: 'insert' | 'update'; readonly records: readonly RecordInput[] }
  | {
      readonly operation: 'upsert';
      readonly externalIdField: string;
      readonly records: readonly RecordInput[];
    }
  /**
   * For administrators. A known Id updates, and any other is kept. `restore` also lets through what was allowed
   * when it was first written and no longer is, such as a share that is not above today's default.
   */
  | { readonly operation: 'load'; readonly restore?: boolean; readonly records: readonly RecordInput[] }
  | { readonly operation: 'delete'; readonly ids: readonly string[] }
);

export interface SaveResult {
  readonly success: boolean;
  readonly id: string | null;
  readonly created: boolean;
  readonly errors: readonly SaveError[];
}

/** One record of a request, as it passes through the checks. */
export interface Change {
  readonly input: RecordInput;
  /** The Id that was given, and once it is written, the one that it has. */
  id: string | undefined;
  /** The stored record, locked. Undefined for an insert. */
  before: Row | undefined;
  /** What to set. For an update, it ends up with only what differs. */
  readonly values: Record<string, Value>;
  readonly errors: SaveError[];
  /** An earlier change that adds the same link, whose result this one shares. */
  sameAs?: Change;
}

export interface Batch {
  readonly writer: Writer;
  readonly object: SObject;
  readonly request: SaveRequest;
  readonly changes: readonly Change[];
}

export function startBatch(writer: Writer, request: SaveRequest): Batch {
  const inputs = request.operation === 'delete' ? request.ids.map((Id) => ({ Id })) : request.records;
  const changes = inputs.map(
    (input): Change => ({ input, id: undefined, before: undefined, values: {}, errors: [] }),
  );
  return { writer, object: objectNamed(writer.org.objects, request.object), request, changes };
}

export function refuse(change: Change, statusCode: StatusCode, message: string, ...fields: string[]): void {
  change.errors.push(saveError(statusCode, message, ...fields));
}

/** The same words for a hidden record as for a missing one. */
export function refuseAsMissing(change: Change, object: SObject): void {
  refuse(change, 'NOT_FOUND', `There is no ${object.name} with the Id ${change.id}`, 'Id');
}

/** Refuses a change for the required fields that it leaves blank, if there are any. */
export function refuseBlanks(change: Change, fields: readonly string[]): void {
  if (fields.length === 0) return;
  refuse(change, 'REQUIRED_FIELD_MISSING', `Required fields are missing: ${fields.join(', ')}`, ...fields);
}

/** The changes that no check has refused so far. */
export function standing({ changes }: Batch): Change[] {
  return changes.filter(({ errors, sameAs }) => errors.length === 0 && !sameAs);
}

function isAbandoned({ request, changes }: Batch): boolean {
  return request.allOrNone && changes.some(({ errors }) => errors.length > 0);
}

/** The changes to write, once every check has run. */
export function approved(batch: Batch): Change[] {
  return isAbandoned(batch) ? [] : standing(batch);
}

export function isRestore({ request }: Batch): boolean {
  return request.operation === 'load' && request.restore === true;
}

/** The fields to hold values against. A custom one may have been tightened since a restored value was written. */
export function fieldsToCheck(batch: Batch): ReadonlyMap<string, Field> {
  return isRestore(batch) ? loosened(batch.object) : batch.object.fields;
}

const loosened = memoize(({ fields }: SObject): ReadonlyMap<string, Field> => {
  const noLimits = { required: false, restricted: false, length: undefined, precision: undefined };
  const loosen = (field: Field): Field =>
    field.name.endsWith('__c') && field.type !== 'MasterDetail' ? { ...field, ...noLimits } : field;
  return new Map([...fields].map(([name, field]) => [name, loosen(field)]));
});

/** A field's value once the change is made. */
export function valueAfter({ values, before }: Change, field: string): Value {
  return field in values ? (values[field] ?? null) : (before?.values[field] ?? null);
}

export const ROLLED_BACK = saveError(
  'ALL_OR_NONE_OPERATION_ROLLED_BACK',
  'Another record of this call was refused, and allOrNone is set',
);

export function resultsOf(batch: Batch): SaveResult[] {
  const abandoned = isAbandoned(batch);
  return batch.changes.map((change) => {
    const { id = null, before, errors } = change.sameAs ?? change;
    if (errors.length === 0 && !abandoned)
      return { success: true, id, created: !before && !change.sameAs, errors };
    return { success: false, id: null, created: false, errors: errors.length > 0 ? errors : [ROLLED_BACK] };
  });
}
