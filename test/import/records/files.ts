import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { load } from '../../../src/import/records/load.ts';
import { describeError } from '../../../src/import/records/table.ts';
import { adminSession } from '../../../src/records/session.ts';
import { temporaryFolder } from '../../support/process.ts';

/** Writes files into a new folder. Anything but text and bytes is written as JSON. */
export function folderOf(files: Record<string, unknown>) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

/** The result, with errors and warnings as the command prints them. */
export async function loadPaths(org, paths: string[], options = {}) {
  const result = await load(await adminSession(org.engine), paths, options);
  return {
    ...result,
    errors: result.errors.map(describeError),
    warnings: result.warnings.map(({ file, message }) => `${file}: ${message}`),
  };
}

export function loadFiles(org, files: Record<string, unknown>, options = {}) {
  return loadPaths(org, [folderOf(files)], options);
}

/** Each record as a list of the selected values, oldest first. */
export async function rows(org, object: string, selection: string, as = 'admin') {
  const flat = (value) => (value && typeof value === 'object' ? Object.values(value).flatMap(flat) : [value]);
  const { list } = await org.as(as).data(`{ list: ${object}(first: 2000) { nodes { ${selection} } } }`);
  return list.nodes.map(flat);
}
