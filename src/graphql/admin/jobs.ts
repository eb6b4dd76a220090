import type { ObjectRef } from '@pothos/core';
import { refused } from '../../admin/edits/input.ts';
import { awaitJob, cancelJob, findJob, listJobs, watchJob } from '../../admin/jobs.ts';
import { isFinished, JOB_STATES, type Job, type JobKind } from '../../model/job.ts';
import { sessionOf, type Types } from '../builder.ts';
import type { AdminBuilder } from './guard.ts';
import { pageArgs, pageOf } from './lists.ts';

export type JobRef = ObjectRef<Types, Job>;

/** The options of the `job` field in what a mutation returns. */
export const JOB_OF_CHANGE = {
  nullable: true,
  description: 'What must complete before the change is wholly in force. Null if it is already.',
} as const;

const KINDS = {
  ApplyRules: { description: 'Writes the share rows of new criteria, then puts the pending rules in force.' },
  Recalculate: { description: 'Makes every derived share row of its objects true again.' },
  RecalculateReason: {
    description: "Has the application's own code work out the shares of a sharing reason again.",
  },
  Realign: { description: 'Runs the territory assignment rules over all accounts.' },
  Sweep: { description: 'Deletes the rows of criteria that are no longer in force, and give nothing.' },
} satisfies Record<JobKind, unknown>;

const DEFAULT_WAIT_SECONDS = 30;
const MAX_WAIT_SECONDS = 300;

export function addJobs({ types, queries, mutations, subscriptions }: AdminBuilder): JobRef {
  const kind = types.enumType('SharingJobKind', { description: 'What a job does.', values: KINDS });
  const state = types.enumType('SharingJobState', {
    description: 'All but `Queued` and `Running` are final. `Superseded`: a newer job took over its work.',
    values: JOB_STATES,
  });
  const job = types.objectRef<Job>('SharingJob').implement({
    description: 'A pass over the records of some objects, in the background.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'What `job`, `awaitJob` and `cancelJob` take.' }),
      kind: t.expose('kind', { type: kind, description: 'What it does.' }),
      state: t.expose('state', { type: state, description: 'Where it stands.' }),
      finished: t.boolean({ description: 'Whether its state is final.', resolve: isFinished }),
      description: t.exposeString('description', { description: 'What it does, in words.' }),
      objects: t.exposeStringList('objects', { description: 'The objects whose records it reads.' }),
      progress: t.exposeFloat('progress', { description: 'From 0 to 1.' }),
      rowsAdded: t.exposeFloat('rowsAdded', { description: 'Share rows written so far.' }),
      rowsRemoved: t.exposeFloat('rowsRemoved', { description: 'Share rows deleted so far.' }),
      error: t.exposeString('error', { nullable: true, description: 'Why it failed.' }),
      createdBy: t.exposeString('createdBy', { description: 'The Username of who caused it.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was queued.' }),
      startedAt: t.expose('startedAt', { type: 'DateTime', nullable: true, description: 'When it began.' }),
      finishedAt: t.expose('finishedAt', { type: 'DateTime', nullable: true, description: 'When it ended.' }),
    }),
  });
  const page = types.connectionObject(
    { type: job, name: 'SharingJobConnection', description: 'A page of jobs.' },
    { name: 'SharingJobEdge', description: 'A job and its cursor.' },
  );
  const id = { required: true, description: "The job's id." } as const;

  queries((t) => ({
    job: t.field({
      type: job,
      nullable: true,
      description: 'One job. Null if there is none with that id.',
      args: { id: t.arg.id(id) },
      resolve: (_, args, context) => findJob(sessionOf(context), args.id),
    }),
    jobs: t.field({
      type: page,
      description: 'Jobs, newest first.',
      args: { state: t.arg({ type: state, description: 'Only jobs in this state.' }), ...pageArgs(t.arg) },
      resolve: (_, args, context) =>
        pageOf(args, (page) => listJobs(sessionOf(context), { ...page, state: args.state ?? undefined })),
    }),
    awaitJob: t.field({
      type: job,
      description: 'Answers when the job has finished or the time is up, with the job as it then is.',
      args: {
        id: t.arg.id(id),
        timeoutSeconds: t.arg.int({
          description: `How long to wait, up to ${MAX_WAIT_SECONDS}.`,
          defaultValue: DEFAULT_WAIT_SECONDS,
        }),
      },
      resolve: (_, args, context) =>
        awaitJob(sessionOf(context), args.id, { timeoutMs: millisecondsOf(args.timeoutSeconds) }),
    }),
  }));

  mutations((t) => ({
    cancelJob: t.field({
      type: job,
      description: 'Stops a job. Rule changes that were waiting for it are dropped, and the old rules stay.',
      args: { id: t.arg.id(id) },
      resolve: (_, args, context) => cancelJob(sessionOf(context), args.id),
    }),
  }));

  subscriptions((t) => ({
    job: t.field({
      type: job,
      description: 'The job now, and again whenever it moves on. The stream ends when the job does.',
      args: { id: t.arg.id(id) },
      subscribe: (_, args, context) =>
        stoppable((signal) => watchJob(sessionOf(context), args.id, { signal })),
      resolve: (update) => update,
    }),
  }));
  return job;
}

/** A generator learns that its stream has ended only at its next `yield`, which for a stuck job never comes. */
function stoppable<T>(start: (signal: AbortSignal) => AsyncGenerator<T>): AsyncIterable<T> {
  const ended = new AbortController();
  const source = start(ended.signal);
  return {
    [Symbol.asyncIterator]: () => ({
      next: () => source.next(),
      return(value) {
        ended.abort();
        return source.return(value);
      },
    }),
  };
}

function millisecondsOf(given: number | null | undefined): number {
  const seconds = given ?? DEFAULT_WAIT_SECONDS;
  if (seconds < 0 || seconds > MAX_WAIT_SECONDS) {
    throw refused(`timeoutSeconds must be from 0 to ${MAX_WAIT_SECONDS}, not ${seconds}`);
  }
  return seconds * 1000;
}
