import { type SQL, sql } from 'drizzle-orm';
import { canUseField } from '../../access/concealment.ts';
import { type Scope, scopeFilter } from '../../access/scope.ts';
import type { Viewer } from '../../access/viewer.ts';
import { quote, RowcauseError } from '../../model/errors.ts';
import { and, EVERY_RECORD, type Filter, isEveryRecord, leavesOf, type Sort } from '../../model/filter.ts';
import { type Field, fieldNamed, objectNamed, type SObject, targetsOf } from '../../model/object.ts';
import { type Order, orderOf } from '../../store/order.ts';
import { filterSql, type Place, systemPlace } from '../../store/predicate.ts';
import { placeFor } from './reader.ts';

/** Some records of an object. Whatever it asks for, it gets only those that the viewer may read. */
export interface RecordQuery {
  readonly object: string;
  readonly where?: Filter;
  /** By default, everything. */
  readonly scope?: Scope;
}

/** A query that the viewer is allowed to ask. */
export interface CompiledQuery {
  readonly place: Place;
  /** On `r0`, without access to `r0` itself. */
  readonly where: SQL;
  readonly isUnfiltered: boolean;
}

export function compileQuery(viewer: Viewer, query: RecordQuery): CompiledQuery {
  const object = objectNamed(viewer.org.objects, query.object);
  const { where = EVERY_RECORD, scope = 'EVERYTHING' } = query;
  checkFilter(viewer, [object], where);
  const [place, narrowing] = [placeFor(viewer, object), scopeFilter(viewer, object, scope)];
  return {
    place,
    where: sql`${filterSql(place, where)} and ${filterSql(systemPlace(viewer.org, object), narrowing)}`,
    isUnfiltered: isEveryRecord(and(where, narrowing)),
  };
}

export function isReadable(viewer: Viewer, object: SObject, field: Field): boolean {
  return canUseField(viewer, object, field, 'read');
}

export function hiddenField(object: string, field: string): RowcauseError {
  return new RowcauseError(
    'FIELD_NOT_READABLE',
    `${object}.${field} is hidden from you: ask an administrator for access to it`,
  );
}

/** A field that is about to be filtered, sorted or grouped by. */
export function readableField(viewer: Viewer, object: SObject, name: string): Field {
  const field = fieldNamed(object, name);
  if (!isReadable(viewer, object, field)) throw hiddenField(object.name, field.name);
  return field;
}

/** A field that is only to be selected. It may be concealed on some records, and is then blank on those. */
export function selectableField(viewer: Viewer, object: SObject, name: string): Field {
  const field = fieldNamed(object, name);
  if (!viewer.permissions.onField(object, field, 'read')) throw hiddenField(object.name, field.name);
  return field;
}

/** The field on each of the objects that a lookup can point to, of which at least one must have it. */
function fieldsAmong(viewer: Viewer, objects: readonly SObject[], name: string): [Field, ...Field[]] {
  const [first, ...others] = objects
    .filter(({ fields }) => fields.has(name))
    .map((object) => readableField(viewer, object, name));
  if (first) return [first, ...others];
  throw new RowcauseError(
    'BAD_USER_INPUT',
    `${objects.map((object) => object.name).join(' or ')} has no field ${quote(name)}`,
  );
}

function checkFilter(viewer: Viewer, objects: readonly SObject[], filter: Filter): void {
  const all = viewer.org.objects;
  for (const leaf of leavesOf(filter)) {
    if (leaf.kind === 'some') {
      const child = objectNamed(all, leaf.object);
      readableField(viewer, child, leaf.field);
      fieldsAmong(viewer, objects, leaf.outer ?? 'Id');
      checkFilter(viewer, [child], leaf.where);
      continue;
    }
    const fields = fieldsAmong(viewer, objects, leaf.field);
    if (leaf.kind === 'parent') {
      const targets = fields.flatMap((lookup) => targetsOf(all, lookup));
      checkFilter(
        viewer,
        targets.filter(({ name }) => name === (leaf.only ?? name)),
        leaf.where,
      );
    } else if (leaf.kind !== 'in' && leaf.kind !== 'blank') {
      refuseShareIdOrder(objects, leaf.field);
    }
  }
}

function refuseShareIdOrder(objects: readonly SObject[], field: string): void {
  if (field === 'Id' && objects.some(({ kind }) => kind === 'share')) {
    throw new RowcauseError('BAD_USER_INPUT', 'The Id of a share can be tested only for equality');
  }
}

export function compileOrder(viewer: Viewer, object: SObject, sorts: readonly Sort[] = []): Order {
  // A share's Id is not stored, and stands for the tie-break.
  const stored = sorts.filter(({ path }) => object.kind !== 'share' || path[0] !== 'Id');
  return orderOf(stored.map((sort) => ({ ...sort, field: fieldAtPath(viewer, [object], sort.path) })));
}

function fieldAtPath(
  viewer: Viewer,
  objects: readonly SObject[],
  [name = '', ...rest]: readonly string[],
): Field {
  const fields = fieldsAmong(viewer, objects, name);
  return rest.length === 0
    ? fields[0]
    : fieldAtPath(
        viewer,
        fields.flatMap((lookup) => targetsOf(viewer.org.objects, lookup)),
        rest,
      );
}
