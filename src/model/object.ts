import { quote, RowcauseError } from './errors.ts';
import { fold } from './fold.ts';
import type { SharingModel } from './level.ts';

export const FIELD_TYPES = [
  'Id',
  'Text',
  'TextArea',
  'LongTextArea',
  'Email',
  'Phone',
  'Url',
  'Picklist',
  'MultiselectPicklist',
  'AutoNumber',
  'Checkbox',
  'Number',
  'Currency',
  'Percent',
  'Date',
  'DateTime',
  'Time',
  'Lookup',
  'MasterDetail',
] as const;
export type FieldType = (typeof FIELD_TYPES)[number];

/** How a field's values are stored and compared. */
export type Storage = 'id' | 'text' | 'number' | 'boolean' | 'date' | 'datetime' | 'time';

/**
 * A field's value. Numbers are exact decimal strings (`"1200.5"`), dates and times are ISO strings in UTC,
 * Ids have 18 characters, a multi-select is `"a;b"`, and blank is null.
 */
export type Value = string | boolean | null;

/** Values by exact field name. */
export type Values = Readonly<Record<string, Value>>;

/** A field as a project or an administrator declares it. */
export interface FieldDefinition {
  readonly name: string;
  readonly type: FieldType;
  /** A Text field that only stands in for one whose real type is not known. No rule can compare its values. */
  readonly untyped?: true;
  readonly label?: string;
  readonly description?: string;
  /** Such as `PII`. A field restriction rule names its fields by these. */
  readonly complianceGroups?: readonly string[];
  readonly length?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly required?: boolean;
  readonly unique?: boolean;
  /** Whether `unique` tells `a` from `A`. */
  readonly caseSensitive?: boolean;
  readonly externalId?: boolean;
  readonly indexed?: boolean;
  readonly defaultValue?: Value;
  /** A picklist's values, which are the only ones allowed if it is `restricted`. */
  readonly values?: readonly string[];
  readonly restricted?: boolean;
  /** An AutoNumber's format, such as `INV-{0000}`. */
  readonly displayFormat?: string;
  readonly startingNumber?: number;
  readonly referenceTo?: readonly string[];
  /** The name of the list on the parent, as queries use it: `Contacts`, `Invoices__r`. */
  readonly childRelationshipName?: string;
  readonly deleteConstraint?: 'SetNull' | 'Restrict' | 'Cascade';
  readonly writeRequiresMasterRead?: boolean;
  readonly reparentableMasterDetail?: boolean;
  /** Built-in fields only. `load`: set by Rowcause, but a loaded value is kept. `never`: always derived. */
  readonly writable?: 'insert' | 'load' | 'never';
}

export interface RecordType {
  readonly name: string;
  readonly label: string;
  readonly active: boolean;
}

export interface SharingReason {
  /** Ends in `__c`. */
  readonly name: string;
  readonly label: string;
}

/** An object as a project or an administrator declares it. For a built-in one, it holds only the additions. */
export interface ObjectDefinition {
  readonly name: string;
  readonly label?: string;
  readonly sharingModel?: SharingModel;
  readonly externalSharingModel?: SharingModel;
  readonly grantAccessUsingHierarchies?: boolean;
  /** Then it is for administrators alone. */
  readonly inDevelopment?: boolean;
  /** A field called `Name` replaces the default one. Other system fields need no entry. */
  readonly fields: readonly FieldDefinition[];
  readonly recordTypes?: readonly RecordType[];
  readonly sharingReasons?: readonly SharingReason[];
  /** The names of each set's fields. A field restriction rule may name its fields by a set. */
  readonly fieldSets?: Readonly<Record<string, readonly string[]>>;
}

/** An object that every org has. It lists its own name field, if it has one, and no other system field. */
export interface BuiltInObject extends ObjectDefinition {
  readonly prefix: string;
  readonly sharePrefix?: string;
  readonly kind?: ObjectKind;
}

export type ObjectKind =
  /** Has an owner and a share table. */
  | 'owned'
  /** Follows its masters. */
  | 'detail'
  /** A team member or a territory assignment: gives access to its master, and is read with it. */
  | 'association'
  /** Users, roles, groups and the like, which make up the org. Administrators write them. */
  | 'setup'
  /** Rows that give profiles, permission sets and record types an Id. They follow the metadata. */
  | 'mirror'
  /** `AccountShare` and the like: Salesforce's view of a share table. */
  | 'share';

export interface Field extends FieldDefinition {
  readonly label: string;
  readonly storage: Storage;
  readonly referenceTo: readonly string[];
  /** A lookup's name in queries: `Account` for `AccountId`, `Drug__r` for `Drug__c`. */
  readonly relationshipName?: string;
}

export interface ChildRelationship {
  /** Undefined when queries have no name for it. Deletes still follow it. */
  readonly name: string | undefined;
  readonly object: string;
  readonly field: string;
}

/** An object with all its fields, as the rest of the code sees it. */
export interface SObject {
  readonly name: string;
  readonly label: string;
  readonly kind: ObjectKind;
  readonly prefix: string;
  readonly custom: boolean;
  readonly fields: ReadonlyMap<string, Field>;
  readonly masters: readonly Field[];
  readonly children: readonly ChildRelationship[];
  readonly sharingModel: SharingModel;
  readonly externalSharingModel: SharingModel;
  readonly grantAccessUsingHierarchies: boolean;
  readonly inDevelopment: boolean;
  readonly fieldSets: Readonly<Record<string, readonly string[]>>;
  readonly recordTypes: readonly RecordType[];
  /** Each with the number that the share table stores as its cause. */
  readonly sharingReasons: readonly (SharingReason & { readonly code: number })[];
  /** For a share object, the object whose records it shares. */
  readonly shares?: string;
}

/** Every object of an org, by exact name. */
export type Objects = ReadonlyMap<string, SObject>;

/** Looks a name up as Salesforce does: without regard to case. */
export function findNamed<T>(items: ReadonlyMap<string, T>, name: string): T | undefined {
  const exact = items.get(name);
  if (exact !== undefined) return exact;
  const wanted = fold(name);
  for (const [key, item] of items) if (fold(key) === wanted) return item;
  return undefined;
}

export function objectNamed(objects: Objects, name: string): SObject {
  const object = findNamed(objects, name);
  if (!object) throw new RowcauseError('BAD_USER_INPUT', `there is no object ${quote(name)}`);
  return object;
}

export function fieldNamed(object: SObject, name: string): Field {
  const field = findNamed(object.fields, name);
  if (!field) throw new RowcauseError('BAD_USER_INPUT', `${object.name} has no field ${quote(name)}`);
  return field;
}

/** The lookup that queries call `name`. */
export function findLookup(object: SObject, name: string): Field | undefined {
  const wanted = name.toLowerCase();
  return [...object.fields.values()].find((field) => field.relationshipName?.toLowerCase() === wanted);
}

/** The objects that a lookup can point to. */
export function targetsOf(objects: Objects, lookup: Field): SObject[] {
  return lookup.referenceTo.map((name) => objectNamed(objects, name));
}
