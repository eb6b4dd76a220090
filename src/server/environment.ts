import { RowcauseError } from '../model/errors.ts';
import { storedSecret } from '../store/embedded/data-dir.ts';
import type { Settings } from './settings.ts';

/** Undefined when the embedded PostgreSQL is to be used. */
export function externalUrl({ DATABASE_URL: url }: NodeJS.ProcessEnv): string | undefined {
  if (!url || /^postgres(ql)?:\/\//.test(url)) return url || undefined;
  throw new RowcauseError(
    'INVALID_SETTING',
    'DATABASE_URL must look like postgres://user:password@host:5432/name',
  );
}

/** Adds the secret kept in the data folder, if nothing else is set to check tokens with. */
export function withSecret(settings: Settings, dataDir: string): Settings {
  if (settings.jwtSecret || settings.jwksUrl) return settings;
  return { ...settings, jwtSecret: storedSecret(dataDir, 'jwt-secret') };
}
