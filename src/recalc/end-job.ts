import type { Job, JobState } from '../model/job.ts';
import { draftOf } from '../model/metadata.ts';
import { markEnded } from './jobs.ts';
import { saveMetadata } from './org-changed.ts';
import { lockOrg, type Transaction } from './transaction.ts';

/**
 * Ends a job, and settles what waited for it, in one commit. If it completed, its rules come into force and its
 * objects are no longer suspended. If not, the old rules stay, and so does the suspension.
 */
export async function endJob(t: Transaction, job: Job, state: JobState, error?: string): Promise<void> {
  const { pendingRule, suspension } = t.org.metadata;
  const isAwaited =
    [...pendingRule.values()].some((pending) => pending.job === job.id) ||
    [...suspension.values()].some(({ resumingJob }) => resumingJob === job.id);
  if (isAwaited) await lockOrg(t);
  if (!(await markEnded(t.tx, job.id, state, error)) || !isAwaited) return;

  const next = draftOf(t.org.metadata);
  for (const [name, pending] of next.pendingRule) {
    if (pending.job !== job.id) continue;
    next.pendingRule.delete(name);
    if (state !== 'Completed') continue;
    if (pending.next) next.sharingRule.set(name, pending.next);
    else next.sharingRule.delete(name);
  }
  for (const [object, { since, resumingJob }] of next.suspension) {
    if (resumingJob !== job.id) continue;
    if (state === 'Completed') next.suspension.delete(object);
    else next.suspension.set(object, { since });
  }
  await saveMetadata(t, next);
}
