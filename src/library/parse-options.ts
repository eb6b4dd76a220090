import { coerceInputValue } from 'graphql';
import { z } from 'zod';
import { SCOPES, type Scope } from '../access/scope.ts';
import type { Viewer } from '../access/viewer.ts';
import { parseOrder } from '../graphql/records/parse-order.ts';
import { parseWhere } from '../graphql/records/parse-where.ts';
import { schemaFor } from '../graphql/schema.ts';
import { RowcauseError } from '../model/errors.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import type { PageQuery } from '../records/read/page.ts';
import { selectableField } from '../records/read/query.ts';
import { checked } from './arguments.ts';
import type { ListOptions } from './types/records.ts';

const LIST_OPTIONS = z
  .strictObject({
    fields: z.array(z.string()),
    where: z.unknown(),
    orderBy: z.unknown(),
    scope: z.enum(SCOPES),
    first: z.int(),
    after: z.string(),
    last: z.int(),
    before: z.string(),
  })
  .partial();

/** The query that options stand for. `where` and `orderBy` pass through the GraphQL API's own types and parsers. */
export function parseOptions(viewer: Viewer, name: string, options: ListOptions, scope: Scope): PageQuery {
  const { objects } = viewer.org;
  const object = objectNamed(objects, name);
  const { fields, where, orderBy, ...rest } = checked('options', LIST_OPTIONS, options);
  const sorts = coerce(viewer, object, 'orderBy', orderBy);
  return {
    ...rest,
    object: object.name,
    fields: fields?.map((field) => selectableField(viewer, object, field).name) ?? [...object.fields.keys()],
    where: parseWhere(objects, object, coerce(viewer, object, 'where', where)),
    orderBy: Array.isArray(sorts) ? sorts.map((sort) => parseOrder(objects, object, sort)) : undefined,
    scope: rest.scope ?? scope,
  };
}

function coerce({ org }: Viewer, object: SObject, name: 'where' | 'orderBy', given: unknown): unknown {
  if (given === undefined) return undefined;
  const list = schemaFor(org).getQueryType()?.getFields()[object.name];
  const argument = list?.args.find((each) => each.name === name);
  if (!argument) throw new Error(`The schema has no ${object.name}(${name}:)`);
  return coerceInputValue(asJson(name, given), argument.type, (path, _value, { message }) => {
    throw new RowcauseError('BAD_USER_INPUT', `${[name, ...path].join('.')}: ${message}`);
  });
}

/** Turns dates into text, and refuses what JSON would drop: `{ Id: { eq: undefined } }` would match every record. */
function asJson(name: string, given: unknown): unknown {
  return JSON.parse(
    JSON.stringify(given, (key, value: unknown) => {
      if (isJson(value)) return value;
      throw new RowcauseError('BAD_USER_INPUT', `${name}: ${key || 'it'} cannot be ${String(value)}`);
    }),
  );
}

function isJson(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  return /^\[object (String|Boolean|Null|Array|Object)\]$/.test(Object.prototype.toString.call(value));
}
