import { type Field, type Objects, type SObject, targetsOf } from '../../model/object.ts';

/** What a header means: a field, or a lookup with the field of its targets that the cells hold. */
export interface Meaning {
  readonly field: Field;
  readonly by?: readonly Key[];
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
