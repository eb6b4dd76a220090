import { compileRestriction } from '../../access/restriction.ts';
import { at, RowcauseError } from '../../model/errors.ts';
import type { StoredObject } from '../../model/metadata.ts';
import type { ObjectDefinition } from '../../model/object.ts';
import type { PermissionSet } from '../../model/permission-set.ts';
import type { Project, Sourced } from '../../model/project.ts';
import { planMetadata } from '../metadata.ts';
import { type OrgDraft, placeOf, replaceWith } from './org-draft.ts';
import { planTerritoryRules } from './plan-territory-rules.ts';
import { rulesToPrune } from './prune.ts';

/** Lays a project's components, but for its sharing rules, over those that are deployed. */
export function planComponents(draft: OrgDraft, project: Project, prune: boolean): void {
  draft.edit((metadata) => {
    const put = <Stated extends { readonly name: string }, Stored>(
      deployed: Map<string, Stored>,
      components: readonly Sourced<Stated>[],
      merge: (stated: Stated, old: Stored | undefined) => Stored,
    ): void => {
      for (const { definition } of components) {
        deployed.set(definition.name, merge(definition, deployed.get(definition.name)));
      }
    };
    put(metadata.object, project.objects, mergeObject);
    put(metadata.profile, project.profiles, mergeProfile);
    put(metadata.permissionSet, project.permissionSets, mergePermissionSet);
    put(metadata.mutingPermissionSet, project.mutingPermissionSets, (set) => set);
    put(metadata.permissionSetGroup, project.permissionSetGroups, (group) => group);
    put(metadata.restrictionRule, project.restrictionRules, (rule) => rule);

    const stated = project.restrictionRules.map(({ definition }) => definition.name);
    for (const name of rulesToPrune(draft, 'restriction', metadata.restrictionRule.keys(), stated, prune)) {
      metadata.restrictionRule.delete(name);
    }
  });
  for (const profile of project.profiles) warnOfKeptGrants(draft, profile);
  for (const rule of project.restrictionRules) {
    at(placeOf(rule), () => compileRestriction(draft.org.objects, rule.definition));
  }
  planTerritoryRules(draft, project, prune);
  validate(draft, project);
}

/** What the files leave out is kept. An internal default, though, always comes with its external one. */
function mergeObject(stated: ObjectDefinition, old: StoredObject | undefined): StoredObject {
  const indexed = new Map(old?.fields.map((field) => [field.name, field.indexed]));
  const fields = stated.fields.map((field) => ({
    ...field,
    indexed: field.indexed ?? indexed.get(field.name),
  }));
  return {
    ...old,
    name: stated.name,
    label: stated.label ?? old?.label,
    sharingModel: stated.sharingModel ?? old?.sharingModel,
    externalSharingModel:
      stated.externalSharingModel ?? (stated.sharingModel ? undefined : old?.externalSharingModel),
    grantAccessUsingHierarchies: stated.grantAccessUsingHierarchies ?? old?.grantAccessUsingHierarchies,
    inDevelopment: stated.inDevelopment ?? old?.inDevelopment,
    fields: overlay(old?.fields, fields) ?? [],
    fieldSets: stated.fieldSets ? { ...old?.fieldSets, ...stated.fieldSets } : old?.fieldSets,
    recordTypes: overlay(old?.recordTypes, stated.recordTypes),
    sharingReasons: overlay(old?.sharingReasons, stated.sharingReasons),
  };
}

function overlay<Member extends { readonly name: string }>(
  old: readonly Member[] | undefined,
  stated: readonly Member[] | undefined,
): readonly Member[] | undefined {
  if (!stated?.length) return old;
  return [...new Map([...(old ?? []), ...stated].map((member) => [member.name, member])).values()];
}

/** A retrieved profile has entries only for the objects and fields that were retrieved with it. */
function mergeProfile(stated: PermissionSet, old: PermissionSet | undefined): PermissionSet {
  return {
    ...stated,
    license: stated.license ?? old?.license,
    objects: { ...old?.objects, ...stated.objects },
    fields: { ...old?.fields, ...stated.fields },
  };
}

function warnOfKeptGrants(draft: OrgDraft, profile: Sourced<PermissionSet>): void {
  const { name, objects, fields } = profile.definition;
  const old = draft.before.metadata.profile.get(name);
  const kept = Object.entries({ ...old?.objects, ...old?.fields })
    .filter(([key, granted]) => granted.length > 0 && !objects[key] && !fields[key])
    .map(([key]) => key);
  if (kept.length === 0) return;
  const others = kept.length > 1 ? ` and ${kept.length - 1} more` : '';
  draft.warn(
    profile,
    `${name} keeps its permissions on ${kept[0]}${others}; to revoke one, list it as false`,
  );
}

/** A set is replaced whole. A field that it drops stays mentioned, because one that nothing mentions is open to all. */
function mergePermissionSet(stated: PermissionSet, old: PermissionSet | undefined): PermissionSet {
  const withheld = Object.fromEntries(Object.keys(old?.fields ?? {}).map((field) => [field, []]));
  return { ...stated, fields: { ...withheld, ...stated.fields } };
}

/** The org's own checks know no files, so a refusal is traced to the first of the project's objects that it names. */
function validate(draft: OrgDraft, { objects }: Project): void {
  try {
    const { metadata } = planMetadata(draft.before, replaceWith(draft.org.metadata));
    draft.edit(replaceWith(metadata));
  } catch (error) {
    if (!(error instanceof RowcauseError)) throw error;
    const [culprit] = error.message
      .split(/\W+/)
      .flatMap((word) => objects.filter(({ definition }) => definition.name === word));
    throw culprit ? new RowcauseError(error.code, `${placeOf(culprit)}: ${error.message}`) : error;
  }
}
