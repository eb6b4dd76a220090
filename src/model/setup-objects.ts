import { GROUP_PREFIX, USER_PREFIX } from './id.ts';
import { ACCOUNT_CHILDREN } from './level.ts';
import type { BuiltInObject, FieldDefinition } from './object.ts';
import { USER_TYPES } from './permission-set.ts';

export const GROUP_TYPES = [
  'Regular',
  'Queue',
  'Role',
  'RoleAndSubordinates',
  'RoleAndSubordinatesInternal',
  'Territory',
  'TerritoryAndSubordinates',
  'Manager',
  'ManagerAndSubordinatesInternal',
  'Organization',
  'PRMOrganization',
  'AllCustomerPortal',
] as const;
export type GroupType = (typeof GROUP_TYPES)[number];

/** Whether a group of this type is a public group or a queue. Rowcause keeps the others itself. */
export function isWrittenByUsers(groupType: unknown): boolean {
  return groupType === 'Regular' || groupType === 'Queue';
}

export const ASSIGNED_BY_HAND = 'Territory2Manual';
export const ASSIGNED_BY_RULE = 'Territory2AssignmentRule';

type Options = Partial<FieldDefinition>;

export function text(name: string, length: number, options?: Options): FieldDefinition {
  return { name, type: 'Text', length, ...options };
}

export function lookup(name: string, to: string | string[], options?: Options): FieldDefinition {
  return { name, type: 'Lookup', referenceTo: [to].flat(), ...options };
}

/** A restricted picklist that starts as its first value. */
function choice(name: string, values: readonly string[], options?: Options): FieldDefinition {
  return {
    name,
    type: 'Picklist',
    values,
    restricted: true,
    required: true,
    defaultValue: values[0],
    ...options,
  };
}

/** One end of a row that links two records, and goes when either does. */
function end(name: string, to: string | string[], options?: Options): FieldDefinition {
  return lookup(name, to, { required: true, writable: 'insert', deleteConstraint: 'Cascade', ...options });
}

function master(name: string, to: string, childRelationshipName: string): FieldDefinition {
  return { name, type: 'MasterDetail', referenceTo: [to], childRelationshipName };
}

const NAME = text('Name', 255, { required: true });
const DEVELOPER_NAME = text('DeveloperName', 255, { indexed: true });
const childLevels = (suffix = ''): FieldDefinition[] =>
  ACCOUNT_CHILDREN.map((child) => choice(`${child}Access${suffix}`, ['None', 'Read', 'Edit']));
const teamMember = (user: string): FieldDefinition[] => [end(user, 'User'), text('TeamMemberRole', 255)];

/** The objects that the sharing model itself is made of. */
export const SETUP_OBJECTS: readonly BuiltInObject[] = [
  {
    name: 'User',
    prefix: USER_PREFIX,
    kind: 'setup',
    fields: [
      text('Username', 255, { required: true, unique: true }),
      text('FirstName', 80),
      text('LastName', 80, { required: true }),
      text('Name', 161, { label: 'Full Name', writable: 'never' }),
      { name: 'Email', type: 'Email', indexed: true },
      text('FederationIdentifier', 512, { label: 'Federation ID', unique: true, caseSensitive: true }),
      { name: 'IsActive', label: 'Active', type: 'Checkbox', defaultValue: true },
      choice('UserType', USER_TYPES, { defaultValue: undefined, required: false }),
      lookup('ProfileId', 'Profile', { childRelationshipName: 'Users', deleteConstraint: 'Restrict' }),
      lookup('UserRoleId', 'UserRole', {
        label: 'Role ID',
        childRelationshipName: 'Users',
        deleteConstraint: 'Restrict',
      }),
      lookup('ManagerId', 'User', { childRelationshipName: 'ManagedUsers' }),
      lookup('ContactId', 'Contact'),
      lookup('AccountId', 'Account'),
      { name: 'Phone', type: 'Phone' },
      { name: 'MobilePhone', type: 'Phone' },
      ...[
        ...['Alias', 'CommunityNickname', 'Title', 'Department', 'Division', 'CompanyName', 'EmployeeNumber'],
        ...['Street', 'City', 'State', 'PostalCode', 'Country'],
        ...['TimeZoneSidKey', 'LocaleSidKey', 'LanguageLocaleKey', 'EmailEncodingKey'],
      ].map((name) => text(name, 255)),
    ],
  },
  {
    name: 'UserRole',
    label: 'Role',
    prefix: '00E',
    kind: 'setup',
    fields: [
      NAME,
      { ...DEVELOPER_NAME, unique: true },
      lookup('ParentRoleId', 'UserRole', {
        childRelationshipName: 'ChildRoles',
        deleteConstraint: 'Restrict',
      }),
      choice('PortalType', ['None', 'Partner', 'CustomerPortal']),
      ...childLevels('ForAccountOwner'),
    ],
  },
  {
    name: 'Group',
    prefix: GROUP_PREFIX,
    kind: 'setup',
    fields: [
      NAME,
      DEVELOPER_NAME,
      choice('Type', GROUP_TYPES, { writable: 'insert' }),
      end('RelatedId', ['User', 'UserRole', 'Territory2'], { required: false }),
      { name: 'DoesIncludeBosses', type: 'Checkbox', defaultValue: true },
      { name: 'Email', type: 'Email' },
    ],
  },
  {
    name: 'GroupMember',
    prefix: '011',
    kind: 'setup',
    fields: [
      end('GroupId', 'Group', { childRelationshipName: 'GroupMembers' }),
      end('UserOrGroupId', ['User', 'Group']),
    ],
  },
  {
    name: 'QueueSobject',
    prefix: '03g',
    kind: 'setup',
    fields: [
      end('QueueId', 'Group', { childRelationshipName: 'QueueSobjects' }),
      text('SobjectType', 255, { required: true, writable: 'insert' }),
    ],
  },
  {
    name: 'PermissionSetAssignment',
    prefix: '0Pa',
    kind: 'setup',
    fields: [
      end('AssigneeId', 'User', { childRelationshipName: 'PermissionSetAssignments' }),
      end('PermissionSetId', 'PermissionSet', { required: false, childRelationshipName: 'Assignments' }),
      end('PermissionSetGroupId', 'PermissionSetGroup', {
        required: false,
        childRelationshipName: 'Assignments',
      }),
      {
        name: 'ExpirationDate',
        label: 'Expires On',
        type: 'DateTime',
        description: 'When the assignment stops giving its permissions. Blank for never.',
      },
    ],
  },
  {
    name: 'Territory2Model',
    label: 'Territory Model',
    prefix: '0MA',
    kind: 'setup',
    fields: [NAME, { ...DEVELOPER_NAME, unique: true }, choice('State', ['Planning', 'Active', 'Archived'])],
  },
  {
    name: 'Territory2',
    label: 'Territory',
    prefix: '0MI',
    kind: 'setup',
    fields: [
      NAME,
      DEVELOPER_NAME,
      end('Territory2ModelId', 'Territory2Model', {
        childRelationshipName: 'Territories',
        deleteConstraint: 'Restrict',
      }),
      lookup('ParentTerritory2Id', 'Territory2', {
        childRelationshipName: 'ChildTerritories',
        deleteConstraint: 'Restrict',
      }),
      choice('AccountAccessLevel', ['Read', 'Edit', 'All']),
      ...childLevels('Level'),
    ],
  },
  {
    name: 'UserTerritory2Association',
    prefix: '0R0',
    kind: 'setup',
    fields: [
      end('UserId', 'User', { childRelationshipName: 'UserTerritory2Associations' }),
      end('Territory2Id', 'Territory2', { childRelationshipName: 'UserTerritory2Associations' }),
      text('RoleInTerritory2', 255),
    ],
  },
  {
    name: 'Profile',
    prefix: '00e',
    kind: 'mirror',
    fields: [NAME, DEVELOPER_NAME, text('UserLicense', 255)],
  },
  { name: 'PermissionSet', prefix: '0PS', kind: 'mirror', fields: [NAME, text('Label', 255)] },
  {
    name: 'PermissionSetGroup',
    prefix: '0PG',
    kind: 'mirror',
    fields: [DEVELOPER_NAME, text('MasterLabel', 255)],
  },
  {
    name: 'RecordType',
    prefix: '012',
    kind: 'mirror',
    fields: [NAME, DEVELOPER_NAME, text('SobjectType', 255), { name: 'IsActive', type: 'Checkbox' }],
  },
  {
    name: 'ObjectTerritory2Association',
    prefix: '0R2',
    kind: 'association',
    fields: [
      master('ObjectId', 'Account', 'ObjectTerritory2Associations'),
      end('Territory2Id', 'Territory2', { childRelationshipName: 'ObjectTerritory2Associations' }),
      choice('AssociationCause', [ASSIGNED_BY_HAND, ASSIGNED_BY_RULE], { writable: 'insert' }),
    ],
  },
  {
    name: 'AccountTeamMember',
    prefix: '01M',
    kind: 'association',
    fields: [
      master('AccountId', 'Account', 'AccountTeamMembers'),
      ...teamMember('UserId'),
      choice('AccountAccessLevel', ['Read', 'Edit']),
      ...childLevels('Level'),
    ],
  },
  {
    name: 'OpportunityTeamMember',
    prefix: '00q',
    kind: 'association',
    fields: [
      master('OpportunityId', 'Opportunity', 'OpportunityTeamMembers'),
      ...teamMember('UserId'),
      choice('OpportunityAccessLevel', ['Read', 'Edit']),
    ],
  },
  {
    name: 'CaseTeamMember',
    prefix: '0B6',
    kind: 'association',
    fields: [
      master('ParentId', 'Case', 'TeamMembers'),
      ...teamMember('MemberId'),
      choice('AccessLevel', ['Read', 'Edit']),
    ],
  },
];

/** Where an object's team is kept, and the fields that name the record, the user and the level. */
export const TEAMS: ReadonlyMap<string, { object: string; record: string; user: string; level: string }> =
  new Map([
    [
      'Account',
      { object: 'AccountTeamMember', record: 'AccountId', user: 'UserId', level: 'AccountAccessLevel' },
    ],
    [
      'Opportunity',
      {
        object: 'OpportunityTeamMember',
        record: 'OpportunityId',
        user: 'UserId',
        level: 'OpportunityAccessLevel',
      },
    ],
    ['Case', { object: 'CaseTeamMember', record: 'ParentId', user: 'MemberId', level: 'AccessLevel' }],
  ]);
