import { isForAdministrators } from '../../access/access-to.ts';
import { SYSTEM_FIELDS } from '../../model/build-objects.ts';
import type { Values } from '../../model/object.ts';
import { findPrincipal, isUser, type Org, textOf } from '../../model/org.ts';
import { changeEntry, writeAudit } from '../../store/audit.ts';
import type { Batch, Change } from './batch.ts';

/** Records changes to setup records in the audit trail. For an update, only the fields that changed. */
export async function auditChanges(
  { writer, object, request }: Batch,
  changes: readonly Change[],
): Promise<void> {
  if (!isForAdministrators(object)) return;
  const filled = (values: Values): Values =>
    Object.fromEntries(
      Object.entries(values).filter(
        ([name, value]) => value !== null && (name === 'Id' || !SYSTEM_FIELDS.has(name)),
      ),
    );
  const entries = changes.map(({ id, before, values }) => {
    const name = nameOf(writer.org, { ...before?.values, ...values });
    if (!before) return changeEntry(writer.actor, object.name, name, undefined, filled(values));
    if (request.operation === 'delete')
      return changeEntry(writer.actor, object.name, name, filled(before.values), undefined);
    const old = Object.fromEntries(Object.keys(values).map((field) => [field, before.values[field]]));
    return changeEntry(
      writer.actor,
      object.name,
      name,
      { Id: before.id, ...old },
      { Id: id ?? before.id, ...values },
    );
  });
  await writeAudit(writer.tx, entries);
}

/** A record's own name; or for a link, the names of what it joins. */
function nameOf(org: Org, values: Values): string {
  const ends = ['GroupId', 'QueueId', 'UserOrGroupId', 'AssigneeId', 'UserId'].flatMap(
    (field) => findPrincipal(org, textOf(values, field) ?? '') ?? [],
  );
  const joined = ends.map((end) => (isUser(end) ? end.username : end.name)).join(': ');
  return (
    textOf(values, 'Username') ??
    textOf(values, 'DeveloperName') ??
    textOf(values, 'Name') ??
    (joined || String(values.Id))
  );
}
