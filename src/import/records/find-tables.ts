import { existsSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { quote } from '../../model/errors.ts';
import { findNamed, type Objects, objectNamed, type SObject } from '../../model/object.ts';
import { asObject, type Json, type JsonItems, jsonItems } from './json-items.ts';
import { nearest } from './nearest.ts';
import type { ReadOptions } from './options.ts';
import { openCsv } from './read-csv.ts';
import { blameFile, openText, type TextSource } from './read-text.ts';
import { type LeaveOut, noObject, openTree, type Tree } from './read-tree.ts';
import { FileError, type SourceFile, type Table, type Warn } from './table.ts';

/** The file that `export` writes beside its CSV files. */
export const EXPORT_MARKER = 'rowcause-export.json';

interface Found extends SourceFile {
  /** It was not asked for by name, so it may be no record file at all. */
  readonly inFolder: boolean;
}

/** Opens the files, folders and plans at `paths`. A file that is reached in two ways is read once. */
export async function findTables(
  paths: readonly string[],
  objects: Objects,
  options: ReadOptions,
  warn: Warn,
): Promise<Tree> {
  const given = options.object === undefined ? undefined : objectNamed(objects, options.object);
  const csvFiles: Found[] = [];
  const trees = new Map<string, { file: SourceFile; text: TextSource; object: SObject | undefined }>();
  const seen = new Set<string>();
  const leaveOut: LeaveOut = (file, what, refusal, line) => {
    if (!options.ignoreUnknown) throw new FileError(file, refusal, line);
    warn(file, `left out ${what}`);
  };

  for (const path of paths) {
    for (const file of await filesAt(path, basename(path), seen, warn)) {
      if (extname(file.name).toLowerCase() !== '.json') {
        csvFiles.push(file);
        continue;
      }
      const text = await openText(file, options, warn);
      const { kind, items } = await peek(file, text);
      if (kind === 'tree') trees.set(file.path, trees.get(file.path) ?? { file, text, object: given });
      else if (kind === 'plan' && asObject(items[0])?.members.has('sobject')) {
        for (const { name, object } of items.flatMap((item) => planStep(file, objects, item, leaveOut))) {
          const step = await describe(besidePlan(file, name), name);
          trees.set(step.path, { file: step, text: await openTreeText(step, options, warn), object });
        }
      } else if (!file.inFolder) throw new FileError(file, NOT_A_TREE);
      else warn(file, 'left it out: it is neither a data tree nor a plan');
    }
  }

  const tables: Table[] = [];
  const mentions = new Set<string>();
  for (const file of csvFiles) {
    const object = given ?? objectOfFile(file, objects, options, warn);
    const isExport = existsSync(join(dirname(file.path), EXPORT_MARKER));
    if (object) tables.push({ ...(await openCsv(file, objects, object, options, warn)), isExport });
  }
  for (const source of trees.values()) {
    const tree = await openTree({ ...source, objects, leaveOut });
    tables.push(...tree.tables);
    for (const name of tree.mentions) mentions.add(name);
  }
  return { tables, mentions };
}

const NOT_A_TREE = 'it is neither a data tree, {"records": […]}, nor a plan, [{"sobject": …, "files": […]}]';
const RECORD_FILE = /\.(?:csv|tsv|json)$/i;
const NOT_RECORDS = /^\.|^(?:node_modules|(?:sfdx-project|rowcause-export)\.json|package(?:-lock)?\.json)$/;
const FAILED_ROWS = /\.failed(?:-\d+)?\.\w+$/;

async function describe(given: string, name: string): Promise<SourceFile & { isFolder: boolean }> {
  try {
    const stats = await stat(given);
    if (!stats.isFile() && !stats.isDirectory()) throw new FileError({ name }, 'it is not a file on disk');
    return { path: await realpath(given), name, bytes: stats.size, isFolder: stats.isDirectory() };
  } catch (error) {
    throw blameFile({ name: given }, error);
  }
}

async function filesAt(path: string, name: string, seen: Set<string>, warn: Warn): Promise<Found[]> {
  const isNew = (file: SourceFile): boolean => !seen.has(file.path) && Boolean(seen.add(file.path));
  const root = await describe(path, name);
  if (!isNew(root)) return [];
  if (!root.isFolder) return [{ ...root, inFolder: false }];

  const files: Found[] = [];
  const folders = [{ ...root, name: '' }];
  for (const folder of folders) {
    const entries = await readdir(folder.path, { withFileTypes: true }).catch((error) => {
      throw blameFile({ name: folder.name || name }, error);
    });
    for (const entry of entries.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))) {
      if (NOT_RECORDS.test(entry.name) || !(entry.isDirectory() || RECORD_FILE.test(entry.name))) continue;
      const file = await describe(join(folder.path, entry.name), join(folder.name, entry.name));
      if (FAILED_ROWS.test(entry.name)) warn(file, 'left it out: failed rows are loaded only by name');
      else if (isNew(file)) file.isFolder ? folders.push(file) : files.push({ ...file, inFolder: true });
    }
  }
  if (files.length === 0) throw new FileError({ name: path }, 'this folder has no .csv, .tsv or .json file');
  return files;
}

/** Tells a tree by its start, and reads a plan whole. */
async function peek(file: SourceFile, text: TextSource): Promise<Omit<JsonItems, 'done'>> {
  const items: Json[] = [];
  let kind: JsonItems['kind'];
  for await (const chunk of jsonItems(file, text)) {
    kind = chunk.kind;
    items.push(...chunk.items);
    if (kind === 'tree' || (items[0] && !asObject(items[0])?.members.has('sobject'))) break;
  }
  return { kind, items };
}

async function openTreeText(file: SourceFile, options: ReadOptions, warn: Warn): Promise<TextSource> {
  const text = await openText(file, options, warn);
  if ((await peek(file, text)).kind === 'tree') return text;
  throw new FileError(file, 'a plan names it, but it is not a data tree, {"records": […]}');
}

/** macOS and its archives spell the accents of a file's name in another form than the plan that names it may. */
function besidePlan(plan: SourceFile, name: string): string {
  const pathOf = (spelling: string): string => resolve(dirname(plan.path), spelling);
  return [name, name.normalize('NFC'), name.normalize('NFD')].map(pathOf).find(existsSync) ?? pathOf(name);
}

function planStep(
  plan: SourceFile,
  objects: Objects,
  item: Json,
  leaveOut: LeaveOut,
): { name: string; object: SObject }[] {
  const step = asObject(item);
  const [sobject, files] = [step?.members.get('sobject'), step?.members.get('files')];
  const refuse = (message: string): FileError => new FileError(plan, message, step?.line);
  if (typeof sobject !== 'string' || !Array.isArray(files))
    throw refuse('a step needs "sobject" and "files"');
  const object = findNamed(objects, sobject.trim());
  if (!object) {
    leaveOut(
      plan,
      `the step for ${quote(sobject)}: there is no such object`,
      `${noObject(objects, sobject)}. Deploy it, or pass --ignore-unknown to skip this step`,
      step?.line,
    );
    return [];
  }
  return files.map((entry) => {
    const name = asObject(entry)?.members.get('file') ?? entry;
    if (typeof name !== 'string' || name.includes('\0')) throw refuse('"files" should be a list of paths');
    return { name: name.replaceAll('\\', '/'), object };
  });
}

/** `Case.csv`, `02-case.csv` and `Case (2).csv` all hold cases. */
function objectOfFile(file: Found, objects: Objects, options: ReadOptions, warn: Warn): SObject | undefined {
  const [, name = ''] = /^[\d\W_]*(\w*)/.exec(basename(file.name)) ?? [];
  const object = findNamed(objects, name) ?? findNamed(objects, name.replace(/_\d+$/, ''));
  if (object) return object;
  if (file.inFolder && options.ignoreUnknown) {
    const frozen =
      name.toLowerCase() === 'userlogin'
        ? '. Users who are frozen there can sign in here: deactivate them'
        : '';
    warn(file, `left it out: there is no object ${quote(name)}${frozen}`);
    return undefined;
  }
  const advice = `Name the file after its object (the nearest is ${nearest(name, objects.keys())}), or pass --object`;
  throw new FileError(file, `there is no object ${quote(name)}. ${advice}`);
}
