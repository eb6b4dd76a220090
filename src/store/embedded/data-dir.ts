import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RowcauseError } from '../../model/errors.ts';

/** A secret kept in the data folder, made on first use. Processes that start together get the same one. */
export function storedSecret(dataDir: string, name: string): string {
  const file = join(dataDir, name);
  try {
    if (!existsSync(file)) createSecret(dataDir, file);
    return readFileSync(file, 'utf8').trim();
  } catch (error) {
    const cause = error instanceof Error ? error.message : error;
    throw new RowcauseError(
      'INVALID_SETTING',
      `Cannot use ${dataDir} as the data folder (${cause}). Name another with --data-dir.`,
    );
  }
}

function createSecret(dataDir: string, file: string): void {
  const isNew = mkdirSync(dataDir, { recursive: true, mode: 0o700 }) !== undefined;
  if (isNew) writeFileSync(join(dataDir, '.gitignore'), '*\n');
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  writeFileSync(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
  try {
    // Unlike a rename, a link does not replace what another process has just put there.
    linkSync(draft, file);
  } catch (error) {
    if (!existsSync(file)) throw error;
  } finally {
    rmSync(draft);
  }
}
