import { parse, subscribe } from 'graphql';
import { expect, it } from 'vitest';
import { createContext } from '../../src/graphql/context.ts';
import { schemaFor } from '../../src/graphql/schema.ts';
import { createSetup } from './setup.ts';

const DESK = {
  users: { eve: null, lee: null },
  rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'High']], to: 'lee' } },
  records: {
    Case: { fire: { OwnerId: 'eve', Priority: 'High' }, typo: { OwnerId: 'eve', Priority: 'Low' } },
  },
};
const edit = (value) => `updateSharingRule(input: { object: "Case", name: "Urgent",
  criteria: { items: [{ field: "Priority", operation: equals, value: "${value}" }] } }) { job { id } }`;
const VERIFY = '{ verifySharing(object: "Case") { object differences missing deferred } }';

it('awaits a job, and gives it as it stands when the time is up', async () => {
  const { org, run } = await createSetup(DESK);
  const { job } = await run(edit('Low'));
  const awaited = async (seconds) =>
    (
      await org.admin.data(
        `{ awaitJob(id: "${job.id}", timeoutSeconds: ${seconds}) { state finished progress rowsAdded objects createdBy error } }`,
      )
    ).awaitJob;
  expect(await awaited(0)).toMatchObject({ state: 'Queued', finished: false, progress: 0 });

  await org.engine.startWorker();
  expect(await awaited(30)).toEqual({
    state: 'Completed',
    finished: true,
    progress: 1,
    rowsAdded: 1,
    objects: ['Case'],
    createdBy: 'admin',
    error: null,
  });
  expect(await org.as('lee').sees('Case')).toEqual(['typo']);
});

it('streams a job until it ends', async () => {
  const { org, run } = await createSetup(DESK);
  const { job } = await run(edit('Low'));
  const session = await org.admin.session();
  const stream = await subscribe({
    schema: schemaFor(session.org),
    document: parse(`subscription { job(id: "${job.id}") { state } }`),
    contextValue: createContext(session),
  });
  const states = [];
  for await (const { data } of stream) {
    states.push(data.job.state);
    await org.settle();
  }
  expect(states).toEqual(['Queued', 'Completed']);
});

it('keeps the old rule when its job is cancelled, and lets a newer edit supersede an older', async () => {
  const { org, run } = await createSetup(DESK);
  const first = (await run(edit('Low'))).job.id;
  const second = (await run(edit('Low, Medium'))).job.id;
  expect(await run(`cancelJob(id: "${second}") { state }`)).toEqual({ state: 'Cancelled' });
  await org.settle();
  expect(
    await org.admin.data(`{ job(id: "${first}") { state } sharingRules { pending { job { id } } } }`),
  ).toEqual({
    job: { state: 'Superseded' },
    sharingRules: [{ pending: null }],
  });
  expect(await org.as('lee').sees('Case')).toEqual(['fire']);
  expect(await org.differences()).toEqual([]);
});

it('pages through jobs, newest first', async () => {
  const { org, run } = await createSetup();
  const ids = [];
  for (const object of ['Case', 'Lead', 'Task'])
    ids.unshift((await run(`recalculateSharing(object: "${object}") { id }`)).id);
  const page = async (args) =>
    (await org.admin.data(`{ jobs(${args}) { nodes { id } pageInfo { hasNextPage endCursor } } }`)).jobs;

  const first = await page('first: 2, state: Queued');
  expect(first).toMatchObject({ nodes: [{ id: ids[0] }, { id: ids[1] }], pageInfo: { hasNextPage: true } });
  expect(await page(`after: "${first.pageInfo.endCursor}"`)).toMatchObject({
    nodes: [{ id: ids[2] }],
    pageInfo: { hasNextPage: false },
  });
  expect((await page('state: Failed')).nodes).toEqual([]);
});

it('answers for a job that does not exist', async () => {
  const { org, refusal } = await createSetup();
  expect(await org.admin.data('{ job(id: "nope") { id } }')).toEqual({ job: null });
  expect(await refusal('cancelJob(id: "nope") { id }')).toMatch(/^NOT_FOUND .*"nope"/);
});

it('defers grants while sharing is suspended, but no revocation', async () => {
  const { org, run } = await createSetup(DESK);
  const suspension = async () =>
    (await org.admin.data('{ objects(names: ["Case"]) { suspension { resumingJobId } } }')).objects[0]
      .suspension;
  await run('suspendSharing(object: "Case")');
  await org.as('eve').update('typo', { Priority: 'High' });
  await org.as('eve').update('fire', { Priority: 'Low' });
  expect(await org.as('lee').sees('Case')).toEqual([]);
  expect(await suspension()).toEqual({ resumingJobId: null });
  expect((await org.admin.data(VERIFY)).verifySharing).toEqual([
    { object: 'Case', differences: 0, missing: 0, deferred: 1 },
  ]);

  const job = await run('resumeSharing { id }');
  expect(await suspension()).toEqual({ resumingJobId: job.id });
  await org.settle();
  expect(await org.as('lee').sees('Case')).toEqual(['typo']);
  expect(await suspension()).toBeNull();
  expect(await run('resumeSharing { id }')).toBeNull();
});

it('finds lost share rows, and puts them back', async () => {
  const { org, run } = await createSetup(DESK);
  await org.engine.db.$client`delete from rowcause_share."Case"`;
  expect((await org.admin.data(VERIFY)).verifySharing).toMatchObject([{ differences: 3, missing: 3 }]);

  await run('recalculateSharing { id }');
  await org.settle();
  expect((await org.admin.data(VERIFY)).verifySharing).toMatchObject([{ differences: 0 }]);
  expect(await org.as('lee').sees('Case')).toEqual(['fire']);
});
