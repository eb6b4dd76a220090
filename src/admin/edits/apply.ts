import type { Job } from '../../model/job.ts';
import type { Org } from '../../model/org.ts';
import { type SaveRequest, saveRecords } from '../../records/save.ts';
import type { Session } from '../../records/session.ts';
import { inTransaction } from '../../records/writer.ts';
import { changeOrg, type OrgEdit } from '../change-org.ts';
import { lockAsAdmin } from '../metadata.ts';
import { validateRules } from '../validate.ts';
import { refused } from './input.ts';

export interface Outcome {
  /** The org as the change left it. */
  readonly org: Org;
  /** What must end before the change is wholly in force. */
  readonly job: Job | undefined;
}

export async function applyEdit(session: Session, edit: (org: Org) => OrgEdit): Promise<Outcome> {
  const { org, jobs } = await changeOrg(session, (current) => {
    const change = edit(current);
    validateRules(current, change.rules ?? [], session.engine.settings);
    return change;
  });
  return { org, job: jobs.find(({ kind }) => kind !== 'Sweep') };
}

/** The same for a change to the records that make up the org. One refused record refuses it all. */
export async function applySaves(
  session: Session,
  plan: (org: Org) => readonly SaveRequest[],
): Promise<void> {
  await inTransaction(session, async (writer) => {
    await lockAsAdmin(writer);
    for (const request of plan(writer.org)) {
      const errors = (await saveRecords(writer, request)).flatMap((result) => result.errors);
      const cause = errors.find(({ statusCode }) => statusCode !== 'ALL_OR_NONE_OPERATION_ROLLED_BACK');
      if (cause) throw refused(`${request.object}: ${cause.message}`);
    }
  });
}
