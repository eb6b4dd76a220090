interface FileKind {
  /** The root elements that it can have. */
  readonly roots: readonly string[];
  /** Where Salesforce keeps such files. */
  readonly folders: readonly string[];
}

/** A part of a decomposed permission set. Tools differ in its root element, so none is demanded. */
const SET_PART: FileKind = { roots: [], folders: ['permissionsets'] };

/** The files that are read, by suffix: `X.role` in Metadata API format, `X.role-meta.xml` in source. */
const FILE_KINDS = {
  object: { roots: ['CustomObject'], folders: ['objects'] },
  field: { roots: ['CustomField'], folders: ['fields'] },
  recordType: { roots: ['RecordType'], folders: ['recordTypes'] },
  sharingReason: { roots: ['SharingReason'], folders: ['sharingReasons'] },
  fieldSet: { roots: ['FieldSet'], folders: ['fieldSets'] },
  globalValueSet: { roots: ['GlobalValueSet'], folders: ['globalValueSets'] },
  role: { roots: ['Role'], folders: ['roles'] },
  group: { roots: ['Group'], folders: ['groups'] },
  queue: { roots: ['Queue'], folders: ['queues'] },
  sharingRules: { roots: ['SharingRules'], folders: ['sharingRules'] },
  sharingOwnerRule: { roots: ['SharingOwnerRule'], folders: ['sharingOwnerRules'] },
  sharingCriteriaRule: { roots: ['SharingCriteriaRule'], folders: ['sharingCriteriaRules'] },
  sharingGuestRule: { roots: ['SharingGuestRule'], folders: ['sharingGuestRules'] },
  sharingTerritoryRule: { roots: ['SharingTerritoryRule'], folders: ['sharingTerritoryRules'] },
  rule: {
    roots: ['RestrictionRule', 'FieldRestrictionRule'],
    folders: ['restrictionRules', 'fieldRestrictionRules'],
  },
  profile: { roots: ['Profile'], folders: ['profiles'] },
  permissionset: { roots: ['PermissionSet'], folders: ['permissionsets'] },
  objectSettings: SET_PART,
  objectPermission: SET_PART,
  fieldPermission: SET_PART,
  userPermission: SET_PART,
  customPermission: SET_PART,
  customPermissions: SET_PART,
  mutingpermissionset: { roots: ['MutingPermissionSet'], folders: ['mutingpermissionsets'] },
  permissionsetgroup: { roots: ['PermissionSetGroup'], folders: ['permissionsetgroups'] },
  territory2Model: { roots: ['Territory2Model'], folders: ['territory2Models'] },
  territory2: { roots: ['Territory2'], folders: ['territories'] },
  territory2Rule: { roots: ['Territory2Rule'], folders: ['rules'] },
  settings: { roots: ['Territory2Settings'], folders: ['settings'] },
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
  const suffix = suffixNamed(ending);
  if (!suffix) return undefined;
  const kind: FileKind = FILE_KINDS[suffix];
  const inFolder = folders.some((folder) => isFolderOf(kind, folder));
  // Elsewhere, a `.customPermission` file defines the permission, and gives it to nobody.
  if (suffix === 'customPermission' && !inFolder) return undefined;
  // Moderation rules and others share the suffix of restriction rules, and all settings share theirs.
  const certain =
    suffix === 'settings'
      ? /^Territory2$/i.test(stem)
      : inFolder || (meta !== undefined && suffix !== 'rule');
  return { ...kind, suffix, stem, certain };
}

function suffixNamed(ending: string): Suffix | undefined {
  return SUFFIXES.find((each) => each.toLowerCase() === ending.toLowerCase());
}

function isFolderOf(kind: FileKind, folder: string): boolean {
  return kind.folders.some((each) => each.toLowerCase() === folder.toLowerCase());
}

/** Undefined for a type that is not read. */
export function expectedName(root: string): string | undefined {
  const suffix = SUFFIXES.find((each) => FILE_KINDS[each].roots.some((own) => own === root));
  return suffix && `NAME.${suffix} or NAME.${suffix}-meta.xml`;
}

/** The parts of a decomposed permission set that are about classes, pages, tabs and the like. */
export function isOtherSetPart(name: string, folders: readonly string[]): boolean {
  return (
    /\.\w+(?:Access|Accesses|Visibility|Setting)-meta\.xml$/.test(name) &&
    folders.some((folder) => isFolderOf(SET_PART, folder))
  );
}

/** Such as `profiles/Sales.profile.json`, `Own.rule-meta.yaml` or `restrictionRules/Own.json`. */
export function suggestsMetadata(name: string, [nearest = '']: readonly string[]): boolean {
  if (/\.(?:md|[cm]?[jt]sx?)$/i.test(name)) return false;
  if (/^(?:sharing|(?:field)?restriction)Rules$/i.test(nearest)) return true;
  const [, ending = '', meta] = /\.(\w+)(-meta)?(?:\.xml)?\.\w+$/i.exec(name) ?? [];
  const suffix = suffixNamed(ending);
  if (!suffix || suffix === 'settings') return false;
  return meta !== undefined || isFolderOf(FILE_KINDS[suffix], nearest);
}
