import { parseEquality } from '../../access/equality.ts';
import { permissionIn } from '../../access/restriction.ts';
import { descendantsOf, type Org } from '../../model/org.ts';
import { plural } from '../words.ts';
import type { Finding } from './finding.ts';

/** Reports each active restriction or scoping rule that tests a custom permission which nobody can have. */
export function findUngrantedPermissions({ metadata }: Org): Finding[] {
  const sets = [...metadata.profile.values(), ...metadata.permissionSet.values()];
  const granted = new Set(sets.flatMap((set) => set.customPermissions.map((name) => name.toLowerCase())));
  return [...metadata.restrictionRule.values()].flatMap(
    ({ name, object, active, userCriteria }): Finding[] => {
      const permission = active && permissionIn(parseEquality(userCriteria).path);
      if (!permission || granted.has(permission.toLowerCase())) return [];
      return [
        {
          kind: 'UngrantedPermission',
          severity: 'Warning',
          object,
          subject: name,
          message: `The rule ${name} tests $Permission.${permission}, which no profile or permission set grants.`,
          advice:
            'Check its spelling, or grant it. Until then, "= true" matches nobody and "= false" everybody.',
        },
      ];
    },
  );
}

/** Reports each active external user whose role has internal users below it. */
export function findExternalSuperiors({ roles }: Org): Finding[] {
  return [...roles.values()].flatMap((role) => {
    const outsiders = role.users.filter(({ active, audience }) => active && audience !== 'internal');
    if (outsiders.length === 0) return [];
    const below = descendantsOf(role)
      .flatMap(({ users }) => users)
      .filter(({ audience }) => audience === 'internal');
    if (below.length === 0) return [];
    return outsiders.map(
      ({ username }): Finding => ({
        kind: 'ExternalSuperior',
        severity: 'Warning',
        object: null,
        subject: username,
        message: `The external user ${username} inherits the records of ${plural(below.length, 'internal user')} below the role ${role.name}.`,
        advice: 'Move them to a portal role that has no internal users below it.',
      }),
    );
  });
}
