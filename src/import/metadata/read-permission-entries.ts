import { groupBy, memoize } from '../../model/memo.ts';
import {
  type FieldPermission,
  OBJECT_PERMISSIONS,
  type ObjectPermission,
  type PermissionSet,
} from '../../model/permission-set.ts';
import { type Catalogue, objectsMeantBy } from './catalogue.ts';
import { childrenOf, type Element, flagIn, invalidAt, requiredText } from './element.ts';
import { Names } from './names.ts';
import type { Component, Source } from './source.ts';

export const OBJECT_TAGS: Readonly<Record<ObjectPermission, string>> = {
  read: 'allowRead',
  create: 'allowCreate',
  edit: 'allowEdit',
  delete: 'allowDelete',
  viewAll: 'viewAllRecords',
  modifyAll: 'modifyAllRecords',
  viewAllFields: 'viewAllFields',
};

type Entries = Pick<PermissionSet, 'objects' | 'fields' | 'userPermissions' | 'customPermissions'>;

/** What an entry is about, and the flags that it has on. */
type Entry<Flag> = readonly [key: string, flags: readonly Flag[]];

/** One spelling for each permission in all sets, or a muting set could miss what it mutes. */
const permissionNames = memoize(({ namespace, known }: Source) => {
  const sets = [
    ...known.profile.values(),
    ...known.permissionSet.values(),
    ...known.mutingPermissionSet.values(),
  ];
  const namesOf = (tag: 'userPermissions' | 'customPermissions', ...builtIn: string[]): Names =>
    new Names(namespace, [...sets.flatMap((set) => set[tag]), ...builtIn]);
  return {
    userPermissions: namesOf('userPermissions', 'ViewAllData', 'ModifyAllData'),
    customPermissions: namesOf('customPermissions'),
  };
});

/**
 * The entries in the files of one profile or set. Those for objects and fields that are not deployed are kept, so
 * that they hold once those are.
 */
export function readEntries(
  source: Source,
  catalogue: Catalogue,
  name: string,
  files: readonly Component[],
): Entries {
  const isMuting = files.some(({ element }) => element.tag === 'MutingPermissionSet');

  /** A later package wins. Entries that have no such order and disagree give the least. */
  function settled<Flag>(tag: string, read: (entry: Element) => Entry<Flag>[]): Entry<Flag>[] {
    const all = files.flatMap((file) =>
      childrenOf(file.element, tag).flatMap((element) =>
        read(element).map(([key, flags]) => ({ key, flags, element, package: file.package })),
      ),
    );
    return [...groupBy(all, ({ key }) => key.toLowerCase()).values()].flatMap((versions): Entry<Flag>[] => {
      const last = versions.at(-1);
      if (!last) return [];
      const rivals = versions.filter((version) => version.package === last.package);
      const inAny = [...new Set(rivals.flatMap(({ flags }) => flags))];
      const inAll = inAny.filter((flag) => rivals.every(({ flags }) => flags.includes(flag)));
      if (inAll.length < inAny.length) {
        source.warnings.tally(last.element, `entries of ${name} that disagree give the least`, last.key);
      }
      return [[last.key, isMuting ? inAny : inAll]];
    });
  }

  const enabled = (tag: 'userPermissions' | 'customPermissions'): string[] =>
    settled(tag, (entry) => [
      [
        permissionNames(source)[tag].define(requiredText(entry, 'name')),
        flagIn(entry, 'enabled') ? [true] : [],
      ],
    ]).flatMap(([key, flags]) => (flags.length > 0 ? key : []));
  const objects = settled('objectPermissions', (entry) => [readObjectEntry(source, catalogue, entry)]);
  const fields = settled('fieldPermissions', (entry) => readFieldEntry(catalogue, entry));
  return {
    objects: Object.fromEntries(objects),
    fields: Object.fromEntries([...fields.flatMap((entry) => forParts(catalogue, entry)), ...fields]),
    userPermissions: enabled('userPermissions'),
    customPermissions: enabled('customPermissions'),
  };
}

function readObjectEntry(
  { warnings }: Source,
  { objects }: Catalogue,
  entry: Element,
): Entry<ObjectPermission> {
  const written = requiredText(entry, 'object');
  if (!objects.find(written))
    warnings.tally(entry, 'permissions give nothing on objects that are not deployed', written);
  return [objects.spell(written), OBJECT_PERMISSIONS.filter((each) => flagIn(entry, OBJECT_TAGS[each]))];
}

function readFieldEntry(catalogue: Catalogue, entry: Element): Entry<FieldPermission>[] {
  const [, owner, written] = /^([^.]+)\.(.+)$/.exec(requiredText(entry, 'field')) ?? [];
  if (!owner || !written) throw invalidAt(entry, '<field> must be written as Object.Field');
  const permissions: FieldPermission[] = [];
  if (flagIn(entry, 'readable')) permissions.push('read');
  if (flagIn(entry, 'editable')) permissions.push('edit');
  return objectsMeantBy(owner).map((meant) => {
    const object = catalogue.objects.spell(meant);
    const [field] = catalogue.withParts(object, written);
    return [`${object}.${field}`, permissions];
  });
}

/** A permission on an address is one on each of its parts, unless the part has its own. */
function forParts(
  catalogue: Catalogue,
  [key, permissions]: Entry<FieldPermission>,
): Entry<FieldPermission>[] {
  const dot = key.indexOf('.');
  const object = key.slice(0, dot);
  return catalogue.withParts(object, key.slice(dot + 1)).map((field) => [`${object}.${field}`, permissions]);
}
