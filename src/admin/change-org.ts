import type { Job } from '../model/job.ts';
import type { MetadataDraft } from '../model/metadata.ts';
import type { Org } from '../model/org.ts';
import { readJob } from '../recalc/jobs.ts';
import { requireAdmin, type Session } from '../records/session.ts';
import { inTransaction } from '../records/writer.ts';
import { editMetadata, lockAsAdmin } from './metadata.ts';
import { editRules, type RuleEdit } from './rules.ts';

export { editMetadata, editRules, type RuleEdit };

/** A change to the org's metadata, as a value, so that it can be previewed as well as made. */
export interface OrgEdit {
  readonly metadata?: (draft: MetadataDraft) => void;
  readonly rules?: readonly RuleEdit[];
}

/** Makes the edit that `plan` works out from the current org, in one transaction. */
export async function changeOrg(
  session: Session,
  plan: (org: Org) => OrgEdit,
): Promise<{ org: Org; jobs: Job[] }> {
  requireAdmin(session);
  return inTransaction(session, async (writer) => {
    await lockAsAdmin(writer);
    const { metadata, rules = [] } = plan(writer.org);
    if (metadata) await editMetadata(writer, metadata);
    await editRules(writer, rules);
    const started = await Promise.all(writer.jobs.map((id) => readJob(writer.tx, id)));
    // Sweeps only tidy up, so the job that the change waits for comes first.
    const jobs = started
      .flatMap((job) => job ?? [])
      .sort((a, b) => Number(a.kind === 'Sweep') - Number(b.kind === 'Sweep'));
    return { org: writer.org, jobs };
  });
}
