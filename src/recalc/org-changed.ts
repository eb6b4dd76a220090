import { and, eq, inArray } from 'drizzle-orm';
import { assignmentSignature } from '../access/territory-plan.ts';
import { asAccountChild } from '../model/level.ts';
import type { Metadata } from '../model/metadata.ts';
import { changeEntry, writeAudit } from '../store/audit.ts';
import { checkEncodable } from '../store/encoding.ts';
import { diffMetadata, loadOrg, type OrgPart, raiseVersion, writeComponents } from '../store/org-store.ts';
import { jobs } from '../store/schema.ts';
import { keptCriteria } from './criteria.ts';
import { startJob } from './jobs.ts';
import { noteNamedRecords } from './named-records.ts';
import { lockOrg, type Transaction } from './transaction.ts';

/** Raises the org's version for parts that were just written, and starts the jobs that the change calls for. */
export async function orgChanged(t: Transaction, parts: readonly OrgPart[]): Promise<void> {
  await lockOrg(t);
  const before = t.org;
  await raiseVersion(t.tx, parts);
  t.org = await loadOrg(t.tx, before);

  const live = new Set(keptCriteria(t.org.metadata).map(({ key }) => key));
  const dead = keptCriteria(before.metadata).filter(({ key }) => !live.has(key));
  if (dead.length > 0) {
    const objects = new Set(dead.map(({ object }) => object));
    // Accounts come last, so that no child still has a row for a writer to copy there again.
    if (objects.delete('Account') || [...objects].some(asAccountChild)) objects.add('Account');
    const description = 'Delete the share rows of criteria that are no longer in force';
    await startJob(t, {
      kind: 'Sweep',
      description,
      objects: [...objects],
      keys: dead.map(({ key }) => key),
    });
  }
  if (assignmentSignature(before) !== assignmentSignature(t.org) && !(await startedRealign(t))) {
    await startJob(t, {
      kind: 'Realign',
      description: 'Run the territory assignment rules',
      objects: ['Account'],
    });
  }
}

async function startedRealign(t: Transaction): Promise<boolean> {
  return (await t.tx.$count(jobs, and(inArray(jobs.id, t.jobs), eq(jobs.kind, 'Realign')))) > 0;
}

/** Stores and audits the components in which `next` differs. The transaction must hold the org lock. */
export async function saveMetadata(t: Transaction, next: Metadata, actor = t.actor): Promise<void> {
  const changes = diffMetadata(t.org.metadata, await noteNamedRecords(t.tx, t.org, next));
  if (changes.length === 0) return;
  checkEncodable(t.backend.encoding, changes);
  await writeComponents(t.tx, changes);
  await writeAudit(
    t.tx,
    changes.map(({ kind, name, before, after }) => changeEntry(actor, kind, name, before, after)),
  );
  await orgChanged(t, ['metadata']);
}
