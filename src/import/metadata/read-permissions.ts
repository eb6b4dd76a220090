import { quote } from '../../model/errors.ts';
import { groupBy } from '../../model/memo.ts';
import {
  ADMIN_PROFILE,
  BUILT_IN_PROFILE_LABELS,
  type PermissionSet,
  userTypeOfLicense,
} from '../../model/permission-set.ts';
import type { Sourced } from '../../model/project.ts';
import type { Catalogue } from './catalogue.ts';
import { type Element, flagIn, sourced, textsIn } from './element.ts';
import { checkedName, Names } from './names.ts';
import { readEntries } from './read-permission-entries.ts';
import { type Component, componentsOf, type Document, documentsOf, type Source } from './source.ts';

const INTERNAL_LICENSE =
  /^(?:Salesforce|Force\.com|Identity$|Chatter (?:Free|Only)|(?:Work\.com|Knowledge|Content) Only|Company Communit|Einstein Agent)|Integration User$|Security User$/i;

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
    const last = documents.at(-1)?.element;
    if (!last) return [];
    const label = BUILT_IN_PROFILE_LABELS.get(name) ?? source.known.profile.get(name)?.label ?? name;
    const profile = readSet(source, catalogue, name, documents, label);
    warnOfWiderProfile(source, last, profile);
    return sourced(last, profile);
  });
}

function warnOfWiderProfile({ warnings }: Source, file: Element, profile: PermissionSet): void {
  const { name, license, objects, fields } = profile;
  if (license && userTypeOfLicense(license) === 'Standard' && !INTERNAL_LICENSE.test(license)) {
    warnings.add(
      file,
      `the licence ${quote(license)} is not known, so users of ${name} are internal unless their UserType says otherwise`,
    );
  }
  if (name !== ADMIN_PROFILE) return;
  const withholds = Object.values({ ...objects, ...fields }).some((given) => given.length === 0);
  if (withholds || flagIn(file, 'custom')) {
    warnings.add(
      file,
      `${name} is the built-in System Administrator, who has every object and field whatever this file says`,
    );
  }
}

export function readPermissionSets(source: Source, catalogue: Catalogue): Sourced<PermissionSet>[] {
  const sets = componentsOf(source, 'permissionset', 'permission set', source.known.permissionSet.keys());
  const parts = source.documents.filter(({ isSetPart }) => isSetPart);
  const strays = new Set(parts);
  const read = sets.map((set) => {
    const { name, element, folders } = set;
    const folder = element.file.slice(0, element.file.lastIndexOf('/') + 1);
    const isDecomposed = folders[0] !== 'permissionsets' && folders[0]?.toLowerCase() === name.toLowerCase();
    const own = isDecomposed ? parts.filter((part) => part.element.file.startsWith(folder)) : [];
    for (const part of own) strays.delete(part);
    const files = [set, ...own.map((part) => ({ ...part, element: asPermissionSet(part) }))];
    return sourced(element, readSet(source, catalogue, name, files));
  });
  for (const { element } of strays) {
    source.warnings.tally(
      element,
      "skipped parts that are not under their permission set's own file",
      element.file,
    );
  }
  return read;
}

/** A part of a decomposed set is either a `<PermissionSet>` with some entries, or a single entry. */
export function asPermissionSet({ suffix, element }: Document): Element {
  if (element.tag === 'PermissionSet') return element;
  if (suffix === 'objectSettings') return { ...element, tag: 'PermissionSet' };
  return { ...element, tag: 'PermissionSet', children: [{ ...element, tag: suffix.replace(/s?$/, 's') }] };
}

export function readMutingSets(source: Source, catalogue: Catalogue): Sourced<PermissionSet>[] {
  const known = source.known.mutingPermissionSet.keys();
  return componentsOf(source, 'mutingpermissionset', 'muting permission set', known).map((set) =>
    sourced(set.element, readSet(source, catalogue, set.name, [set])),
  );
}

function readSet(
  source: Source,
  catalogue: Catalogue,
  name: string,
  files: readonly Component[],
  label = name,
): PermissionSet {
  const elements = files.map(({ element }) => element);
  const stated = (tag: string): string | undefined => elements.flatMap((file) => textsIn(file, tag)).at(-1);
  return {
    name,
    label: stated('label') ?? label,
    license: (stated('userLicense') ?? stated('license'))?.replace(/\s+/g, ' '),
    ...readEntries(source, catalogue, name, files),
    activationRequired: needsActivation(source, name, elements),
  };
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
