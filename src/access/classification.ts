import { fold } from '../model/fold.ts';
import { findNamed, type SObject } from '../model/object.ts';
import type { Classification } from '../model/rule.ts';

/** A person's Name is made of the others, so one is concealed with all. */
const NAME_PARTS = ['Name', 'FirstName', 'LastName'];

/** A record's Id is in every reference to it, and its share rows name its owner. */
const UNCONCEALABLE = ['Id', 'OwnerId'];

/** The fields that a field restriction rule conceals. */
export function classifiedFields(object: SObject, classification: Classification): string[] {
  return fieldsIn(object, classification).filter((name) => !UNCONCEALABLE.includes(name));
}

export function doubtsAboutClassification(object: SObject, classification: Classification): string[] {
  const fields = fieldsIn(object, classification);
  if (fields.length === 0)
    return [`no field of ${object.name} is in ${classification.names.join(' or ')}, so it conceals nothing`];
  return fields.filter((name) => UNCONCEALABLE.includes(name)).map((name) => `${name} cannot be concealed`);
}

function fieldsIn(object: SObject, { type, names }: Classification): string[] {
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
    .map(({ name }) => name);
  const hasName =
    object.fields.get('Name')?.writable === 'never' && fields.some((name) => NAME_PARTS.includes(name));
  return hasName ? [...new Set([...fields, ...NAME_PARTS])] : fields;
}
