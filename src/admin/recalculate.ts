import { RowcauseError } from '../model/errors.ts';
import type { Job } from '../model/job.ts';
import { draftOf } from '../model/metadata.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import type { Org } from '../model/org.ts';
import { markEnded, startJob } from '../recalc/jobs.ts';
import { saveMetadata } from '../recalc/org-changed.ts';
import { isSuspended } from '../recalc/reconcile.ts';
import { type Verification, verifyObject } from '../recalc/verify.ts';
import { reasonNamed } from '../records/reason-shares.ts';
import { requireAdmin, type Session } from '../records/session.ts';
import { inTransaction, type Writer } from '../records/writer.ts';
import { writeAudit } from '../store/audit.ts';
import { lockAsAdmin } from './metadata.ts';

export type { Verification };

/** The named object, or with no name, all that have a share table. */
function sharedObjects(org: Org, name: string | undefined): SObject[] {
  if (name === undefined) return [...org.objects.values()].filter(({ kind }) => kind === 'owned');
  const object = objectNamed(org.objects, name);
  if (object.kind !== 'owned') throw new RowcauseError('BAD_USER_INPUT', `${object.name} has no share table`);
  return [object];
}

function asAdmin<T>(
  session: Session,
  name: string | undefined,
  work: (writer: Writer, objects: string[]) => Promise<T>,
): Promise<T> {
  return inTransaction(session, async (writer) => {
    await lockAsAdmin(writer);
    return work(
      writer,
      sharedObjects(writer.org, name).map((object) => object.name),
    );
  });
}

/** Grants by criteria then wait for the resume. Nothing else does. */
export function suspendSharing(session: Session, object?: string): Promise<void> {
  return asAdmin(session, object, async (writer, objects) => {
    const { suspension } = writer.org.metadata;
    const next = draftOf(writer.org.metadata);
    for (const name of objects)
      next.suspension.set(name, { since: suspension.get(name)?.since ?? new Date().toISOString() });
    const resuming = new Set([...next.suspension.values()].map(({ resumingJob }) => resumingJob));
    for (const { resumingJob } of suspension.values()) {
      if (resumingJob && !resuming.has(resumingJob)) await markEnded(writer.tx, resumingJob, 'Superseded');
    }
    await saveMetadata(writer, next);
  });
}

/** Starts the job that makes the deferred grants. Undefined if nothing was suspended. */
export function resumeSharing(session: Session, object?: string): Promise<Job | undefined> {
  return asAdmin(session, object, async (writer, named) => {
    const objects = named.filter((name) => isSuspended(writer.org, name));
    if (objects.length === 0) return undefined;
    const job = await startJob(writer, {
      kind: 'Recalculate',
      description: `Resume sharing of ${object ?? 'all objects'}`,
      objects,
    });
    const next = draftOf(writer.org.metadata);
    for (const [name, { since }] of next.suspension)
      if (objects.includes(name)) next.suspension.set(name, { since, resumingJob: job.id });
    await saveMetadata(writer, next);
    return job;
  });
}

/** Starts a job that works out every derived share row again, and writes those that differ. */
export function recalculateSharing(session: Session, object?: string): Promise<Job> {
  return asAdmin(session, object, async (writer, objects) => {
    const name = object ?? 'all objects';
    await auditRecalculation(writer, name);
    return startJob(writer, { kind: 'Recalculate', description: `Recalculate sharing of ${name}`, objects });
  });
}

/** Starts a job that has the application's code work out the rows of a reason again. */
export function startReasonRecalculation(session: Session, name: string): Promise<Job> {
  return inTransaction(session, async (writer) => {
    await lockAsAdmin(writer);
    const { object, code } = reasonNamed(writer.org, name);
    await auditRecalculation(writer, name);
    return startJob(writer, {
      kind: 'RecalculateReason',
      description: `Recalculate ${name}`,
      objects: [object.name],
      keys: [code],
    });
  });
}

function auditRecalculation({ tx, actor }: Writer, name: string): Promise<void> {
  return writeAudit(tx, [{ actor, action: 'recalculate', kind: 'sharing', name, before: null, after: null }]);
}

/** Compares the share tables with a rebuild from nothing, all at one moment. */
export function verifySharing(session: Session, object?: string): Promise<Verification[]> {
  requireAdmin(session);
  return session.readSnapshot(async ({ db, viewer: { org } }) => {
    const results: Verification[] = [];
    for (const each of sharedObjects(org, object)) results.push(await verifyObject(db, org, each));
    return results;
  });
}
