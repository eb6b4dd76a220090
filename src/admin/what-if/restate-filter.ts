import { RowcauseError } from '../../model/errors.ts';
import {
  and,
  EVERY_RECORD,
  type Filter,
  isIn,
  matchesAbsent,
  NO_RECORD,
  not,
  type Operand,
  or,
} from '../../model/filter.ts';
import { fold } from '../../model/fold.ts';
import { memoize } from '../../model/memo.ts';
import { fieldNamed, objectNamed, type SObject, type Values } from '../../model/object.ts';
import { asOrgObject, type Org, rowsOf } from '../../model/org.ts';

/**
 * Makes a function that turns a filter of a proposed org into one that selects the same records from today's
 * tables, which lack its new fields and still have its users and roles as they were.
 */
export function filterRestater(stored: Org, proposed: Org): (object: SObject, filter: Filter) => Filter {
  const changedRows = memoize(({ name }: SObject) => {
    const part = asOrgObject(name);
    const before = new Map((part ? rowsOf(stored, part) : []).map((row) => [row.id, row.values]));
    return (part ? rowsOf(proposed, part) : []).flatMap(({ id, values }) => {
      const was = before.get(id);
      return was && was !== values ? [{ id, was, values }] : [];
    });
  });

  function restate(object: SObject, filter: Filter): Filter {
    switch (filter.kind) {
      case 'and':
      case 'or':
        return { kind: filter.kind, of: filter.of.map((part) => restate(object, part)) };
      case 'not':
        return { kind: 'not', of: restate(object, filter.of) };
      case 'some':
        return filter;
    }
    const field = fieldNamed(object, filter.field);
    const old = stored.objects.get(object.name)?.fields.get(field.name);
    if (old && old.storage !== field.storage && field.storage === 'text') {
      throw new RowcauseError(
        'INVALID_METADATA',
        `${object.name}.${field.name} becomes text while a rule reads it, which cannot be previewed: change its type first`,
      );
    }
    const target = filter.kind === 'parent' ? (filter.only ?? field.referenceTo[0]) : undefined;
    if (old?.storage !== field.storage || (target && !old.referenceTo.includes(target))) {
      // A new column is blank, but for a checkbox, which is false.
      const holds =
        field.storage === 'boolean' ? holdsFor({ [field.name]: false }, filter) : matchesAbsent(filter);
      return holds ? EVERY_RECORD : NO_RECORD;
    }
    if (filter.kind !== 'parent' || !target) return filter;

    const parent = objectNamed(proposed.objects, target);
    const restated = { ...filter, where: restate(parent, filter.where) };
    const flipped = changedRows(parent).filter(
      ({ was, values }) => holdsFor(was, filter.where) !== holdsFor(values, filter.where),
    );
    if (flipped.length === 0) return restated;
    const among = (rows: typeof flipped): Filter =>
      isIn(
        field.name,
        rows.map(({ id }) => id),
      );
    return or(
      and(restated, not(among(flipped))),
      among(flipped.filter(({ values }) => holdsFor(values, filter.where))),
    );
  }
  return restate;
}

/** Judges the tests that a rule can make of a checkbox, or of the record behind a lookup: those of equality. */
function holdsFor(values: Values, filter: Filter): boolean {
  switch (filter.kind) {
    case 'and':
      return filter.of.every((part) => holdsFor(values, part));
    case 'or':
      return filter.of.some((part) => holdsFor(values, part));
    case 'not':
      return !holdsFor(values, filter.of);
    case 'blank':
      return (values[filter.field] ?? null) === null;
    case 'in': {
      const value = values[filter.field] ?? null;
      const folded = (operand: Operand): string => fold(String(operand));
      return value !== null && filter.values.map(folded).includes(folded(value));
    }
    default:
      throw new Error(`A test of kind ${filter.kind} cannot be judged in memory`);
  }
}
