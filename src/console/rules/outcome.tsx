import { operation } from '../api/request.ts';
import { useLoad } from '../api/use-load.ts';
import { describeRows, JOB, JOB_TONES, type Job, JobState } from '../jobs/job.tsx';
import { Loaded, Notice } from '../ui/states.tsx';
import type { Saved } from './rule.ts';

const loadJob = operation<{ job: Job | null }>(`query ($id: ID!) { job(id: $id) { ${JOB} } }`);

/** Says what came of a change, and follows its job to the end. */
export function Outcome({ name, job }: Saved) {
  if (job) return <Progress key={job.id} name={name} id={job.id} />;
  return <Notice tone="good">The change to {name} is in force.</Notice>;
}

function Progress({ name, id }: { name: string; id: string }) {
  const watched = useLoad(loadJob, { id }, ({ job }) => job?.finished === false);
  return (
    <Loaded from={watched}>
      {({ job }) =>
        job && (
          <Notice tone={JOB_TONES[job.state] ?? 'neutral'}>
            <div class="spread">
              <span>
                The change to {name} {standing(job)}
              </span>
              <JobState job={job} />
            </div>
          </Notice>
        )
      }
    </Loaded>
  );
}

function standing(job: Job): string {
  if (!job.finished) return 'will be in force when its job completes. You can leave this page.';
  if (job.state === 'Completed') return `is in force. Share rows: ${describeRows(job)}.`;
  if (job.state === 'Superseded') return 'was taken over by a newer job.';
  return `was not made. ${job.error ?? ''}`;
}
