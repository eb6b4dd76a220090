import { COVERAGE } from './coverage.ts';
import { classify, expectedName, type FileName, isOtherSetPart, suggestsMetadata } from './file-kinds.ts';

/** What a file is to a deploy. */
export type Identity =
  | { readonly use: 'read'; readonly kind: FileName }
  /** Of a type that bears on access, and gives nothing but warnings. */
  | { readonly use: 'audit' }
  /** It seems to be of a type that is read, and cannot be. */
  | { readonly use: 'warn'; readonly reason: string };

const NAMESPACE = 'soap.sforce.com/2006/04/metadata';

/**
 * Goes by the file's name and folders, nearest first, and then by its first bytes, so that what a file holds is
 * not passed over because of what it is called. Undefined for a file that has no bearing on access.
 */
export async function identify(
  name: string,
  folders: readonly string[],
  head: () => Promise<Buffer>,
): Promise<Identity | undefined> {
  const kind = classify(name, folders);
  if (kind?.certain) return { use: 'read', kind };
  if (isOtherSetPart(name, folders)) return undefined;

  const { root = '', isSalesforce = false } = rootOf(await head()) ?? {};
  if (kind?.roots.includes(root)) return { use: 'read', kind };
  if (root === 'Package') return /^destructiveChanges/i.test(name) ? { use: 'audit' } : undefined;
  // Other programs have their <Profile> and <Group> too, but hardly a <SharingRules>.
  if (COVERAGE.has(root) && (isSalesforce || /[a-z][A-Z]/.test(root))) {
    const expected = expectedName(root);
    if (!expected) return { use: 'audit' };
    return { use: 'warn', reason: `it holds <${root}>, which is read only from a file called ${expected}` };
  }
  const isSuspect = suggestsMetadata(name, folders) || (root === '' && isNamedAsCovered(name, folders));
  if (isSalesforce || !isSuspect) return undefined;
  return { use: 'warn', reason: "its path is that of access metadata, but it is not Salesforce's XML" };
}

/** Such as `settings/Sharing.settings` or `Help.delegateGroup-meta.xml`, which a failed retrieve can leave empty. */
function isNamedAsCovered(name: string, [nearest = '']: readonly string[]): boolean {
  const [, suffix, meta] = /\.(\w{4,})(-meta\.xml)?$/.exec(name.toLowerCase()) ?? [];
  if (!suffix || !(meta || nearest.toLowerCase().startsWith(suffix))) return false;
  return [...COVERAGE.keys()].some((type) => type.toLowerCase().endsWith(suffix));
}

/** The first element of an XML file in any encoding, however malformed the rest is. */
function rootOf(head: Buffer): { root: string; isSalesforce: boolean } | undefined {
  const text = head.toString('latin1').replaceAll('\0', '');
  const prologue = /[\s\xef\xbb\xbf\xfe\xff]+|<!--.*?-->|<[?!][^>]*>|<{7}[^\n]*/sy;
  let start = 0;
  while (prologue.test(text)) start = prologue.lastIndex;
  const [, root, attributes] = /^<(?:[\w.-]+:)?(\w+)([^>]*)/.exec(text.slice(start)) ?? [];
  return root ? { root, isSalesforce: attributes?.includes(NAMESPACE) ?? false } : undefined;
}
