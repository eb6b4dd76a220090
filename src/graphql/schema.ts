import { hash } from 'node:crypto';
import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { memoize, remember } from '../model/memo.ts';
import type { Objects } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { addAdmin } from './admin/index.ts';
import { createBuilder } from './builder.ts';
import { addAggregates } from './records/aggregates.ts';
import { ListInputs } from './records/list-inputs.ts';
import { addMutations } from './records/mutations.ts';
import { addQueries } from './records/queries.ts';
import { addRecordTypes } from './records/record-types.ts';

export function buildSchema(objects: Objects): GraphQLSchema {
  const builder = createBuilder();
  const inputs = new ListInputs(builder, objects);
  const types = addRecordTypes(builder, objects, inputs);
  addQueries(builder, objects, inputs, types);
  addAggregates(builder, objects, inputs);
  addMutations(builder, objects);
  addAdmin(builder);
  return builder.toSchema();
}

const schemas = new LRUCache<string, GraphQLSchema>({ max: 4 });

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

/** The schema of an org's objects. It is the same for every user, and is built again when they change. */
export function schemaFor({ objects }: Pick<Org, 'objects'>): GraphQLSchema {
  return remember(schemas, shapeOf(objects), () => buildSchema(objects));
}
