import type { PermissionSet, PermissionSetGroup } from '../../model/permission-set.ts';
import type { Sourced } from '../../model/project.ts';
import { sourced, textIn, textsIn } from './element.ts';
import { Names } from './names.ts';
import { needsActivation } from './read-permissions.ts';
import { componentsOf, type Source } from './source.ts';

export function readPermissionSetGroups(
  source: Source,
  permissionSets: readonly Sourced<PermissionSet>[],
  mutingSets: readonly Sourced<PermissionSet>[],
): Sourced<PermissionSetGroup>[] {
  const { known, namespace, warnings } = source;
  const namesOf = (deployed: ReadonlyMap<string, unknown>, read: readonly Sourced<PermissionSet>[]): Names =>
    new Names(namespace, [...deployed.keys(), ...read.map(({ definition }) => definition.name)]);
  const sets = namesOf(known.permissionSet, permissionSets);
  const muting = namesOf(known.mutingPermissionSet, mutingSets);

  const groups = componentsOf(
    source,
    'permissionsetgroup',
    'permission set group',
    known.permissionSetGroup.keys(),
  );
  return groups.map(({ name, element }) => {
    const members = textsIn(element, 'permissionSets');
    const absent = members.filter((member) => !sets.find(member));
    if (absent.length > 0)
      warnings.add(element, `${name} gets nothing from ${absent.join(', ')}: not deployed`);
    const mutes = textsIn(element, 'mutingPermissionSets');
    const unmuted = mutes.find((mute) => !muting.find(mute));
    if (unmuted)
      warnings.add(element, `${name} gives nothing until it is deployed with its muting set ${unmuted}`);
    return sourced(element, {
      name,
      label: textIn(element, 'label') ?? name,
      permissionSets: unmuted ? [] : members.map((member) => sets.spell(member)),
      mutingPermissionSets: mutes.flatMap((mute) => muting.find(mute) ?? []),
      activationRequired: needsActivation(source, name, [element]),
    });
  });
}
