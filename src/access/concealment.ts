import { and, type Filter, isIn, not } from '../model/filter.ts';
import { memoize2 } from '../model/memo.ts';
import { type Field, objectNamed, type SObject } from '../model/object.ts';
import type { FieldPermission } from '../model/permission-set.ts';
import { classifiedFields } from './classification.ts';
import { rulesFor } from './restriction-rules.ts';
import type { Viewer } from './viewer.ts';

/** A user's manager groups have that user's Name and Username. */
const NO_MANAGER_GROUP = not(isIn('Type', ['Manager', 'ManagerAndSubordinatesInternal']));

/** The fields that field restriction rules conceal from a viewer, each with the records on which it still shows. */
export const concealedFields = memoize2((viewer: Viewer, object: SObject): ReadonlyMap<string, Filter> => {
  const concealed = new Map<string, Filter>();
  const conceal = (name: string, shownOn: Filter): void => {
    concealed.set(name, and(concealed.get(name) ?? and(), shownOn));
  };
  for (const { rule, filter } of viewer.isAdmin ? [] : rulesFor(viewer, object, 'FieldRestrict'))
    for (const name of rule.classification ? classifiedFields(object, rule.classification) : [])
      conceal(name, filter);
  if (object.name === 'Group') {
    const ofUsers = concealedFields(viewer, objectNamed(viewer.org.objects, 'User'));
    if (ofUsers.has('Name')) conceal('Name', NO_MANAGER_GROUP);
    if (ofUsers.has('Username')) conceal('DeveloperName', NO_MANAGER_GROUP);
  }
  return concealed;
});

/**
 * Whether a field is the viewer's to use on any record that they reach. One that is concealed on some can only be
 * selected: a filter, a sort or a write would tell its value on the others.
 */
export function canUseField(
  viewer: Viewer,
  object: SObject,
  field: Field,
  permission: FieldPermission,
): boolean {
  return (
    viewer.permissions.onField(object, field, permission) && !concealedFields(viewer, object).has(field.name)
  );
}
