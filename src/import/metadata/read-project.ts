import { BUILT_IN_OBJECTS } from '../../model/build-objects.ts';
import type { Metadata } from '../../model/metadata.ts';
import type { ObjectDefinition } from '../../model/object.ts';
import type { Project, Sourced } from '../../model/project.ts';
import type { SharingRuleDefinition } from '../../model/rule.ts';
import { audit } from './audit.ts';
import { Catalogue } from './catalogue.ts';
import { hierarchyNotes } from './hierarchy-notes.ts';
import { readGroups, readQueues, readRoles } from './read-groups.ts';
import { readObjects } from './read-objects.ts';
import { readPermissionSetGroups } from './read-permission-groups.ts';
import { readMutingSets, readPermissionSets, readProfiles } from './read-permissions.ts';
import { readRestrictions } from './read-restrictions.ts';
import { readSharingRules } from './read-sharing-rules.ts';
import { readTerritories } from './read-territories.ts';
import { readSource, type Source } from './source.ts';

/** Reads a Salesforce project in any layout. It may refer to what is `known`: the metadata already deployed. */
export async function readProject(dir: string, known: Metadata): Promise<Project> {
  const source = await readSource(dir, known);
  // Objects and sharing rules fill the catalogue, in which all that follows looks its names up.
  const catalogue = new Catalogue(source);
  const described = readObjects(source, catalogue);
  const sharingRules = readSharingRules(source, catalogue);
  const permissionSets = readPermissionSets(source, catalogue);
  const mutingPermissionSets = readMutingSets(source, catalogue);
  const components = {
    objects: [...described, ...impliedObjects(source, described, sharingRules)],
    roles: readRoles(source),
    groups: readGroups(source),
    queues: readQueues(source, catalogue),
    sharingRules,
    restrictionRules: readRestrictions(source, catalogue, described),
    profiles: readProfiles(source, catalogue),
    permissionSets,
    mutingPermissionSets,
    permissionSetGroups: readPermissionSetGroups(source, permissionSets, mutingPermissionSets),
    ...readTerritories(source, catalogue),
  };
  audit(source, catalogue);
  return { ...components, warnings: source.warnings.list(), notes: hierarchyNotes(known, components) };
}

/** The objects that only their sharing rules tell of. */
function impliedObjects(
  { known, warnings }: Source,
  described: readonly Sourced<ObjectDefinition>[],
  rules: readonly Sourced<SharingRuleDefinition>[],
): Sourced<ObjectDefinition>[] {
  const names = new Set([...BUILT_IN_OBJECTS.keys(), ...described.map(({ definition }) => definition.name)]);
  return rules.flatMap((rule) => {
    const name = rule.definition.object;
    if (names.has(name)) return [];
    names.add(name);
    if (!known.object.has(name)) {
      warnings.add(
        rule,
        `no file describes ${name}, so it is Private and has only Name and the system fields`,
      );
    }
    return { ...rule, definition: { name, fields: [] } };
  });
}
