import { writeCorrections } from '../../store/corrections.ts';
import type { Db } from '../../store/database.ts';
import type { Writer } from '../writer.ts';
import { upgradeDefinitions } from './definitions.ts';
import { keepOldCase } from './old-case.ts';
import { refold } from './refold.ts';
import { upgradeRules } from './rules.ts';

/** Stands in the audit trail where a Username would. */
const ACTOR = '(upgrade)';

/** Takes away what format 1 gave by mistake, and gives nothing. `open` reads the org, once its tables fit. */
export async function upgradeFromFormat1(tx: Db, open: () => Promise<Writer>): Promise<void> {
  const { before, corrections } = await upgradeDefinitions(tx);
  const writer = await open();
  await keepOldCase(writer, ACTOR);
  await writeCorrections(tx, ACTOR, [
    ...corrections,
    ...(await upgradeRules(writer, before, ACTOR)),
    ...(await refold(writer)),
  ]);
}
