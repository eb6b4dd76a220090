import type { UserSummary } from '../../admin/everyone.ts';
import type { AdminBuilder } from './guard.ts';

export type UserSummaryRef = ReturnType<typeof addUserSummary>;

export function addUserSummary({ types }: AdminBuilder) {
  const audience = types.enumType('UserAudience', {
    description: 'Partner and portal users are `external`.',
    values: ['internal', 'external', 'guest'] as const,
  });
  return types.objectRef<UserSummary>('UserSummary').implement({
    description: 'Who an explanation or a preview is about.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "The user's Id." }),
      username: t.exposeString('username', { description: 'Their Username.' }),
      name: t.exposeString('name', { description: 'Their full name.' }),
      role: t.exposeString('role', {
        nullable: true,
        description: "Their role's name. Null if they have none, or the caller is no administrator.",
      }),
      audience: t.expose('audience', { type: audience, description: 'Which default applies to them.' }),
    }),
  });
}
