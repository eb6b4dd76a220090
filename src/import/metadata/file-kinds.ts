interface FileKind {
  /** The root element. A part of a decomposed permission set has several, so none is demanded. */
  readonly root?: string;
  /** Where Salesforce keeps such files. */
  readonly folder: string;
}

/** The files that matter to sharing, by suffix: `X.role` in Metadata API format, `X.role-meta.xml` in source. */
const FILE_KINDS = {
  object: { root: 'CustomObject', folder: 'objects' },
  field: { root: 'CustomField', folder: 'fields' },
  recordType: { root: 'RecordType', folder: 'recordTypes' },
  sharingReason: { root: 'SharingReason', folder: 'sharingReasons' },
  globalValueSet: { root: 'GlobalValueSet', folder: 'globalValueSets' },
  role: { root: 'Role', folder: 'roles' },
  group: { root: 'Group', folder: 'groups' },
  queue: { root: 'Queue', folder: 'queues' },
  sharingRules: { root: 'SharingRules', folder: 'sharingRules' },
  sharingOwnerRule: { root: 'SharingOwnerRule', folder: 'sharingOwnerRules' },
  sharingCriteriaRule: { root: 'SharingCriteriaRule', folder: 'sharingCriteriaRules' },
  sharingGuestRule: { root: 'SharingGuestRule', folder: 'sharingGuestRules' },
  sharingTerritoryRule: { root: 'SharingTerritoryRule', folder: 'sharingTerritoryRules' },
  sharingSet: { root: 'SharingSet', folder: 'sharingSets' },
  rule: { root: 'RestrictionRule', folder: 'restrictionRules' },
  profile: { root: 'Profile', folder: 'profiles' },
  permissionset: { root: 'PermissionSet', folder: 'permissionsets' },
  objectSettings: { folder: 'permissionsets' },
  objectPermission: { folder: 'permissionsets' },
  fieldPermission: { folder: 'permissionsets' },
  userPermission: { folder: 'permissionsets' },
  customPermission: { folder: 'permissionsets' },
  customPermissions: { folder: 'permissionsets' },
  mutingpermissionset: { root: 'MutingPermissionSet', folder: 'mutingpermissionsets' },
  permissionsetgroup: { root: 'PermissionSetGroup', folder: 'permissionsetgroups' },
  territory: { root: 'Territory', folder: 'territories' },
  territory2Model: { root: 'Territory2Model', folder: 'territory2Models' },
  territory2: { root: 'Territory2', folder: 'territories' },
  territory2Rule: { root: 'Territory2Rule', folder: 'rules' },
} as const satisfies Record<string, FileKind>;

export type Suffix = keyof typeof FILE_KINDS;

export interface FileName extends FileKind {
  readonly suffix: Suffix;
  readonly stem: string;
  /** Whether the path alone shows it to be metadata. `bash.profile` among the scripts is not. */
  readonly certain: boolean;
}

const SUFFIXES = Object.keys(FILE_KINDS).filter((key): key is Suffix => key in FILE_KINDS);

/** What a file's name and folders say that it is. */
export function classify(name: string, folders: readonly string[]): FileName | undefined {
  const [, stem = '', ending = '', meta] = /^(.+?)\.(\w+)(-meta\.xml)?$/i.exec(name) ?? [];
  const suffix = SUFFIXES.find((each) => each.toLowerCase() === ending.toLowerCase());
  if (!suffix) return undefined;
  const kind: FileKind = FILE_KINDS[suffix];
  const inFolder = folders.some((folder) => folder.toLowerCase() === kind.folder.toLowerCase());
  if (!kind.root && !inFolder) return undefined;
  // Moderation rules and others share the suffix of restriction rules.
  const certain = inFolder || (meta !== undefined && suffix !== 'rule');
  return { ...kind, suffix, stem, certain };
}
