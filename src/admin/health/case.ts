import { quote } from '../../model/errors.ts';
import type { Org } from '../../model/org.ts';
import { fieldsWithTwins } from '../../store/sync-indexes.ts';
import { findTwins } from '../../store/twins.ts';
import type { Snapshot } from '../needs.ts';
import type { Finding } from './finding.ts';

const LISTED_A_FIELD = 1000;

/** Reports the values of a unique field that differ only in case, which format 1 let in under some locales. */
export async function findCaseTwins({ db, org }: Snapshot): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { object, field } of await fieldsWithTwins(db, org.objects)) {
    const subject = `${object.name}.${field.name}`;
    const areUsers = subject === 'User.Username';
    for (const twins of await findTwins(db, object, field, LISTED_A_FIELD)) {
      const values = twins.map(({ id, value }) => `${quote(value)} (${id})`).join(' and ');
      const effect = areUsers
        ? 'No token or rule can name these users.'
        : 'The value identifies none of them.';
      findings.push({
        kind: 'CaseTwins',
        severity: object.kind === 'setup' ? 'Critical' : 'Warning',
        object: object.name,
        subject,
        message: `${subject} must be unique, but ${values} differ only in case. ${effect}`,
        advice: `Give all but one of them another ${field.name}, updating them by Id. If no administrator can sign in, load a file with the columns Id and ${field.name}.`,
      });
    }
  }
  return findings;
}

export function findOldCaseRules({ metadata }: Org): Finding[] {
  return [...metadata.restrictionRule.values()]
    .filter(({ keepsOldCase }) => keepsOldCase)
    .map(({ name, object }) => ({
      kind: 'OldCaseRule',
      severity: 'Notice',
      object,
      subject: name,
      message: `The restriction rule ${name} also goes by the database's locale for which letters differ only in case, so as to hide what it hid before the upgrade.`,
      advice:
        'Deploy it again, or save its recordFilter again. It then ignores case as everything else does.',
    }));
}
