import type { Viewer } from '../access/viewer.ts';
import { quote } from '../model/errors.ts';
import { type Field, fieldNamed, findLookup, findNamed, type SObject, targetsOf } from '../model/object.ts';
import { selectableField } from '../records/read/query.ts';
import { malformed, refuse, unsupported } from './errors.ts';
import { ANY_PARENT } from './virtual-objects.ts';

/** As in Salesforce. */
const MAX_PARENTS = 5;

/** A name such as `Account.Owner.Name`: the lookups to follow, and the field at their end. */
export interface Path {
  readonly lookups: readonly Field[];
  readonly field: Field;
}

/** Behind a lookup to several objects, `Type` is no stored field: it says which of them the parent is. */
export const PARENT_TYPE = fieldNamed(ANY_PARENT, 'Type');

/** Refuses a name that is unknown, or hidden from the viewer at any step, whatever records there are. */
export function resolvePath(viewer: Viewer, object: SObject, names: readonly string[]): Path {
  if (names.length > MAX_PARENTS + 1)
    malformed(`${quote(names.join('.'))} goes through more than ${MAX_PARENTS} parents`);
  const lookups: Field[] = [];
  let objects: readonly SObject[] = [object];
  for (const name of names.slice(0, -1)) {
    const found = among(viewer, objects, 'relationship', name, (each) => findLookup(each, name));
    lookups.push(found[0]);
    objects = [...new Set(found.flatMap((lookup) => targetsOf(viewer.org.objects, lookup)))];
  }
  const name = names.at(-1) ?? '';
  if (objects.length > 1 && name.toLowerCase() === 'type') return { lookups, field: PARENT_TYPE };
  const [field] = among(viewer, objects, 'field', name, (each) => findNamed(each.fields, name));
  return { lookups, field };
}

/** The field on each of the objects that has it. On the others, it is blank. */
function among(
  viewer: Viewer,
  objects: readonly SObject[],
  kind: 'field' | 'relationship',
  name: string,
  find: (object: SObject) => Field | undefined,
): [Field, ...Field[]] {
  const owners = objects.map((object) => object.name).join(' or ');
  const [first, ...others] = objects.flatMap((object) => {
    const field = find(object);
    return field ? [selectableField(viewer, object, field.name)] : [];
  });
  if (!first) return refuse('INVALID_FIELD', `${owners} has no ${kind} ${quote(name)}`, name);
  if (others.some((other) => other.name !== first.name || other.storage !== first.storage)) {
    unsupported(`${first.name} of ${owners}`, 'the objects differ in its type or spelling');
  }
  return [first, ...others];
}
