export interface Criterion {
  readonly field: string;
  readonly operation: string;
  readonly value: string;
}

export interface Target {
  readonly type: string;
  readonly name: string | null;
}

export const OPERATIONS: Readonly<Record<string, string>> = {
  equals: 'equals',
  notEqual: 'is not',
  lessThan: 'is less than',
  greaterThan: 'is more than',
  lessOrEqual: 'is at most',
  greaterOrEqual: 'is at least',
  contains: 'contains',
  notContain: 'does not contain',
  startsWith: 'starts with',
  includes: 'includes',
  excludes: 'excludes',
};

export const TARGET_TYPES: Readonly<Record<string, string>> = {
  role: 'Role',
  roleAndSubordinatesInternal: 'Role and internal subordinates',
  roleAndSubordinates: 'Role and all subordinates',
  group: 'Public group',
  queue: 'Queue',
  user: 'User',
  managers: 'Managers of a user',
  managerSubordinates: 'User and their reports',
  territory: 'Territory',
  territoryAndSubordinates: 'Territory and subordinates',
  portalRole: 'Portal role',
  portalRoleAndSubordinates: 'Portal role and subordinates',
  allInternalUsers: 'All internal users',
  allPartnerUsers: 'All partner users',
  allCustomerPortalUsers: 'All customer portal users',
  guestUser: 'Guest user',
};

const MODELS: Readonly<Record<string, string>> = {
  Read: 'Public read only',
  ReadWrite: 'Public read/write',
  ReadWriteTransfer: 'Public read/write/transfer',
  FullAccess: 'Public full access',
  ControlledByParent: 'Controlled by parent',
};

export const describeModel = (model: string): string => MODELS[model] ?? model;

export function describeCriterion({ field, operation, value }: Criterion): string {
  return `${field} ${OPERATIONS[operation]} ${value || 'blank'}`;
}
