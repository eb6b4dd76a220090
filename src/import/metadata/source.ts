import { join, sep } from 'node:path';
import { RowcauseError } from '../../model/errors.ts';
import { groupBy } from '../../model/memo.ts';
import type { Metadata } from '../../model/metadata.ts';
import { type Element, invalidAt, isSameContent, requiredText } from './element.ts';
import type { Suffix } from './file-kinds.ts';
import { identify } from './identify.ts';
import { checkedName, Names, percentDecoded } from './names.ts';
import { IGNORE_FILE, openFolder, type ProjectFolder, readHead, readText } from './project-folder.ts';
import { Warnings } from './warnings.ts';
import { parseXml } from './xml.ts';

const MANIFEST = /^sfdx-project\.json$|(?:^|\/)package\.xml$/;

/** One definition of something: a file, or an element that a file has inline. */
export interface Component {
  readonly name: string;
  readonly element: Element;
  /** Its place in `packageDirectories`, if it is in one. */
  readonly package: number | undefined;
}

interface MetadataFile {
  readonly name: string;
  readonly element: Element;
  /** The folders that it is in, nearest first. */
  readonly folders: readonly string[];
}

/** A file of a type that is read. */
export interface Document extends Component, MetadataFile {
  readonly suffix: Suffix;
  /** Whether it is a part of a decomposed permission set. */
  readonly isSetPart: boolean;
}

/** A project's parsed files, and what it takes to make sense of them. */
export interface Source {
  /** A later one wins. */
  readonly documents: readonly Document[];
  /** Those of types that bear on access, and are not read. */
  readonly otherFiles: readonly MetadataFile[];
  readonly namespace: string;
  /** What the org has already. */
  readonly known: Metadata;
  readonly warnings: Warnings;
}

export async function readSource(dir: string, known: Metadata): Promise<Source> {
  const warnings = new Warnings();
  const folder = await openFolder(dir, warnings);
  const documents: Document[] = [];
  const otherFiles: MetadataFile[] = [];
  for (const { file, package: index, isIgnored } of folder.files) {
    const [name = '', ...folders] = join(folder.root, file).split(sep).reverse();
    // A file that cannot be opened is judged by its path alone.
    const head = (): Promise<Buffer> => readHead(folder.root, file).catch(() => Buffer.alloc(0));
    const identity = await identify(name, folders.slice(0, file.split('/').length), head);
    if (!identity) continue;
    if (identity.use === 'audit') {
      const element = await parseForAudit(folder, file, warnings);
      const stem = name.replace(/\.\w+(?:-meta\.xml)?$/i, '');
      if (element) otherFiles.push({ name: componentName(stem), element, folders });
    } else if (isIgnored) {
      warnings.tally({ file: IGNORE_FILE }, 'skipped files that bear on access', file);
    } else if (identity.use === 'warn') {
      warnings.add({ file }, `skipped this file: ${identity.reason}`);
    } else {
      const { roots, suffix, stem } = identity.kind;
      const element = parseXml(file, await readText(folder.root, file, warnings));
      const isSetPart = roots.length === 0;
      if (!isSetPart && !roots.includes(element.tag)) {
        throw invalidAt(element, `a .${suffix} file holds <${roots.join('> or <')}>, not <${element.tag}>`);
      }
      if (folder.isRewritten(file))
        warnings.tally({ file }, 'skipped the replacements in sfdx-project.json for', file);
      documents.push({ name: componentName(stem), element, package: index, suffix, folders, isSetPart });
    }
  }
  const hasManifest = folder.files.some(({ file, isIgnored }) => !isIgnored && MANIFEST.test(file));
  // With --prune, the wrong folder would pass for a project that has dropped all its rules.
  if (documents.length === 0 && !hasManifest) {
    const hints = warnings.list().map(({ file, message }) => `\n  ${file}: ${message}`);
    throw new RowcauseError(
      'INVALID_FILE',
      `${dir}: it has no objects, roles, rules or other metadata; name the folder of a Salesforce project${hints.join('')}`,
    );
  }
  return { documents, otherFiles, namespace: folder.namespace, known, warnings };
}

/** Nothing of such a file is deployed, so a fault in it is one more warning. */
async function parseForAudit(
  { root }: ProjectFolder,
  file: string,
  warnings: Warnings,
): Promise<Element | undefined> {
  try {
    return parseXml(file, await readText(root, file, warnings));
  } catch (error) {
    if (!(error instanceof RowcauseError)) throw error;
    warnings.add({ file }, `it may limit access, and cannot be read: ${error.message}`);
    return undefined;
  }
}

function componentName(stem: string): string {
  return percentDecoded(stem).normalize();
}

export function documentsOf({ documents }: Source, ...suffixes: Suffix[]): Document[] {
  return documents.filter(({ suffix }) => suffixes.includes(suffix));
}

/** A component that `document` has inline. */
export function inline(document: Document, element: Element): Component {
  return { name: requiredText(element, 'fullName'), element, package: document.package };
}

/** The definition of each name that wins. Packages have an order; any other choice is a guess, and says so. */
export function latest<Item extends Component>(
  { warnings }: Source,
  components: readonly Item[],
  keyOf = ({ name }: Item): string => name,
): Item[] {
  return [...groupBy(components, keyOf).values()].flatMap((versions) => {
    const winner = versions.at(-1);
    if (!winner) return [];
    for (const { element, package: index } of versions) {
      const wasOverridden = index !== undefined && index !== winner.package;
      if (wasOverridden || isSameContent(element, winner.element)) continue;
      const { file, line } = winner.element;
      warnings.add(element, `skipped ${winner.name}: ${file} line ${line} defines it differently`);
    }
    return [winner];
  });
}

/** The winning file for each component of a kind, under its checked name. */
export function componentsOf(
  source: Source,
  suffix: Suffix,
  noun: string,
  known?: Iterable<string>,
): Document[] {
  const names = new Names(source.namespace, known);
  const named = documentsOf(source, suffix).map((document) => ({
    ...document,
    name: checkedName(document.element, 'component', names.define(document.name), noun),
  }));
  return latest(source, named);
}
