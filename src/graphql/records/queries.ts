import type { Objects } from '../../model/object.ts';
import { objectNamed } from '../../model/object.ts';
import { countRecords } from '../../records/read/aggregate.ts';
import { findAnyRecords, findRecords } from '../../records/read/by-id.ts';
import { listRecords } from '../../records/read/list.ts';
import type { Builder } from '../builder.ts';
import { batched } from '../context.ts';
import { EMPTY_CONNECTION, lazyConnection, listArgs, pageQuery } from './connection.ts';
import type { ListInputs } from './list-inputs.ts';
import type { RecordTypes } from './record-types.ts';
import { childrenOf, wantedOfRecord } from './selection.ts';

export function addQueries(builder: Builder, objects: Objects, inputs: ListInputs, types: RecordTypes): void {
  for (const object of objects.values()) {
    builder.queryField(object.name, (t) =>
      t.field({
        type: types.connection(object.name),
        description: `The ${object.label} records that the caller may read.`,
        args: {
          ...listArgs(t.arg, inputs, object),
          scope: t.arg({ type: inputs.scope, description: 'SCOPING_RULE by default.' }),
        },
        resolve: (_, args, { session }, info) => {
          if (!session) return EMPTY_CONNECTION;
          const query = pageQuery(objects, object, args, info, args.scope ?? 'SCOPING_RULE');
          return lazyConnection(
            () => listRecords(session, query),
            () => countRecords(session, query),
          );
        },
      }),
    );
  }

  builder.queryField('node', (t) =>
    t.field({
      type: types.node,
      nullable: true,
      description: 'A record of any object. Null if it is missing or hidden.',
      args: { id: t.arg.id({ required: true }) },
      resolve: (_, { id }, context, info) => {
        const { session } = context;
        const name = `node ${childrenOf(info.fieldNodes, info.fragments).map((field) => field.name.value)}`;
        return (
          session &&
          batched(context, name, id, (ids) =>
            findAnyRecords(session, ids, (object) => wantedOfRecord(info, object)),
          )
        );
      },
    }),
  );

  builder.queryField('me', (t) =>
    t.field({
      type: types.record('User'),
      nullable: true,
      description: 'The signed-in user. Null for a guest.',
      resolve: async (_, __, { session }, info) => {
        if (!session) return null;
        const [me] = await findRecords(
          session,
          'User',
          [session.viewer.user.id],
          wantedOfRecord(info, objectNamed(objects, 'User')),
        );
        return me;
      },
    }),
  );
}
