import type { MetadataDraft } from '../model/metadata.ts';
import { findNamed, type Objects } from '../model/object.ts';

/**
 * A permission set may name an object or a field before it exists, and in another case than it then gets. A field
 * that nothing mentions is open, and a muting set that misses it mutes nothing, so entries take the real spelling.
 */
export function respellPermissions(metadata: MetadataDraft, objects: Objects): void {
  const spell = (entry: string): string => {
    const [objectName = '', fieldName] = entry.split('.');
    const object = findNamed(objects, objectName);
    if (!object) return entry;
    return fieldName
      ? `${object.name}.${findNamed(object.fields, fieldName)?.name ?? fieldName}`
      : object.name;
  };
  // Of two entries for one thing, the one that is spelled right was written later.
  const respelled = <Value>(entries: Readonly<Record<string, Value>>): Record<string, Value> =>
    Object.fromEntries(
      Object.entries(entries).map(([name, value]) => [spell(name), entries[spell(name)] ?? value]),
    );
  for (const sets of [metadata.profile, metadata.permissionSet, metadata.mutingPermissionSet]) {
    for (const [name, set] of sets) {
      if ([...Object.keys(set.objects), ...Object.keys(set.fields)].every((entry) => spell(entry) === entry))
        continue;
      sets.set(name, { ...set, objects: respelled(set.objects), fields: respelled(set.fields) });
    }
  }
}
