import { fold } from '../model/fold.ts';
import { findNamed, type SObject } from '../model/object.ts';
import type { Classification } from '../model/rule.ts';

/** A person's Name is made of the others, so one is concealed with all. */
const NAME_PARTS = ['Name', 'FirstName', 'LastName'];

/** The fields that a field restriction rule is about. */
export function classifiedFields(object: SObject, { type, names }: Classification): string[] {
  const sets = new Map(Object.entries(object.fieldSets));
  const wanted = new Set(
    (type === 'FieldSet' ? names.flatMap((name) => findNamed(sets, name) ?? []) : names).map((name) =>
      fold(name),
    ),
  );
  const fields = [...object.fields.values()]
    .filter(({ name, complianceGroups = [] }) =>
      (type === 'FieldSet' ? [name] : complianceGroups).some((each) => wanted.has(fold(each))),
    )
    .map(({ name }) => name)
    .filter((name) => name !== 'Id');
  const hasName =
    object.fields.get('Name')?.writable === 'never' && fields.some((name) => NAME_PARTS.includes(name));
  return hasName ? [...new Set([...fields, ...NAME_PARTS])] : fields;
}
