import { desc, gt, isNull, or, sql } from 'drizzle-orm';
import { isFinished, type Job } from '../../model/job.ts';
import type { Org } from '../../model/org.ts';
import { jobs } from '../../store/schema.ts';
import type { Snapshot } from '../needs.ts';
import { plural } from '../words.ts';
import type { Finding, Thresholds } from './finding.ts';

/** Looks at the jobs that are open, or ended in the last week. */
export async function findTroubledJobs({ db }: Snapshot, { jobSeconds }: Thresholds): Promise<Finding[]> {
  const recent = await db
    .select()
    .from(jobs)
    .where(or(isNull(jobs.finishedAt), gt(jobs.finishedAt, sql`now() - interval '7 days'`)))
    .orderBy(desc(jobs.number));
  const workOf = ({ description, objects }: Job): string => `${description} ${objects}`;
  const done = new Set<string>();
  return recent.flatMap((job): Finding[] => {
    const about = { object: null, subject: job.id };
    const name = `The job "${job.description}"`;
    if (job.state === 'Completed') done.add(workOf(job));
    if (job.state === 'Failed') {
      const message = `${name} failed: ${job.error}`;
      const advice = 'Mend the cause and make the change again. Then run rowcause verify.';
      return done.has(workOf(job))
        ? []
        : [{ ...about, kind: 'FailedJob', severity: 'Critical', message, advice }];
    }
    const seconds = ((job.finishedAt?.getTime() ?? Date.now()) - job.createdAt.getTime()) / 1000;
    if (seconds <= jobSeconds) return [];
    const time = plural(Math.round(seconds / 60), 'minute');
    if (isFinished(job)) {
      const advice = 'Make such changes at a quiet time, and see that a worker is always running.';
      return [{ ...about, kind: 'SlowJob', severity: 'Notice', message: `${name} took ${time}.`, advice }];
    }
    const message = `${name} is ${Math.floor(job.progress * 100)}% done after ${time}.`;
    const advice =
      'See that a worker is running, and that no transaction has been left open. cancelJob stops it.';
    return [{ ...about, kind: 'SlowJob', severity: 'Warning', message, advice }];
  });
}

export function findSuspensions({ metadata }: Org, { suspensionSeconds }: Thresholds): Finding[] {
  return [...metadata.suspension]
    .filter(([, { resumingJob }]) => resumingJob === undefined)
    .map(([object, { since }]) => ({
      kind: 'SharingSuspended',
      severity: Date.now() - Date.parse(since) > suspensionSeconds * 1000 ? 'Critical' : 'Warning',
      object,
      subject: object,
      message: `Sharing has been suspended for ${object} since ${since}, so criteria rules open no new records.`,
      advice: 'When the load has ended, call resumeSharing.',
    }));
}
