import type { ObjectRef } from '@pothos/core';
import { LEVELS } from '../../model/level.ts';
import { memoize } from '../../model/memo.ts';
import { recordAccess } from '../../records/read/by-id.ts';
import { accessOf, type RecordAccess } from '../../records/read/record-access.ts';
import { checkBatchSize } from '../../records/save.ts';
import type { Builder, Types } from '../builder.ts';

export const levelType = memoize((builder: Builder) =>
  builder.enumType('RecordAccessLevel', {
    description: 'All adds delete, transfer and share to Edit.',
    values: LEVELS,
  }),
);

export function addRecordAccess(builder: Builder): ObjectRef<Types, RecordAccess> {
  const type = builder.objectRef<RecordAccess>('RecordAccess').implement({
    description: 'What a user may do with a record.',
    fields: (t) => ({
      RecordId: t.exposeID('RecordId'),
      MaxAccessLevel: t.expose('MaxAccessLevel', {
        type: levelType(builder),
        description: 'After permissions and restriction rules.',
      }),
      HasReadAccess: t.exposeBoolean('HasReadAccess'),
      HasEditAccess: t.exposeBoolean('HasEditAccess'),
      HasDeleteAccess: t.exposeBoolean('HasDeleteAccess'),
      HasTransferAccess: t.exposeBoolean('HasTransferAccess'),
      HasAllAccess: t.exposeBoolean('HasAllAccess'),
    }),
  });
  builder.queryField('recordAccess', (t) =>
    t.field({
      type: [type],
      description:
        'What a user may do with each record, in order. A hidden record answers as a missing one does.',
      args: {
        userId: t.arg.id({ description: 'The caller by default. Only administrators may name another.' }),
        recordIds: t.arg.idList({ required: true }),
      },
      resolve: (_, { userId, recordIds }, { session }) => {
        if (!session) return recordIds.map((id) => accessOf(id));
        checkBatchSize(session, recordIds);
        return recordAccess(session, recordIds, userId ?? undefined);
      },
    }),
  );
  return type;
}
