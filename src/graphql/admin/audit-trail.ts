import { readAuditTrail, type StoredAuditEntry } from '../../admin/audit-trail.ts';
import { sessionOf } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';
import { pageArgs, pageOf } from './lists.ts';

export function addAuditTrail({ types, queries }: AdminBuilder): void {
  const entry = types.objectRef<StoredAuditEntry>('AuditEntry').implement({
    description: 'One change to the setup, written in the transaction that made it.',
    fields: (t) => ({
      id: t.id({ description: 'Higher for a later entry.', resolve: ({ id }) => String(id) }),
      at: t.expose('at', { type: 'DateTime', description: 'When it was made.' }),
      actor: t.exposeString('actor', { description: 'The Username of who made it.' }),
      action: t.exposeString('action', { description: 'Such as `create`, `update` or `delete`.' }),
      kind: t.exposeString('kind', {
        description: 'A kind of component, such as `sharingRule`, or a setup object, such as `UserRole`.',
      }),
      name: t.exposeString('name', { description: 'The name of what was changed.' }),
      before: t.expose('before', { type: 'JSON', nullable: true, description: 'Null if it was created.' }),
      after: t.expose('after', { type: 'JSON', nullable: true, description: 'Null if it was deleted.' }),
    }),
  });
  const page = types.connectionObject(
    {
      type: entry,
      name: 'AuditEntryConnection',
      description: 'A page of the audit trail.',
    },
    { name: 'AuditEntryEdge', description: 'An audit entry and its cursor.' },
  );
  const filter = types.inputType('AuditFilter', {
    description: 'An entry must match all that is given. Text is compared whole, without case.',
    fields: (t) => ({
      actor: t.string({ description: 'A Username.' }),
      action: t.string({ description: 'Such as `delete`.' }),
      exceptActions: t.stringList({ description: 'Leaves out entries with these actions, such as `runAs`.' }),
      kind: t.string({ description: 'Such as `sharingRule`.' }),
      name: t.string({ description: 'Such as `Case.Escalated`.' }),
      since: t.field({ type: 'DateTime', description: 'At or after this instant.' }),
      until: t.field({ type: 'DateTime', description: 'Before this instant.' }),
    }),
  });

  queries((t) => ({
    auditTrail: t.field({
      type: page,
      description: 'Changes to the setup, by API or by `deploy`, newest first.',
      args: { where: t.arg({ type: filter, description: 'Which entries.' }), ...pageArgs(t.arg) },
      resolve: (_, args, context) =>
        pageOf(args, (page) => readAuditTrail(sessionOf(context), args.where ?? {}, page)),
    }),
  }));
}
