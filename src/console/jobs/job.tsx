import { formatNumber } from '../ui/format.ts';
import { Badge, type Tone } from '../ui/states.tsx';

export interface Job {
  readonly id: string;
  readonly state: string;
  readonly finished: boolean;
  readonly description: string;
  readonly progress: number;
  readonly rowsAdded: number;
  readonly rowsRemoved: number;
  readonly error: string | null;
  readonly createdBy: string;
  readonly createdAt: string;
  readonly startedAt: string | null;
  readonly finishedAt: string | null;
}

export const JOB =
  'id state finished description progress rowsAdded rowsRemoved error createdBy createdAt startedAt finishedAt';

export const JOB_TONES: Readonly<Record<string, Tone>> = {
  Queued: 'info',
  Running: 'info',
  Completed: 'good',
  Failed: 'bad',
  Cancelled: 'neutral',
  Superseded: 'neutral',
};

export function JobState({ job: { state, finished, progress } }: { job: Job }) {
  return (
    <span class="job-state">
      <Badge tone={JOB_TONES[state]}>
        {state}
        {state === 'Running' && ` ${Math.floor(progress * 100)}%`}
      </Badge>
      {!finished && <progress aria-label="Progress" value={progress} />}
    </span>
  );
}

export function describeRows({ rowsAdded, rowsRemoved }: Job): string {
  return `${formatNumber(rowsAdded)} added, ${formatNumber(rowsRemoved)} removed`;
}
