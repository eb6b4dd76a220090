import { quote } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { asOrgObject, rowsOf, textOf } from '../../model/org.ts';
import { isWrittenByUsers } from '../../model/setup-objects.ts';
import { type Batch, refuse, standing, valueAfter } from './batch.ts';
import { namedByRules } from './named-by-rules.ts';

/** The field within whose value a developer name must be unique, where that is not the whole object. */
const NAME_SCOPES: Readonly<Record<string, string>> = { Group: 'Type', Territory2: 'Territory2ModelId' };

/** Salesforce exports manager groups with no name. They get their user's, as those that are made here do. */
export function nameManagerGroups(batch: Batch): void {
  for (const change of batch.object.name === 'Group' ? standing(batch) : []) {
    const user = batch.writer.org.users.get(textOf(change.values, 'RelatedId') ?? '');
    if (!user || change.before) continue;
    change.values.Name ??= user.values.Name ?? null;
    change.values.DeveloperName ??= user.username;
  }
}

/** A setup record that is given no developer name gets one from its Name. */
export function nameSetupRecords(batch: Batch): void {
  if (batch.object.kind !== 'setup' || !batch.object.fields.has('DeveloperName')) return;
  for (const change of standing(batch)) {
    if (valueAfter(change, 'DeveloperName') !== null) continue;
    const name = String(valueAfter(change, 'Name'));
    change.values.DeveloperName = name.replace(/[^\p{L}\p{N}]+/gu, '_').replace(/^_|_$/g, '') || name;
  }
}

/** Refuses a name that is taken, and a change to one that a rule refers to. */
export function checkNames(batch: Batch): void {
  const { object, writer } = batch;
  const [field, scope, part] = [
    object.name === 'User' ? 'Username' : 'DeveloperName',
    NAME_SCOPES[object.name],
    asOrgObject(object.name),
  ];
  const keyOf = (read: (name: string) => unknown): string =>
    `${scope && read(scope)} ${fold(String(read(field)))}`;
  const named = standing(batch).filter(({ values }) => field in values);
  const taken = new Set(
    scope && part && named.length > 0
      ? rowsOf(writer.org, part).map(({ values }) => keyOf((name) => values[name]))
      : [],
  );
  for (const change of named) {
    const { before } = change;
    const key = keyOf((name) => valueAfter(change, name));
    if (before && key === keyOf((name) => before.values[name])) continue;
    const rule = before && namedByRules(writer.org).get(before.id);
    const isScoped = scope && (object.name !== 'Group' || isWrittenByUsers(valueAfter(change, 'Type')));
    if (rule)
      refuse(change, 'FIELD_INTEGRITY_EXCEPTION', `${field} cannot change while ${rule} names it`, field);
    else if (isScoped && taken.has(key))
      refuse(
        change,
        'DUPLICATE_VALUE',
        `${field} ${quote(textOf(change.values, field) ?? '')} is taken`,
        field,
      );
    taken.add(key);
  }
}
