import { resumeSharing, suspendSharing } from '../../admin/recalculate.ts';
import { adminSession, type Session } from '../../records/session.ts';

/**
 * Runs `work` with sharing suspended on `objects`, and resumes it whatever happens. An object that an
 * administrator had suspended stays so. The jobs that catch up are added to `jobs`.
 */
export async function withSharingDeferred<T>(
  session: Session,
  objects: ReadonlySet<string>,
  jobs: string[],
  work: () => Promise<T>,
): Promise<T> {
  const { suspension } = (await session.engine.currentOrg()).metadata;
  const suspended: string[] = [];
  try {
    for (const object of objects) {
      if (suspension.has(object) && !suspension.get(object)?.resumingJob) continue;
      await suspendSharing(session, object);
      suspended.push(object);
    }
    return await work();
  } finally {
    for (const object of suspended) {
      const job = await resumeSharing(await adminSession(session.engine), object);
      if (job) jobs.push(job.id);
    }
  }
}
