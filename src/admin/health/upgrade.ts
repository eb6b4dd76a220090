import { readCorrections } from '../../store/corrections.ts';
import type { Snapshot } from '../needs.ts';
import type { Finding } from './finding.ts';

/** After that, the audit trail still has them. */
const DAYS_REPORTED = 90;

/** What an upgrade took away because it should never have been given. */
export async function findUpgradeCorrections({ db }: Snapshot): Promise<Finding[]> {
  return (await readCorrections(db, DAYS_REPORTED)).map((correction) => ({
    ...correction,
    kind: 'NarrowedByUpgrade',
    severity: 'Warning',
  }));
}
