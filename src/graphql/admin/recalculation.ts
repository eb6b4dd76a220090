import { recalculateSharing, resumeSharing, suspendSharing, verifySharing } from '../../admin/recalculate.ts';
import type { Verification } from '../../recalc/verify.ts';
import { sessionOf } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';
import type { JobRef } from './jobs.ts';

export function addRecalculation({ types, queries, mutations }: AdminBuilder, job: JobRef): void {
  const verification = types.objectRef<Verification>('SharingVerification').implement({
    description: "How an object's share rows compare with a rebuild from its records.",
    fields: (t) => ({
      object: t.exposeString('object', { description: "The object's API name." }),
      rows: t.exposeFloat('rows', { description: 'The derived rows that are stored.' }),
      differences: t.float({
        description: '`missing` and `extra` together. If it is not 0, `recalculateSharing` puts it right.',
        resolve: ({ missing, extra }) => missing + extra,
      }),
      missing: t.exposeFloat('missing', { description: 'Rows that should be there, and are not.' }),
      extra: t.exposeFloat('extra', { description: 'Rows that are there, and should not be.' }),
      deferred: t.exposeFloat('deferred', { description: 'Rows that wait for a resume or for a job.' }),
      unswept: t.exposeFloat('unswept', { description: 'Rows of old criteria, which give nothing.' }),
    }),
  });
  const object = { description: "An object's API name. Leave it out for the whole org." };

  queries((t) => ({
    verifySharing: t.field({
      type: [verification],
      description: 'Compares the share tables with a rebuild. It reads every record, and changes nothing.',
      args: { object: t.arg.string(object) },
      resolve: (_, args, context) => verifySharing(sessionOf(context), args.object ?? undefined),
    }),
  }));

  mutations((t) => ({
    suspendSharing: t.boolean({
      description: 'Defers grants by criteria until `resumeSharing`. Revocations never wait. Always true.',
      args: { object: t.arg.string(object) },
      resolve: async (_, args, context) => {
        await suspendSharing(sessionOf(context), args.object ?? undefined);
        return true;
      },
    }),
    resumeSharing: t.field({
      type: job,
      nullable: true,
      description: 'Starts the job that makes the deferred grants. Null if nothing was suspended.',
      args: { object: t.arg.string(object) },
      resolve: (_, args, context) => resumeSharing(sessionOf(context), args.object ?? undefined),
    }),
    recalculateSharing: t.field({
      type: job,
      description: 'Starts a job that makes every derived share row true again.',
      args: { object: t.arg.string(object) },
      resolve: (_, args, context) => recalculateSharing(sessionOf(context), args.object ?? undefined),
    }),
  }));
}
