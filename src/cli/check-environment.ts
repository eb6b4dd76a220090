import { nearest } from '../import/records/nearest.ts';
import { VARIABLES } from '../server/settings.ts';
import { printNote } from './output.ts';

/** No settings, but the test suite reads them, so a contributor's shell may have them. */
const TEST_VARIABLES = ['ROWCAUSE_TEST_BROWSER', 'ROWCAUSE_ORGS'];

/** A misspelt setting would otherwise leave its default in force unnoticed. */
export function warnOfUnknownVariables(env: NodeJS.ProcessEnv): void {
  const known = new Set([...VARIABLES, ...TEST_VARIABLES]);
  for (const [name, value] of Object.entries(env)) {
    if (value && name.startsWith('ROWCAUSE_') && !known.has(name))
      printNote(`warning: ${name} is not a setting. The nearest is ${nearest(name, VARIABLES)}.`);
  }
}
