import { RESERVED_NAMES } from '../../admin/reserved-names.ts';
import { BUILT_IN_OBJECTS, SYSTEM_FIELDS } from '../../model/build-objects.ts';
import { remember } from '../../model/memo.ts';
import type { Metadata } from '../../model/metadata.ts';
import type { FieldDefinition } from '../../model/object.ts';
import type { Place } from './element.ts';
import { capitalized, checkedName, Names } from './names.ts';
import type { Source } from './source.ts';

/** Objects that hold no shared records, by the ending of their names. */
const SKIPPED_OBJECTS: readonly (readonly [RegExp, string])[] = [
  [/__mdt$/i, 'custom metadata types'],
  [/__e$/i, 'platform events'],
  [/__x$/i, 'external objects'],
  [/__b$/i, 'big objects'],
  [/^PersonAccount$/i, 'person accounts, but for their record types'],
  [/Share$/i, 'share objects, which Rowcause makes itself'],
  [/__(?:kav?|dlm|dll|dlo|chn|xo|p|hd|History|Feed|Tag|ChangeEvent)$/i, 'objects of other special kinds'],
];

/** The names of the objects and fields that are built in, deployed already or defined by the project. */
export class Catalogue {
  readonly objects: Names;
  readonly #fields = new Map<string, Names>();
  readonly #source: Source;

  constructor(source: Source) {
    this.#source = source;
    this.objects = new Names(source.namespace, [...BUILT_IN_OBJECTS.keys(), ...source.known.object.keys()]);
  }

  fieldsOf(object: string): Names {
    return remember(this.#fields, object, () => {
      const existing = existingFields(this.#source.known, object).map(({ name }) => name);
      return new Names(this.#source.namespace, [...SYSTEM_FIELDS, 'Name', ...existing]);
    });
  }

  /** The field that a file names, and then those that it is made of: an address's parts, or a person's names. */
  withParts(object: string, written: string): [string, ...string[]] {
    const names = this.fieldsOf(object);
    // Some files name a standard lookup without its `Id`.
    const field = names.find(written) ?? names.find(`${written}Id`) ?? names.spell(written);
    const addressParts = /(?:Address|__c)$/i.test(field)
      ? ADDRESS_PARTS.map((part) => partName(field, part))
      : [];
    const parts = field === 'Name' ? NAME_PARTS : addressParts;
    return [field, ...parts.flatMap((part) => names.find(part) ?? [])];
  }

  /** Enters an object that a file describes, and gives its name. Undefined, with a warning, if it is skipped. */
  admit(place: Place, written: string): string | undefined {
    const existing = this.objects.find(written);
    if (existing) return existing;
    const name = capitalized(this.objects.spell(written));
    const skipped = SKIPPED_OBJECTS.find(([pattern]) => pattern.test(name))?.[1];
    if (skipped) this.#source.warnings.tally(place, `skipped ${skipped}`, name);
    else if (RESERVED_NAMES.has(name) || /^[A-Za-z\d]+(?:_[A-Za-z\d]+)+$/.test(name)) {
      this.#source.warnings.add(
        place,
        `skipped the object ${name}: the GraphQL API keeps that name for itself`,
      );
    } else return this.objects.define(checkedName(place, 'object', name));
    return undefined;
  }
}

/** What an object has before the project is deployed. A deployed field comes after the built-in one of its name. */
export function existingFields(known: Metadata, object: string): FieldDefinition[] {
  return [...(BUILT_IN_OBJECTS.get(object)?.fields ?? []), ...(known.object.get(object)?.fields ?? [])];
}

/** Users, roles, teams and the like, whose access follows fixed rules. */
export function isSetupObject(object: string): boolean {
  return BUILT_IN_OBJECTS.get(object)?.kind !== undefined;
}

/** Salesforce keeps the fields that tasks and events have in common under `Activity`. */
export function objectsMeantBy(written: string): string[] {
  return written.toLowerCase() === 'activity' ? ['Task', 'Event'] : [written];
}

const NAME_PARTS = ['Salutation', 'FirstName', 'MiddleName', 'LastName', 'Suffix'];

export const ADDRESS_PARTS = [
  ...['Street', 'City', 'State', 'StateCode', 'PostalCode', 'Country', 'CountryCode'],
  ...['Latitude', 'Longitude'],
];

/** `BillingAddress` has the part `BillingCity`, and `Site__c` the part `Site__City__s`. */
export function partName(compound: string, part: string): string {
  return compound.endsWith('__c')
    ? `${compound.slice(0, -1)}${part}__s`
    : `${compound.replace(/Address$/i, '')}${part}`;
}
