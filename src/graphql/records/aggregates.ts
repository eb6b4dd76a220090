import type { ObjectRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { RowcauseError } from '../../model/errors.ts';
import type { Field, Objects, SObject, Values } from '../../model/object.ts';
import {
  AGGREGATES,
  type Aggregate,
  type AggregateGroup,
  type AggregateQuery,
  aggregateRecords,
} from '../../records/read/aggregate.ts';
import type { Builder, Types } from '../builder.ts';
import type { ListInputs } from './list-inputs.ts';
import { parseWhere } from './parse-where.ts';
import { childrenOf } from './selection.ts';
import { SCALARS } from './values.ts';

type Totals = AggregateGroup & { readonly asked: AggregateQuery['measures'] };

const DESCRIPTIONS: Readonly<Record<Aggregate, string>> = {
  sum: 'Sums. Null where all are blank.',
  avg: 'Averages of what is not blank, as the nearest double.',
  min: 'The least of what is not blank.',
  max: 'The greatest of what is not blank.',
};

export function addAggregates(builder: Builder, objects: Objects, inputs: ListInputs): void {
  const root = builder
    .objectRef<object>('Aggregates')
    .implement({ description: 'Totals over the records that the caller may read.' });
  builder.queryField('aggregate', (t) =>
    t.field({ type: root, description: 'Counts, sums, averages, minima and maxima.', resolve: () => ({}) }),
  );

  for (const object of objects.values()) {
    const fields = [...object.fields.values()].filter(({ type }) => type !== 'Id');
    const groupable = builder.enumType(`${object.name}_Field`, { values: fields.map(({ name }) => name) });
    const totals = addTotals(builder, object, fields);
    builder.objectField(root, object.name, (t) =>
      t.field({
        type: [totals],
        description: 'One entry for each group, in the order of their values. With no `groupBy`, one entry.',
        args: {
          where: t.arg({ type: inputs.filter(object) }),
          groupBy: t.arg({ type: [groupable] }),
          scope: t.arg({ type: inputs.scope }),
        },
        resolve: async (_, args, { session }, info) => {
          const [groupBy, asked] = [args.groupBy ?? [], measuresIn(info, object)];
          if (!session) return groupBy.length > 0 ? [] : [{ group: {}, count: 0, measures: [], asked }];
          const where = parseWhere(objects, object, args.where);
          const groups = await aggregateRecords(session, {
            object: object.name,
            where,
            scope: args.scope ?? 'SCOPING_RULE',
            groupBy,
            measures: asked,
          });
          return groups.map((group) => ({ ...group, asked }));
        },
      }),
    );
  }
}

function measuresIn(
  { fieldNodes, fragments }: GraphQLResolveInfo,
  object: SObject,
): AggregateQuery['measures'] {
  return AGGREGATES.flatMap((aggregate) => {
    const names = new Set(
      childrenOf(childrenOf(fieldNodes, fragments, aggregate), fragments).map((node) => node.name.value),
    );
    return [...names].filter((field) => object.fields.has(field)).map((field) => ({ aggregate, field }));
  });
}

function addTotals(builder: Builder, object: SObject, fields: readonly Field[]): ObjectRef<Types, Totals> {
  const values = addValues(builder, `${object.name}_Values`, fields);
  const numeric = fields.filter(({ storage }) => storage === 'number');
  const numbers = numeric.length > 0 ? addValues(builder, `${object.name}_Numbers`, numeric) : undefined;
  const valuesOf = ({ asked, measures }: Totals, wanted: Aggregate): Values =>
    Object.fromEntries(
      asked.flatMap(({ aggregate, field }, index) =>
        aggregate === wanted ? [[field, measures[index] ?? null]] : [],
      ),
    );
  return builder.objectRef<Totals>(`${object.name}_Aggregate`).implement({
    fields: (t) => ({
      group: t.expose('group', { type: values, description: 'The values of the `groupBy` fields.' }),
      count: t.exposeInt('count'),
      ...Object.fromEntries(
        AGGREGATES.flatMap((aggregate) => {
          const type = aggregate === 'min' || aggregate === 'max' ? values : numbers;
          return type
            ? [
                [
                  aggregate,
                  t.field({
                    type,
                    description: DESCRIPTIONS[aggregate],
                    resolve: (totals) => valuesOf(totals, aggregate),
                  }),
                ],
              ]
            : [];
        }),
      ),
    }),
  });
}

function addValues(builder: Builder, typeName: string, fields: readonly Field[]): ObjectRef<Types, Values> {
  return builder.objectRef<Values>(typeName).implement({
    fields: (t) =>
      Object.fromEntries(
        fields.map(({ name, storage }) => [
          name,
          t.field({
            type: SCALARS[storage],
            nullable: true,
            resolve: (values) => {
              if (!(name in values)) throw new RowcauseError('BAD_USER_INPUT', `${name} is not in groupBy`);
              return values[name];
            },
          }),
        ]),
      ),
  });
}
