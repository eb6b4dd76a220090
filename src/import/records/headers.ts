import {
  type Field,
  findLookup,
  findNamed,
  type Objects,
  type SObject,
  targetsOf,
} from '../../model/object.ts';
import type { FieldPath } from '../../records/find-by-composite.ts';

/** What a header means: a field, or a lookup with the field of its targets that the cells hold. */
export interface Meaning {
  readonly field: Field;
  readonly by?: readonly Key[];
  /** Instead of `by`, when the cells hold several fields joined by `;`, or a field of the target's parent. */
  readonly composite?: readonly Composite[];
}

export interface Composite {
  readonly object: SObject;
  readonly paths: readonly FieldPath[];
}

export interface Key {
  readonly object: SObject;
  readonly field: Field;
}

/** A name with what people and reports vary taken out: case, spacing and sort arrows. */
export function squeeze(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_↑↓\uFEFF]/g, '');
}

/** `Owner.Username`, `User:Owner.Email`, `Owner:Username`, `Owner:User-Username` and `Owner:User.Email`. */
const PATHS = [
  /^(?:(?<type>[^:.]+):)?(?<lookup>[^:.]+)\.(?<key>[^:.]+)$/,
  /^(?<lookup>[^:.]+):(?:(?<type>[^:.-]+)[-.])?(?<key>[^:.]+)$/,
];

/** What a header can mean, by the first way of reading it that gives anything. More than one is a clash. */
export function meaningsOf(objects: Objects, object: SObject, header: string): Meaning[] {
  const fields = fieldsCalled(object, header);
  if (fields.length > 0) return fields.map((field) => ({ field }));
  const composite = compositeIn(objects, object, header);
  if (composite) return [composite];
  const lookups = [...object.fields.values()].filter((field) => field.referenceTo.length > 0);
  const through = (lookup: Field, key: string, type?: string): Meaning[] => {
    const by = targetsOf(objects, lookup)
      .filter(({ name }) => !type || squeeze(name) === squeeze(type.replace(/^queue$/i, 'Group')))
      .flatMap((target) => fieldsCalled(target, key, 1).map((field) => ({ object: target, field })));
    return by.length > 0 ? [{ field: lookup, by }] : [];
  };

  for (const path of PATHS) {
    const { type, lookup = '', key = '' } = path.exec(header)?.groups ?? {};
    const named = lookups.filter((field) => lookupNames(field).includes(squeeze(lookup)));
    const meanings = named.flatMap((field) => through(field, key, type));
    if (meanings.length > 0) return meanings;
  }
  // As reports head them: `Case Owner`, `Owner Alias`, and on a contact, `Account Name`.
  for (const words of [squeeze(header), withoutLabel(object, header)]) {
    const meanings = lookups.flatMap((field) => {
      const name = lookupNames(field).find((start) => words.startsWith(start));
      return name ? through(field, words.slice(name.length) || 'Name') : [];
    });
    if (meanings.length > 0) return meanings;
  }
  return [];
}

/** SFDMU's `Account.$$Name$Parent.Name`, and `Account.Parent.Name`. */
function compositeIn(objects: Objects, object: SObject, header: string): Meaning | undefined {
  const [, lookup = '', parts = ''] = /^(\w+)\.(?:\$\$|(?=\w+\.))([\w.$]+)$/.exec(header) ?? [];
  const field = findLookup(object, lookup);
  const composite = (field ? targetsOf(objects, field) : []).flatMap((target) => {
    const paths = parts.split('$').map((part) => pathIn(objects, target, part.split('.')));
    return paths.every((path) => path !== undefined) ? { object: target, paths } : [];
  });
  return field && composite.length > 0 ? { field, composite } : undefined;
}

function pathIn(objects: Objects, object: SObject, [name = '', ...rest]: string[]): FieldPath | undefined {
  // It is in the key of every record type, and blank outside a package.
  if (object.name === 'RecordType' && name.toLowerCase() === 'namespaceprefix') return [];
  const field = rest.length > 0 ? findLookup(object, name) : findNamed(object.fields, name);
  if (!field || rest.length === 0) return field && [{ object, field }];
  const onward = targetsOf(objects, field)
    .map((target) => pathIn(objects, target, rest))
    .find(Boolean);
  return onward && [{ object, field }, ...onward];
}

/** Other labels of fields whose default gives more than their column may. */
const ALIASES: ReadonlyMap<string, readonly string[]> = new Map([
  ['DoesIncludeBosses', ['Include Bosses', 'Grant Access Using Hierarchies']],
  ['RowCause', ['Apex Sharing Reason ID', 'Apex Sharing Reason', 'Sharing Reason', 'Reason']],
  ['IsActive', ['Active?', 'Is Active?']],
  ['IsPrivate', ['Private?', 'Is Private?']],
]);

/** By API name, else by label, else by either after the object's label: `Account Name`, `Invoice: ID`. */
function fieldsCalled(object: SObject, header: string, limit?: number): Field[] {
  const fields = [...object.fields.values()];
  const [lower, whole, rest] = [header.toLowerCase(), squeeze(header), withoutLabel(object, header)];
  const tests: ((field: Field) => boolean)[] = [
    ({ name }) => name === header,
    ({ name }) => name.toLowerCase() === lower,
    ({ label }) => squeeze(label) === whole,
    ({ name }) => squeeze(name) === whole || squeeze(name.replace(/__c$/, '')) === whole,
    ({ name, label }) => squeeze(name) === rest || squeeze(label) === rest,
    ({ name }) => (ALIASES.get(name) ?? []).some((alias) => squeeze(alias) === whole),
  ];
  return fields.filter(tests.find((test) => fields.some(test)) ?? (() => false)).slice(0, limit);
}

function withoutLabel(object: SObject, header: string): string {
  const [label, words] = [squeeze(object.label), squeeze(header)];
  return words.startsWith(label) ? words.slice(label.length).replace(/^:/, '') : words;
}

function lookupNames({ name, label, relationshipName = name }: Field): string[] {
  return [relationshipName, name, label.replace(/ ID$/i, '')].map(squeeze).filter(Boolean);
}
