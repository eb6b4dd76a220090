export const JOB_STATES = ['Queued', 'Running', 'Completed', 'Failed', 'Cancelled', 'Superseded'] as const;
export type JobState = (typeof JOB_STATES)[number];

export const JOB_KINDS = [
  /** Writes the rows of new criteria, then puts the pending rules in force. */
  'ApplyRules',
  /** Makes every derived share row of its objects true again. */
  'Recalculate',
  /** Runs the territory assignment rules over all accounts. */
  'Realign',
  /** Deletes the rows of criteria that are no longer in force. */
  'Sweep',
  /** Has the application's code work out the rows of a sharing reason again. */
  'RecalculateReason',
] as const;
export type JobKind = (typeof JOB_KINDS)[number];

/** A pass over the records of some objects, in the background. */
export interface Job {
  readonly id: string;
  readonly kind: JobKind;
  readonly state: JobState;
  readonly description: string;
  readonly objects: readonly string[];
  /** From 0 to 1. */
  readonly progress: number;
  readonly rowsAdded: number;
  readonly rowsRemoved: number;
  readonly error: string | null;
  readonly createdBy: string;
  readonly createdAt: Date;
  readonly startedAt: Date | null;
  readonly finishedAt: Date | null;
}

export function isFinished({ state }: Pick<Job, 'state'>): boolean {
  return state !== 'Queued' && state !== 'Running';
}
