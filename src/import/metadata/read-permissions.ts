import { groupBy } from '../../model/memo.ts';
import {
  BUILT_IN_PROFILE_LABELS,
  type FieldPermission,
  OBJECT_PERMISSIONS,
  type ObjectPermission,
  type PermissionSet,
} from '../../model/permission-set.ts';
import type { Sourced } from '../../model/project.ts';
import { ADDRESS_PARTS, type Catalogue, objectsMeantBy, partName } from './catalogue.ts';
import { childrenOf, type Element, flagIn, invalidAt, requiredText, sourced } from './element.ts';
import { checkedName, Names, withoutNamespace } from './names.ts';
import { componentsOf, type Document, documentsOf, type Source } from './source.ts';

export const OBJECT_TAGS: Readonly<Record<ObjectPermission, string>> = {
  read: 'allowRead',
  create: 'allowCreate',
  edit: 'allowEdit',
  delete: 'allowDelete',
  viewAll: 'viewAllRecords',
  modifyAll: 'modifyAllRecords',
  viewAllFields: 'viewAllFields',
};

/** The files of one profile add up, as in Salesforce, where each holds only the entries for its own package. */
export function readProfiles(source: Source, catalogue: Catalogue): Sourced<PermissionSet>[] {
  const names = new Names(source.namespace, [
    ...BUILT_IN_PROFILE_LABELS.keys(),
    ...source.known.profile.keys(),
  ]);
  const nameOf = ({ name, element }: Document): string => {
    const builtIn = [...BUILT_IN_PROFILE_LABELS].find(
      ([, label]) => label.toLowerCase() === name.toLowerCase(),
    );
    return builtIn?.[0] ?? checkedName(element, 'profile', names.define(name));
  };
  return [...groupBy(documentsOf(source, 'profile'), nameOf)].flatMap(([name, documents]) => {
    const files = documents.map(({ element }) => element);
    const last = files.at(-1);
    const label = BUILT_IN_PROFILE_LABELS.get(name) ?? source.known.profile.get(name)?.label ?? name;
    return last ? sourced(last, readSet(source, catalogue, name, files, label)) : [];
  });
}

export function readPermissionSets(source: Source, catalogue: Catalogue): Sourced<PermissionSet>[] {
  const sets = componentsOf(source, 'permissionset', 'permission set', source.known.permissionSet.keys());
  const parts = documentsOf(
    source,
    ...(['objectSettings', 'objectPermission', 'fieldPermission', 'userPermission'] as const),
    ...(['customPermission', 'customPermissions'] as const),
  );
  return sets.map(({ name, element, folders }) => {
    const folder = element.file.slice(0, element.file.lastIndexOf('/') + 1);
    const isDecomposed = folders[0] !== 'permissionsets' && folders[0]?.toLowerCase() === name.toLowerCase();
    const own = isDecomposed ? parts.filter((part) => part.element.file.startsWith(folder)) : [];
    return sourced(element, readSet(source, catalogue, name, [element, ...own.map(asPermissionSet)]));
  });
}

/** A part of a decomposed set is either a `<PermissionSet>` with some entries, or a single entry. */
function asPermissionSet({ suffix, element }: Document): Element {
  if (element.tag === 'PermissionSet') return element;
  return { ...element, children: [{ ...element, tag: suffix.replace(/s?$/, 's') }] };
}

export function readMutingSets(source: Source, catalogue: Catalogue): Sourced<PermissionSet>[] {
  const known = source.known.mutingPermissionSet.keys();
  return componentsOf(source, 'mutingpermissionset', 'muting permission set', known).map(
    ({ name, element }) => sourced(element, readSet(source, catalogue, name, [element])),
  );
}

/** Entries for objects and fields that are not deployed are kept, so that they hold once those are. */
function readSet(
  source: Source,
  catalogue: Catalogue,
  name: string,
  files: readonly Element[],
  label = name,
): PermissionSet {
  const entries = (tag: string): Element[] => files.flatMap((file) => childrenOf(file, tag));
  const stated = (tag: string): string | undefined => entries(tag).findLast(({ text }) => text)?.text;
  const enabled = (tag: string): string[] => {
    const flags = new Map(
      entries(tag).map((entry) => [requiredText(entry, 'name'), flagIn(entry, 'enabled')]),
    );
    return [...flags].flatMap(([key, on]) => (on ? withoutNamespace(key, source.namespace) : []));
  };
  return {
    name,
    label: stated('label') ?? label,
    license: stated('userLicense') ?? stated('license'),
    objects: Object.fromEntries(
      entries('objectPermissions').map((entry) => readObjectEntry(source, catalogue, entry)),
    ),
    fields: Object.fromEntries(
      entries('fieldPermissions').flatMap((entry) => readFieldEntry(catalogue, entry)),
    ),
    userPermissions: enabled('userPermissions'),
    customPermissions: enabled('customPermissions'),
    activationRequired: needsActivation(source, name, files),
  };
}

function readObjectEntry(
  { warnings }: Source,
  { objects }: Catalogue,
  entry: Element,
): [string, ObjectPermission[]] {
  const written = requiredText(entry, 'object');
  if (!objects.find(written))
    warnings.tally(entry, 'permissions give nothing on objects that are not deployed', written);
  return [objects.spell(written), OBJECT_PERMISSIONS.filter((each) => flagIn(entry, OBJECT_TAGS[each]))];
}

/** A permission on an address is one on each of its parts. */
function readFieldEntry(catalogue: Catalogue, entry: Element): [string, FieldPermission[]][] {
  const [, owner, written] = /^([^.]+)\.(.+)$/.exec(requiredText(entry, 'field')) ?? [];
  if (!owner || !written) throw invalidAt(entry, '<field> must be written as Object.Field');
  const permissions: FieldPermission[] = [];
  if (flagIn(entry, 'readable')) permissions.push('read');
  if (flagIn(entry, 'editable')) permissions.push('edit');
  return objectsMeantBy(owner).flatMap((meant) => {
    const object = catalogue.objects.spell(meant);
    const names = catalogue.fieldsOf(object);
    const field = names.spell(written);
    const parts = /(?:Address|__c)$/i.test(field)
      ? ADDRESS_PARTS.flatMap((part) => names.find(partName(field, part)) ?? [])
      : [];
    return [field, ...parts].map((each): [string, FieldPermission[]] => [`${object}.${each}`, permissions]);
  });
}

export function needsActivation(
  { warnings }: Source,
  name: string,
  files: readonly Element[],
): true | undefined {
  const file = files.find((each) => flagIn(each, 'hasActivationRequired'));
  if (file)
    warnings.add(file, `${name} gives nothing: it needs a session to activate it, and Rowcause has none`);
  return file && true;
}
