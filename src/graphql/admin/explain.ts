import { type AccessCounts, accessCounts } from '../../admin/explain/access-counts.ts';
import { explain, unexplained } from '../../admin/explain/explain.ts';
import { type RecordReader, whoCanSee } from '../../admin/explain/who-can-see.ts';
import { type Builder, sessionOf } from '../builder.ts';
import { addExplanationTypes, CAUSE } from './explanation-types.ts';
import type { AdminBuilder } from './guard.ts';
import { connectionOf, pageArgs, pageAsked } from './lists.ts';
import type { RuleParts } from './rule-parts.ts';
import type { UserSummaryRef } from './user-summary.ts';

type ReaderPage = ReturnType<typeof connectionOf<RecordReader>> & { readonly totalCount: number };

const RECORD_ID = { required: true, description: 'A record of any object.' } as const;

/** `explain` is the one field in this folder that anyone may ask for, so it needs the unguarded builder. */
export function addExplain(
  builder: Builder,
  admin: AdminBuilder,
  parts: RuleParts,
  user: UserSummaryRef,
): void {
  const { types, level, queries } = admin;
  const { explanation, path } = addExplanationTypes(admin, parts, user);
  builder.queryField('explain', (t) =>
    t.field({
      type: explanation,
      description:
        'Why a user can or cannot see a record. Whoever is no administrator is told only of what they can read, and a hidden record answers as a missing one does.',
      args: {
        userId: t.arg.id({
          description: 'An Id or a Username. The caller by default. Only administrators may name another.',
        }),
        recordId: t.arg.id(RECORD_ID),
      },
      resolve: (_, { userId, recordId }, { session }) =>
        session ? explain(session, recordId, userId ?? undefined) : unexplained(recordId),
    }),
  );

  const reader = types.objectRef<RecordReader>('RecordReader').implement({
    description: 'A user who can see a record.',
    fields: (t) => ({
      user: t.expose('user', { type: user, description: 'Who it is.' }),
      level: t.expose('level', { type: level, description: 'The `MaxAccessLevel` of `recordAccess`.' }),
      cause: t.string({
        description: `Of the best path. ${CAUSE}`,
        resolve: ({ paths }) => paths[0]?.cause ?? '',
      }),
      reason: t.string({
        description: 'The best path in words.',
        resolve: ({ paths }) => paths[0]?.sentence ?? '',
      }),
      paths: t.expose('paths', { type: [path], description: 'As in `explain`.' }),
    }),
  });
  const edge = builder.edgeObject({
    type: reader,
    name: 'RecordReaderEdge',
    description: 'A reader and their cursor.',
  });
  const page = types.objectRef<ReaderPage>('RecordReaderConnection').implement({
    description: 'A page of those who can see a record.',
    fields: (t) => ({
      totalCount: t.exposeInt('totalCount', { description: 'On all pages.' }),
      pageInfo: t.expose('pageInfo', { type: builder.pageInfoRef(), description: 'Where the page stands.' }),
      edges: t.expose('edges', { type: [edge], description: 'The page, with a cursor for each entry.' }),
      nodes: t.field({
        type: [reader],
        description: 'The page.',
        resolve: ({ edges }) => edges.map(({ node }) => node),
      }),
    }),
  });
  const counts = types.objectRef<AccessCounts>('AccessCounts').implement({
    description: 'On how many records a user has exactly each level.',
    fields: (t) => ({
      Read: t.exposeInt('Read', { description: 'Read, and no more.' }),
      Edit: t.exposeInt('Edit', { description: 'Edit, and no more.' }),
      All: t.exposeInt('All', { description: 'All.' }),
    }),
  });
  queries((t) => ({
    accessCounts: t.field({
      type: counts,
      description: "How much of an object's records a user reaches. Scoping rules play no part.",
      args: {
        userId: t.arg.id({ required: true, description: 'An Id or a Username.' }),
        object: t.arg.string({ required: true, description: "The object's API name." }),
      },
      resolve: (_, { userId, object }, context) => accessCounts(sessionOf(context), userId, object),
    }),
    whoCanSee: t.field({
      type: page,
      description: 'Everyone who can see a record, best level first and then by Username.',
      args: { recordId: t.arg.id(RECORD_ID), ...pageArgs(t.arg) },
      resolve: async (_, args, context) => {
        const asked = pageAsked(args);
        const { readers, totalCount } = await whoCanSee(sessionOf(context), args.recordId, asked);
        return { ...connectionOf(asked, readers), totalCount };
      },
    }),
  }));
}
