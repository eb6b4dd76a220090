import { type Dirent, existsSync } from 'node:fs';
import { open, readdir, readFile, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, posix, relative, sep } from 'node:path';
import ignore from 'ignore';
import { z } from 'zod';
import { at, RowcauseError } from '../../model/errors.ts';
import { fold } from '../../model/fold.ts';
import { decode } from '../encoding.ts';
import type { Warnings } from './warnings.ts';
import { declaredEncoding } from './xml.ts';

const MAX_FILE_MEGABYTES = 32;
const HEAD_BYTES = 64 * 1024;
const PROJECT_FILE = 'sfdx-project.json';
export const IGNORE_FILE = '.forceignore';

const ProjectFile = z.object({
  namespace: z.string().regex(/^\w*$/, 'use letters, digits and underscores').nullish(),
  packageDirectories: z.array(z.object({ path: z.string() })).default([]),
  replacements: z.array(z.object({ filename: z.string().optional(), glob: z.string().optional() })).catch([]),
});

interface ListedFile {
  readonly file: string;
  /** Whether `.forceignore` names it. */
  readonly isIgnored: boolean;
}

export interface ProjectFolder {
  /** Its real path. */
  readonly root: string;
  readonly namespace: string;
  /** Paths from the root, with `/`. A later one wins: first those outside any package, then by package. */
  readonly files: readonly (ListedFile & { readonly package: number | undefined })[];
  /** Whether Salesforce's tools would replace some of a file's text as they deploy it. */
  readonly isRewritten: (file: string) => boolean;
}

export async function openFolder(dir: string, warnings: Warnings): Promise<ProjectFolder> {
  const root = await readable(dir, () => realpath(dir));
  if (!(await stat(root)).isDirectory()) throw invalidFile(dir, "it is a file; name the project's folder");
  const present = await readable(dir, () => readdir(root));
  // Paths match in any case, as they do on Windows and macOS, where most projects are made.
  const optional = async (name: string): Promise<string | undefined> => {
    const file = present.includes(name) ? name : present.find((each) => each.toLowerCase() === name);
    return file && readText(root, file, warnings);
  };

  const { namespace, packageDirectories, replacements } = parseProjectFile(
    (await optional(PROJECT_FILE)) ?? '{}',
  );
  const packages = packageDirectories.map(({ path }) => posix.join(path.replaceAll('\\', '/'), '/'));
  const patterns = ignore().add((await optional(IGNORE_FILE))?.split(/\r\n?|\n/) ?? []);
  const listed = await listFiles(root, (path) => patterns.ignores(path), warnings);
  for (const path of packages) {
    const skip = (reason: string): void =>
      warnings.add({ file: PROJECT_FILE }, `skipped the package ${path}: ${reason}`);
    if (/^(\/|\.[^/])/.test(path)) skip('it is hidden or outside the project');
    // Its files may be under another name, where they would lose to those of every other package.
    else if (!listed.some(({ file }) => isUnder(path, file)) && !existsSync(join(root, path)))
      skip('there is no such folder');
  }
  const files = listed.map(({ file, isIgnored }) => {
    const index = packages.findLastIndex((path) => isUnder(path, file));
    return { file, isIgnored, package: index < 0 ? undefined : index };
  });
  files.sort((a, b) => (a.package ?? -1) - (b.package ?? -1));
  const rewritten = ignore().add(
    replacements.flatMap(({ filename, glob }) => posix.normalize(filename ?? glob ?? '')),
  );
  return { root, namespace: namespace ?? '', files, isRewritten: (file) => rewritten.ignores(file) };
}

function isUnder(folder: string, file: string): boolean {
  return folder === './' || fold(file.normalize()).startsWith(fold(folder.normalize()));
}

function parseProjectFile(text: string): z.infer<typeof ProjectFile> {
  try {
    return ProjectFile.parse(JSON.parse(text));
  } catch (error) {
    if (error instanceof SyntaxError) throw invalidFile(PROJECT_FILE, `malformed JSON: ${error.message}`);
    if (!(error instanceof z.ZodError)) throw error;
    const causes = error.issues.map(({ path, message }) => `${path.join('.') || 'the file'}: ${message}`);
    throw invalidFile(PROJECT_FILE, causes.join('; '));
  }
}

async function listFiles(
  root: string,
  isIgnored: (path: string) => boolean,
  warnings: Warnings,
): Promise<ListedFile[]> {
  const files: ListedFile[] = [];
  // What is ignored is only looked at, so it may be unreadable, and its links are not followed.
  const glance = async (file: string, entry: Dirent): Promise<void> => {
    if (entry.isFile()) files.push({ file, isIgnored: true });
    if (!entry.isDirectory()) return;
    const entries = await readdir(join(root, file), { withFileTypes: true }).catch(() => []);
    for (const each of searched(entries)) await glance(`${file}/${each.name}`, each);
  };
  const visit = async (folder: string, above: readonly string[]): Promise<void> => {
    const entries = await readable(folder, () => readdir(join(root, folder), { withFileTypes: true }));
    for (const entry of searched(entries)) {
      const file = folder + entry.name;
      if (isIgnored(file) || (entry.isDirectory() && isIgnored(`${file}/`))) {
        await glance(file, entry);
        continue;
      }
      const target = entry.isSymbolicLink() ? await linkTarget(root, file) : join(root, file);
      if (target === undefined) {
        warnings.add({ file }, 'skipped this link: it is broken, or leads out of the project');
        continue;
      }
      const kind = entry.isSymbolicLink() ? await stat(target) : entry;
      if (kind.isFile()) files.push({ file, isIgnored: false });
      if (!kind.isDirectory() || isIgnored(`${file}/`)) continue;
      const real = await realpath(target);
      if (!above.includes(real)) await visit(`${file}/`, [...above, real]);
    }
  };
  await visit('', [root]);
  return files;
}

function searched(entries: readonly Dirent[]): Dirent[] {
  return entries
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function linkTarget(root: string, link: string): Promise<string | undefined> {
  const target = await realpath(join(root, link)).catch(() => undefined);
  const path = relative(root, target ?? root);
  return path.split(sep)[0] === '..' || isAbsolute(path) ? undefined : target;
}

/** Enough of a file to hold its root element. */
export async function readHead(root: string, file: string): Promise<Buffer> {
  const handle = await open(join(root, file));
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(HEAD_BYTES), 0, HEAD_BYTES, 0);
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

async function readBytes(root: string, file: string): Promise<Buffer> {
  const path = join(root, file);
  if ((await readable(file, () => stat(path))).size > MAX_FILE_MEGABYTES * 1024 * 1024) {
    throw new RowcauseError(
      'LIMIT_EXCEEDED',
      `${file}: a metadata file can be ${MAX_FILE_MEGABYTES} MB, no more; split it, or name it in .forceignore`,
    );
  }
  return readable(file, () => readFile(path));
}

export async function readText(root: string, file: string, warnings: Warnings): Promise<string> {
  const bytes = await readBytes(root, file);
  const { text, encoding } = at(file, () => decode(bytes, declaredEncoding(bytes)));
  if (encoding.assumed) warnings.add({ file }, `it is not UTF-8, so it was read as ${encoding.name}`);
  return text;
}

async function readable<T>(path: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Error && 'code' in error)) throw error;
    throw invalidFile(path, error.code === 'ENOENT' ? 'it does not exist' : `cannot read it (${error.code})`);
  }
}

function invalidFile(file: string, message: string): RowcauseError {
  return new RowcauseError('INVALID_FILE', `${file}: ${message}`);
}
