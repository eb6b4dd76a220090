import { useState } from 'preact/hooks';
import { operation } from '../api/request.ts';
import { PAGE_INFO, type PageArgs, type Paged, usePages } from '../api/use-pages.ts';
import { goTo, linkTo, type Params } from '../place.ts';
import { Confirmation } from '../ui/confirmation.tsx';
import { Select } from '../ui/controls.tsx';
import { formatDuration, formatTime } from '../ui/format.ts';
import { Page } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';
import { PagedTable } from '../ui/table.tsx';
import { describeRows, JOB, JOB_TONES, type Job, JobState } from './job.tsx';

const loadJobs = operation<Paged<Job>, { state?: string } & PageArgs>(`
  query ($state: SharingJobState, $first: Int, $after: String) {
    page: jobs(state: $state, first: $first, after: $after) { ${PAGE_INFO} nodes { ${JOB} } }
  }`);

const cancelJob = operation('mutation ($id: ID!) { cancelJob(id: $id) { id } }');

const STATES = { '': 'Any', ...Object.fromEntries(Object.keys(JOB_TONES).map((state) => [state, state])) };

function timeTaken({ startedAt, finishedAt }: Job): string | null {
  return startedAt && finishedAt && formatDuration(Date.parse(finishedAt) - Date.parse(startedAt));
}

export function JobsPage({ params: { state } }: { params: Params }) {
  const jobs = usePages(loadJobs, { state }, ({ page }) => page.nodes.some(({ finished }) => !finished));
  const [doomed, setDoomed] = useState<Job>();
  const filter = (
    <Select
      label="State"
      options={STATES}
      value={state ?? ''}
      onChange={(next) => goTo(linkTo('jobs', { state: next }))}
    />
  );
  return (
    <Page title="Jobs" about="Passes over the records, in the background. Newest first." tools={filter}>
      <div class="card">
        <PagedTable
          label="Jobs"
          pages={jobs}
          empty={
            <Empty icon="clock" title={state ? `No job is ${state.toLowerCase()}` : 'No job has run yet'}>
              New criteria, a recalculation and a territory realignment each start one.
            </Empty>
          }
          columns={[
            {
              title: 'Job',
              cell: ({ description, error }) => (
                <>
                  <span class="clamped" title={description}>
                    {description}
                  </span>
                  {error && <small class="problem">{error}</small>}
                </>
              ),
            },
            { title: 'State', class: 'narrow', cell: (job) => <JobState job={job} /> },
            { title: 'Share rows', class: 'narrow', cell: describeRows },
            {
              title: 'Queued',
              class: 'narrow',
              cell: ({ createdAt, createdBy }) => (
                <>
                  {formatTime(createdAt)}
                  <small>by {createdBy}</small>
                </>
              ),
            },
            { title: 'Took', class: 'number', cell: timeTaken },
            {
              title: 'Actions',
              class: 'actions',
              cell: (job) =>
                !job.finished && (
                  <button type="button" class="link" onClick={() => setDoomed(job)}>
                    Cancel
                  </button>
                ),
            },
          ]}
        />
      </div>
      {doomed && (
        <Confirmation
          title="Cancel this job?"
          verb="Cancel job"
          onConfirm={() => cancelJob({ id: doomed.id }).then(jobs.reload)}
          onClose={() => setDoomed(undefined)}
        >
          <p class="stack">
            <b>{doomed.description}</b>
            Rule changes that wait for it are dropped, and the old rules stay.
          </p>
        </Confirmation>
      )}
    </Page>
  );
}
