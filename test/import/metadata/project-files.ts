import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { readProject } from '../../../src/import/metadata/read-project.ts';
import { draftOf } from '../../../src/model/metadata.ts';

export type Files = Record<string, string | Buffer>;

/** A folder with these files, until the test ends. */
export async function writeProject(files: Files) {
  const dir = await mkdtemp(join(tmpdir(), 'rowcause-project-'));
  onTestFinished(() => rm(dir, { recursive: true }));
  for (const [file, content] of Object.entries(files)) {
    await mkdir(dirname(join(dir, file)), { recursive: true });
    await writeFile(join(dir, file), content);
  }
  return dir;
}

export async function read(files: Files, known = draftOf()) {
  return readProject(await writeProject(files), known);
}

/** A metadata file with one element a line. An array repeats its tag. */
export function xml(root: string, content: object = {}) {
  return `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="http://soap.sforce.com/2006/04/metadata">\n${elements(content)}</${root}>\n`;
}

function elements(content: object): string {
  return Object.entries(content)
    .flatMap(([tag, values]) => [values].flat().map((value) => [tag, value]))
    .filter(([, value]) => value !== undefined)
    .map(([tag, value]) => `<${tag}>${typeof value === 'object' ? `\n${elements(value)}` : value}</${tag}>\n`)
    .join('');
}

export function object(name: string, content: object = {}) {
  return { [`objects/${name}.object`]: xml('CustomObject', content) };
}

export function role(name: string, parentRole?: string) {
  return { [`roles/${name}.role`]: xml('Role', { name, parentRole }) };
}

export function rules(object: string, content: object) {
  return { [`sharingRules/${object}.sharingRules`]: xml('SharingRules', content) };
}

/** A Read rule whose one criterion is written as `Priority equals High`. */
export function criteriaRule(fullName: string, sharedTo: object, criterion: string, more: object = {}) {
  const [field, operation, ...value] = criterion.split(' ');
  const criteriaItems = { field, operation, value: value.join(' ') };
  return { fullName, accessLevel: 'Read', sharedTo, criteriaItems, ...more };
}

export function definitions<T>(components: readonly { definition: T }[]) {
  return components.map(({ definition }) => definition);
}

export function messages({ warnings }: { warnings: readonly { message: string }[] }) {
  return warnings.map(({ message }) => message);
}
