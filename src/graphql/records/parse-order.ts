import { RowcauseError } from '../../model/errors.ts';
import type { Sort } from '../../model/filter.ts';
import { findLookup, type Objects, type SObject, targetsOf } from '../../model/object.ts';
import { entriesOf } from './values.ts';

/** An `X_OrderBy` as a sort. */
export function parseOrder(objects: Objects, object: SObject, input: unknown): Sort {
  const [[key, value] = [], ...others] = entriesOf(input).filter(([, each]) => each !== null);
  // GraphQL does not keep the order of an object's keys, so two in one entry could not say which comes first.
  if (key === undefined || others.length > 0) {
    throw new RowcauseError(
      'BAD_USER_INPUT',
      'Each entry of orderBy names one field: [{A: {order: ASC}}, {B: {order: DESC}}]',
    );
  }
  const lookup = object.fields.has(key) ? undefined : findLookup(object, key);
  const [parent] = lookup ? targetsOf(objects, lookup) : [];
  if (lookup && parent) {
    const sort = parseOrder(objects, parent, value);
    return { ...sort, path: [lookup.name, ...sort.path] };
  }
  const { order, nulls } = Object.fromEntries(entriesOf(value));
  return { path: [key], descending: order === 'DESC', nullsLast: nulls === 'LAST' };
}
