/**
 * An org as plain data, in which everything has a short name instead of an Id. Users, roles, groups, queues,
 * territories and records share one namespace. `openOrg` builds a real org from this, and `Reference` works
 * out what that org must answer.
 */
export interface World {
  objects: Named<WorldObject>;
  /** Parents come before their children, as do managers and parent territories. */
  roles: Named<Role>;
  users: Named<User>;
  groups: Named<Group>;
  queues: Named<Queue>;
  territories: Named<Territory>;
  /** The territory model that grants access, or null for none. */
  activeModel: string | null;
  territoryRules: Named<TerritoryRule>;
  profiles: Named<Permissions>;
  permissionSets: Named<Permissions>;
  permissionSetGroups: Named<{ sets: string[]; mutes?: Permissions }>;
  /** By `Object.Rule`. */
  rules: Named<Rule>;
  restrictions: Named<Restriction>;
  /** By object, then by name. A lookup holds the name of a record that comes earlier. */
  records: Named<Named<Fields>>;
  shares: Share[];
}

export type Named<T> = Record<string, T>;
export type Value = string | number | boolean | null;
export type Fields = Named<Value>;

export type Level = 'None' | 'Read' | 'Edit' | 'All';
/** Levels on an account's children. One that is left out is None. */
export type ChildLevels = Partial<Record<'Contact' | 'Case' | 'Opportunity', 'None' | 'Read' | 'Edit'>>;

/** The name of a user, a group or a queue, or a type and a name (`role:East`), or `allInternalUsers` and its kin. */
export type Target = string;

export interface WorldObject {
  default?: string;
  external?: string;
  hierarchy?: boolean;
  inDevelopment?: boolean;
  fields?: Named<Field>;
  reasons?: string[];
  /** Labels by developer name. A record's `RecordTypeId` holds the developer name. */
  recordTypes?: Named<string>;
}

/** Any other property of a field definition may be given too. */
export interface Field {
  type: string;
  /** The object that a Lookup or a MasterDetail points to. */
  to?: string;
  childRelationshipName?: string;
  required?: boolean;
  complianceGroups?: string[];
  writeRequiresMasterRead?: boolean;
  reparentableMasterDetail?: boolean;
}

export interface Role {
  parent?: string | null;
  portal?: 'Partner' | 'CustomerPortal';
  children?: ChildLevels;
}

export interface User {
  role?: string | null;
  profile?: string;
  /** A `UserType`. A `Guest` is named after its site. */
  type?: string;
  manager?: string | null;
  active?: boolean;
  /** Permission sets and permission set groups. */
  assigned?: string[];
  /** The `ExpirationDate` of some of those. */
  until?: Named<string>;
  fields?: Fields;
}

export interface Group {
  members: Target[];
  bosses?: boolean;
}

export interface Queue extends Group {
  objects: string[];
}

export const MAIN_MODEL = 'Main';

export interface Territory {
  /** `Main` if left out. */
  model?: string;
  parent?: string | null;
  users?: string[];
  level?: Level;
  children?: ChildLevels;
}

export interface Criteria {
  where: [field: string, operation: string, value: string][];
  logic?: string;
}

export interface TerritoryRule extends Criteria {
  territories: string[];
  inherited?: boolean;
  active?: boolean;
}

export interface Permissions {
  license?: string;
  /** `{ Account: ['read', 'edit'] }` */
  objects?: Named<string[]>;
  /** `{ 'Account.Rating': ['read'] }` */
  fields?: Named<string[]>;
  /** `ViewAllData` and the like. */
  user?: string[];
  custom?: string[];
}

/** With `where` it is a criteria or guest rule. With `from` or `fromTerritory` it is an owner or territory rule. */
export interface Rule extends Partial<Criteria> {
  from?: Target;
  fromTerritory?: Target;
  to: Target;
  /** Read if left out. */
  level?: 'Read' | 'Edit';
  children?: ChildLevels;
  /** `includeRecordsOwnedByAll`, true if left out. */
  ownedByAll?: boolean;
  active?: boolean;
}

export interface Restriction {
  object: string;
  userCriteria: string;
  recordFilter: string;
  scoping?: boolean;
  /** Makes it a field restriction rule, on the fields of this compliance group. */
  conceals?: string;
  active?: boolean;
}

export interface Share {
  record: string;
  to: Target;
  /** Read if left out. */
  level?: Level;
  children?: ChildLevels;
  /** Manual if left out. */
  cause?: string;
  expiresAt?: string;
}

export function emptyWorld(): World {
  return {
    objects: {},
    roles: {},
    users: {},
    groups: {},
    queues: {},
    territories: {},
    activeModel: MAIN_MODEL,
    territoryRules: {},
    profiles: {},
    permissionSets: {},
    permissionSetGroups: {},
    rules: {},
    restrictions: {},
    records: {},
    shares: [],
  };
}

/** A record, with its object and its name. */
export interface Item {
  object: string;
  name: string;
  fields: Fields;
}

export function itemsOf(world: World): Item[] {
  return Object.entries(world.records).flatMap(([object, records]) =>
    Object.entries(records).map(([name, fields]) => ({ object, name, fields })),
  );
}

const STANDARD_FIELDS: Named<Named<Field>> = {
  Account: {
    ParentId: { type: 'Lookup', to: 'Account', childRelationshipName: 'ChildAccounts' },
  },
  Contact: { AccountId: { type: 'Lookup', to: 'Account', childRelationshipName: 'Contacts' } },
  Case: {
    AccountId: { type: 'Lookup', to: 'Account', childRelationshipName: 'Cases' },
    ContactId: { type: 'Lookup', to: 'Contact', childRelationshipName: 'Cases' },
  },
  Opportunity: { AccountId: { type: 'Lookup', to: 'Account', childRelationshipName: 'Opportunities' } },
};

/** The fields that the world declares for an object, and the standard lookups between accounts and children. */
export function fieldsOf(world: World, object: string): Named<Field> {
  return { ...STANDARD_FIELDS[object], ...world.objects[object]?.fields };
}

export function mastersOf(world: World, object: string): [string, Field][] {
  return Object.entries(fieldsOf(world, object)).filter(([, field]) => field.type === 'MasterDetail');
}

/** The lookup that a relationship name stands for. */
export function lookupNamed(relationship: string): string {
  return relationship.endsWith('__r') ? relationship.replace(/r$/, 'c') : `${relationship}Id`;
}
