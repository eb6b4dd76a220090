import { appendFile, mkdir, readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { quote, RowcauseError } from '../../model/errors.ts';
import type { Metadata } from '../../model/metadata.ts';
import type { Warning } from '../../model/project.ts';
import { type Snapshot, withSnapshot } from '../../records/scan.ts';
import type { Session } from '../../records/session.ts';
import { EXPORT_MARKER } from '../records/find-tables.ts';
import type { Progress } from '../records/options.ts';
import { groupFiles } from './group-files.ts';
import { objectFiles } from './object-files.ts';
import { permissionFiles } from './permission-files.ts';
import { recordsCsv } from './record-files.ts';
import { ruleFiles } from './rule-files.ts';
import { printXml } from './xml.ts';

export interface ExportOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface ExportResult {
  readonly metadataFiles: number;
  readonly records: number;
  readonly warnings: readonly Warning[];
}

const METADATA = 'metadata';
const DATA = 'data';
const MANIFEST = 'sfdx-project.json';

/** Writes the org as of one moment into a new or empty folder. If it fails, it takes away what it wrote. */
export async function exportOrg(
  session: Session,
  dir: string,
  options: ExportOptions = {},
): Promise<ExportResult> {
  try {
    await mkdir(dir, { recursive: true });
    if ((await readdir(dir)).length > 0) {
      throw new RowcauseError('INVALID_FILE', `${dir} is not empty. Export into a new or empty folder`);
    }
    return await withSnapshot(session, (snapshot) => writeFiles(snapshot, dir, options)).catch(
      async (error) => {
        for (const part of [METADATA, DATA, MANIFEST])
          await rm(join(dir, part), { recursive: true, force: true });
        throw error;
      },
    );
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error && 'path' in error)) throw error;
    throw new RowcauseError('INVALID_FILE', `cannot write the export to ${dir}: ${error.message}`);
  }
}

async function writeFiles(
  { org, scan, twins }: Snapshot,
  dir: string,
  { signal, onProgress }: ExportOptions,
): Promise<ExportResult> {
  const { metadata } = org;
  const append = async (parts: readonly string[], text: string): Promise<void> => {
    signal?.throwIfAborted();
    const path = join(dir, ...parts.map(fileName));
    // The files hold every record, whoever may see it.
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await appendFile(path, text, { mode: 0o600 });
  };

  const files = [
    ...objectFiles(metadata),
    ...groupFiles(org),
    ...ruleFiles(metadata),
    ...permissionFiles(org),
  ];
  for (const file of files) await append([METADATA, ...file.path], printXml(file));

  let total = 0;
  for (const [index, object] of [...org.objects.values()].entries()) {
    onProgress?.({ label: object.name, done: index / org.objects.size });
    for await (const { text, records } of recordsCsv(object, scan(object))) {
      await append([DATA, `${object.name}.csv`], text);
      total += records;
    }
  }
  await mkdir(join(dir, METADATA), { recursive: true });
  await append(
    [MANIFEST],
    `${JSON.stringify({ packageDirectories: [{ path: METADATA, default: true }] })}\n`,
  );
  await append([DATA, EXPORT_MARKER], `${JSON.stringify({ format: 1 })}\n`);
  const warnings = [...unfinishedChanges(metadata), ...(await unloadableTwins(twins))];
  return { metadataFiles: files.length, records: total, warnings };
}

/** Percent-encoded, as Salesforce does, so that a profile's name can neither leave the folder nor hide in it. */
function fileName(name: string): string {
  return name.replace(/^\.|[^\w .-]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

async function unloadableTwins(find: Snapshot['twins']): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for await (const { object, field, twins } of find()) {
    const values = twins.map(({ value }) => quote(value)).join(' and ');
    warnings.push({
      file: `${DATA}/${object.name}.csv`,
      message: `this file will not load: ${field.name} must be unique, but ${values} differ only in case. \`rowcause health\` lists such values. Change them and export again`,
    });
  }
  return warnings;
}

function unfinishedChanges({ pendingRule, suspension }: Metadata): Warning[] {
  return [
    ...[...pendingRule.keys()].map(
      (rule) => `a change to the rule ${rule} is waiting for its job, and is not exported`,
    ),
    ...[...suspension.keys()].map(
      (object) => `sharing of ${object} is suspended, and will not be in a restored org`,
    ),
  ].map((message) => ({ file: METADATA, message }));
}
