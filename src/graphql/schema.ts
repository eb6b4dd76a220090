import { hash } from 'node:crypto';
import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { memoize, remember } from '../model/memo.ts';
import type { Objects } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { addAdmin } from './admin/index.ts';
import { type Builder, createBuilder } from './builder.ts';
import { addAggregates } from './records/aggregates.ts';
import { ListInputs } from './records/list-inputs.ts';
import { addMutations } from './records/mutations.ts';
import { addQueries } from './records/queries.ts';
import { addRecordTypes, type RecordTypes } from './records/record-types.ts';

/** Adds to a schema, once Rowcause's own types are in it. */
type Extension = (builder: Builder, types: RecordTypes) => void;

export function buildSchema(objects: Objects, extend?: Extension): GraphQLSchema {
  const builder = createBuilder();
  const inputs = new ListInputs(builder, objects);
  const types = addRecordTypes(builder, objects, inputs);
  addQueries(builder, objects, inputs, types);
  addAggregates(builder, objects, inputs);
  addMutations(builder, objects);
  addAdmin(builder);
  extend?.(builder, types);
  return builder.toSchema();
}

/** What a schema is made from. A changed default or sharing reason leaves it alone. */
const shapeOf = memoize((objects: Objects): string =>
  hash(
    'sha256',
    JSON.stringify(
      [...objects.values()].map(({ name, label, prefix, fields }) => [
        name,
        label,
        prefix,
        [...fields.values()],
      ]),
    ),
  ),
);

export type SchemaSource = (org: Pick<Org, 'objects'>) => GraphQLSchema;

/** A schema is the same for every user, and is built again only when the org's objects change. */
export function cacheSchemas(build: (objects: Objects) => GraphQLSchema): SchemaSource {
  const schemas = new LRUCache<string, GraphQLSchema>({ max: 4 });
  return ({ objects }) => remember(schemas, shapeOf(objects), () => build(objects));
}

export const schemaFor = cacheSchemas(buildSchema);
