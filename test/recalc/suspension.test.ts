import { expect, test } from 'vitest';
import { advanceJob } from '../../src/recalc/run-job.ts';
import { createSetup } from '../admin/setup.ts';
import { expectList } from '../visibility/lists.ts';

const HIGH = { where: [['Priority', 'equals', 'High']], to: 'lee' };
const DESK = {
  users: { lee: null },
  rules: { 'Case.Urgent': HIGH, 'Task.Urgent': HIGH },
  records: {
    Account: { acme: {} },
    Case: {
      fire: { Priority: 'Low', AccountId: 'acme' },
      leak: { Priority: 'Low' },
      typo: { Priority: 'Low' },
    },
    Task: { call: { Priority: 'Low' } },
  },
};

test('suspending one object defers its grants by criteria, and no other grant', async () => {
  const { org, run } = await createSetup(DESK);
  const lee = org.as('lee');
  await org.warm('lee', 'Case', 'Account');
  await run('suspendSharing(object: "Case")');
  for (const record of ['fire', 'call']) await org.admin.update(record, { Priority: 'High' });
  await org.admin.share('leak', 'lee');
  await org.admin.transfer('typo', 'lee');
  await expectList(lee, 'Case', ['leak', 'typo']);
  await expectList(lee, 'Account', []);
  await expectList(lee, 'Task', ['call']);

  await run('resumeSharing(object: "Case") { id }');
  await org.settle();
  await expectList(lee, 'Case', ['fire', 'leak', 'typo']);
  await expectList(lee, 'Account', ['acme']);
  expect(await org.differences()).toEqual([]);
});

test('suspending the org defers them on every object, but holds back no rule', async () => {
  const { org, run } = await createSetup(DESK);
  const lee = org.as('lee');
  await run('suspendSharing');
  for (const record of ['fire', 'call']) await org.admin.update(record, { Priority: 'High' });
  expect([await lee.sees('Case'), await lee.sees('Task')]).toEqual([[], []]);

  await org.add({ rules: { 'Case.Urgent': { ...HIGH, where: [['Priority', 'equals', 'Low']] } } });
  expect(await lee.sees('Case')).toEqual(['leak', 'typo']);
  await run('resumeSharing { id }');
  await org.settle();
  expect([await lee.sees('Case'), await lee.sees('Task')]).toEqual([['leak', 'typo'], ['call']]);
});

test('a write behind the job that resumes is not deferred', async () => {
  const { org, run } = await createSetup(DESK, { jobBatchSize: 1 });
  await run('suspendSharing(object: "Case")');
  const job = await run('resumeSharing { id }');
  for (let batch = 0; batch < 3; batch++) expect(await advanceJob(org.engine, job.id, 0)).toBe(false);
  await org.admin.update('fire', { Priority: 'High' });
  await org.settle();
  expect(await org.as('lee').sees('Case')).toEqual(['fire']);
});

test('a cancelled resume leaves the object suspended, until the next', async () => {
  const { org, run } = await createSetup(DESK);
  await run('suspendSharing(object: "Case")');
  await org.admin.update('fire', { Priority: 'High' });
  await run(`cancelJob(id: "${(await run('resumeSharing { id }')).id}") { id }`);
  await org.admin.update('leak', { Priority: 'High' });
  expect(await org.as('lee').sees('Case')).toEqual([]);

  await run('resumeSharing { id }');
  await org.settle();
  expect(await org.as('lee').sees('Case')).toEqual(['fire', 'leak']);
});
