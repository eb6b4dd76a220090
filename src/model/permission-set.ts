export const OBJECT_PERMISSIONS = [
  'read',
  'create',
  'edit',
  'delete',
  'viewAll',
  'modifyAll',
  'viewAllFields',
] as const;
export type ObjectPermission = (typeof OBJECT_PERMISSIONS)[number];

export type FieldPermission = 'read' | 'edit';

/** A profile, a permission set or a muting set. A muting set lists what it takes away. */
export interface PermissionSet {
  readonly name: string;
  readonly label: string;
  /** The user licence, as Salesforce names it. */
  readonly license?: string;
  /** By exact object name. An empty list mentions the object and gives nothing. */
  readonly objects: Readonly<Record<string, readonly ObjectPermission[]>>;
  /** By exact `Object.Field`. An empty list mentions the field and gives nothing. */
  readonly fields: Readonly<Record<string, readonly FieldPermission[]>>;
  /** Those that are enabled, such as `ViewAllData`, `ModifyAllData` and `TransferAnyEntity`. */
  readonly userPermissions: readonly string[];
  readonly customPermissions: readonly string[];
  /** A session-based set. Rowcause has no activation, so it gives nothing. */
  readonly activationRequired?: boolean;
  /**
   * The Standard profile, until a deploy brings it: it has Read, Create, Edit and Delete on each business object
   * that `objects` does not list. No file can say so, so an export lists them all.
   */
  readonly opensUnlisted?: true;
}

const EDITS_ACTIVITY: Readonly<Record<string, string>> = { Task: 'EditTask', Event: 'EditEvent' };

/**
 * Whether the Standard profile has Read, Create, Edit or Delete on an object that it does not list. Salesforce lists
 * neither tasks nor events in a profile, and has user permissions for them.
 */
export function opensWithoutEntry(
  standard: PermissionSet,
  object: string,
  permission: ObjectPermission,
): boolean {
  if (standard.objects[object]) return false;
  const toEdit = EDITS_ACTIVITY[object];
  const enough = toEdit ? [toEdit, ...(permission === 'read' ? ['ActivitiesAccess'] : [])] : [];
  return standard.opensUnlisted ?? enough.some((name) => standard.userPermissions.includes(name));
}

export interface PermissionSetGroup {
  readonly name: string;
  readonly label: string;
  readonly permissionSets: readonly string[];
  readonly mutingPermissionSets: readonly string[];
  readonly activationRequired?: boolean;
}

/** The built-in profiles, by their names in metadata. */
export const ADMIN_PROFILE = 'Admin';
export const STANDARD_PROFILE = 'Standard';
export const BUILT_IN_PROFILE_LABELS: ReadonlyMap<string, string> = new Map([
  [ADMIN_PROFILE, 'System Administrator'],
  [STANDARD_PROFILE, 'Standard User'],
]);

export function emptySet(name: string, label = name): PermissionSet {
  return { name, label, objects: {}, fields: {}, userPermissions: [], customPermissions: [] };
}

/** A built-in profile in an org that has stored nothing about it. */
export function untouchedProfile(name: string): PermissionSet {
  const profile = emptySet(name, BUILT_IN_PROFILE_LABELS.get(name));
  return name === STANDARD_PROFILE ? { ...profile, opensUnlisted: true } : profile;
}

export const USER_TYPES = [
  'Standard',
  'AutomatedProcess',
  'PowerPartner',
  'PowerCustomerSuccess',
  'CustomerSuccess',
  'CspLitePortal',
  'Guest',
] as const;
export type UserType = (typeof USER_TYPES)[number];

/** High-volume portal users and automated users, whose records a criteria rule may leave out. */
export const UNSHARED_OWNER_TYPES: readonly UserType[] = ['CspLitePortal', 'AutomatedProcess'];

export type Audience = 'internal' | 'external' | 'guest';

export function audienceOf(type: UserType): Audience {
  if (type === 'Guest') return 'guest';
  return type === 'Standard' || type === 'AutomatedProcess' ? 'internal' : 'external';
}

/** The type of user that a profile's licence is for. */
export function userTypeOfLicense(license = ''): UserType {
  if (/guest/i.test(license)) return 'Guest';
  if (/partner|channel account/i.test(license)) return 'PowerPartner';
  if (/community plus|portal manager/i.test(license)) return 'PowerCustomerSuccess';
  return /community|portal|external|high volume|website/i.test(license) ? 'CspLitePortal' : 'Standard';
}
