import { join, sep } from 'node:path';
import { RowcauseError } from '../../model/errors.ts';
import { groupBy } from '../../model/memo.ts';
import type { Metadata } from '../../model/metadata.ts';
import { type Element, invalidAt, isSameContent, requiredText } from './element.ts';
import { classify, type Suffix } from './file-kinds.ts';
import { checkedName, Names, percentDecoded } from './names.ts';
import { openFolder, readBytes, readText } from './project-folder.ts';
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

export interface Document extends Component {
  readonly suffix: Suffix;
  /** The folders that it is in, nearest first. */
  readonly folders: readonly string[];
}

/** A project's parsed files, and what it takes to make sense of them. */
export interface Source {
  /** A later one wins. */
  readonly documents: readonly Document[];
  readonly namespace: string;
  /** What the org has already. */
  readonly known: Metadata;
  readonly warnings: Warnings;
}

export async function readSource(dir: string, known: Metadata): Promise<Source> {
  const warnings = new Warnings();
  const { root, namespace, files } = await openFolder(dir, warnings);
  const documents: Document[] = [];
  for (const { file, package: index } of files) {
    const [name = '', ...folders] = join(root, file).split(sep).reverse();
    const kind = classify(name, folders.slice(0, file.split('/').length));
    if (!kind) continue;
    if (!kind.certain && !mentions(await readBytes(root, file), `<${kind.root}`)) continue;
    const element = parseXml(file, await readText(root, file, warnings));
    if (kind.root && element.tag !== kind.root) {
      throw invalidAt(element, `a .${kind.suffix} file holds <${kind.root}>, not <${element.tag}>`);
    }
    documents.push({
      name: percentDecoded(kind.stem).normalize(),
      element,
      package: index,
      suffix: kind.suffix,
      folders,
    });
  }
  // With --prune, the wrong folder would pass for a project that has dropped all its rules.
  if (documents.length === 0 && !files.some(({ file }) => MANIFEST.test(file))) {
    throw new RowcauseError(
      'INVALID_FILE',
      `${dir}: it has no objects, roles, rules or other metadata; name the folder of a Salesforce project`,
    );
  }
  return { documents, namespace, known, warnings };
}

/** Finds ASCII text in any encoding. */
function mentions(bytes: Buffer, text: string): boolean {
  return bytes.toString('latin1').replaceAll('\0', '').includes(text);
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
