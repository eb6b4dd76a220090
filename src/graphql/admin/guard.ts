import {
  type EnumRef,
  type FieldMap,
  FieldRef,
  type MutationFieldsShape,
  type QueryFieldsShape,
  type SubscriptionFieldsShape,
} from '@pothos/core';
import type { GraphQLFieldResolver } from 'graphql';
import { RowcauseError } from '../../model/errors.ts';
import type { Level } from '../../model/level.ts';
import type { Builder, Types } from '../builder.ts';
import type { Context } from '../context.ts';
import { levelType } from '../records/record-access.ts';

/** A builder that has no way to add a root field which is open to everyone. */
export interface AdminBuilder {
  readonly types: Pick<Builder, 'connectionObject' | 'enumType' | 'inputType' | 'objectRef'>;
  readonly level: EnumRef<Types, Level>;
  queries(fields: QueryFieldsShape<Types>): void;
  mutations(fields: MutationFieldsShape<Types>): void;
  subscriptions(fields: SubscriptionFieldsShape<Types>): void;
}

export function guard(builder: Builder): AdminBuilder {
  return {
    types: builder,
    level: levelType(builder),
    queries: (fields) => builder.queryFields((t) => guardFields(fields(t))),
    mutations: (fields) => builder.mutationFields((t) => guardFields(fields(t))),
    subscriptions: (fields) => builder.subscriptionFields((t) => guardFields(fields(t))),
  };
}

function guardFields(fields: FieldMap): FieldMap {
  for (const [name, field] of Object.entries(fields)) {
    if (!(field instanceof FieldRef)) throw new Error(`The admin field ${name} cannot be guarded`);
    field.updateConfig((config) => ({
      ...config,
      resolve: config.resolve && guardResolver(name, config.resolve),
      subscribe: config.subscribe && guardResolver(name, config.subscribe),
    }));
  }
  return fields;
}

type Resolver = GraphQLFieldResolver<unknown, Partial<Context>>;

function guardResolver(name: string, resolve: Resolver): Resolver {
  return (parent, args, context, info) => {
    if (!context.session?.viewer.isAdmin)
      throw new RowcauseError('FORBIDDEN', `${name} is for administrators`);
    return resolve(parent, args, context, info);
  };
}
