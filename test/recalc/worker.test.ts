import { expect, onTestFinished, test } from 'vitest';
import { findJob } from '../../src/admin/jobs.ts';
import { startReasonRecalculation } from '../../src/admin/recalculate.ts';
import { advanceJob } from '../../src/recalc/run-job.ts';
import { Engine } from '../../src/records/engine.ts';
import { createSetup } from '../admin/setup.ts';
import { beginWrite } from '../support/interleave.ts';

const PATIENTLY = { timeout: 30_000, interval: 20 };
const DESK = {
  users: { lee: null },
  objects: { Case: { default: 'Private', reasons: ['Expert__c'] }, Lead: { default: 'Private' } },
  records: { Case: { fire: { Priority: 'High' } }, Lead: { odd: {}, even: {} } },
};

async function desk() {
  const { org, run } = await createSetup(DESK);
  const session = await org.admin.session();
  const { job } = await run(`createSharingRule(input: {
    object: "Case", name: "Urgent", accessLevel: Read, sharedTo: { type: allInternalUsers }
    criteria: { items: [{ field: "Priority", operation: equals, value: "High" }] } }) { job { id } }`);
  const stateOf = async (id: string) => (await findJob(session, id)).state;
  return { org, session, job: job.id, stateOf };
}

test('a job starts though some writer is always open, whichever process takes its turn', async () => {
  const { org, job } = await desk();
  const workers = [await org.gateway(), await org.gateway()];
  let [open, hasEnded] = [await beginWrite(org, 'odd', { Company: 'Odd' }), false];
  for (let turn = 0; turn < 8 && !hasEnded; turn++) {
    hasEnded = await advanceJob(workers[turn % 2].engine, job, 0);
    const next = await beginWrite(org, turn % 2 ? 'odd' : 'even', { Company: `Turn ${turn}` });
    await open.commit();
    open = next;
  }
  await open.commit();
  expect(hasEnded).toBe(true);
  expect(await org.as('lee').sees('Case')).toEqual(['fire']);
});

test('a job is its row alone: a worker runs one that nobody has told it of', async () => {
  const { org, stateOf } = await desk();
  const [{ id }] = await org.sql`insert into rowcause.job (kind, description, objects, created_by, created_at)
    values ('Recalculate', 'From an old backup', '{Case}', 'admin', now() - interval '15 days') returning id`;
  await org.engine.startWorker();
  await expect.poll(() => stateOf(id), PATIENTLY).toBe('Completed');
});

test('older jobs that need absent code, are locked, or keep failing do not hold up a newer one', async () => {
  const { org, session, job: failing, stateOf } = await desk();
  const needsCode = (await startReasonRecalculation(session, 'Case.Expert__c')).id;
  const recalculate = async () =>
    (await org.admin.data('mutation { job: recalculateSharing(object: "Lead") { id } }')).job.id;
  const locked = await recalculate();
  await org.sql.unsafe(`
    create function fail() returns trigger language plpgsql as $$ begin raise disk_full; end $$;
    create trigger fail before insert on rowcause_share."Case" execute function fail()`);
  const faults = [];
  const engine = await Engine.open(org.url, { poolSize: 1 }, (fault) => faults.push(fault));
  onTestFinished(() => engine.close());

  await org.sql.begin(async (tx) => {
    await tx`select from rowcause.job where id = ${locked} for update`;
    const [{ id }] = await org.sql`insert into rowcause.job (kind, description, objects, created_by)
      values ('Recalculate', 'The newest', '{Lead}', 'admin') returning id`;
    await engine.startWorker();
    await expect.poll(() => stateOf(id), PATIENTLY).toBe('Completed');
  });
  expect(await Promise.all([failing, needsCode].map(stateOf))).toEqual(['Queued', 'Queued']);
  expect(new Set(faults.map(({ cause }) => cause.code))).toEqual(new Set(['53100']));

  await org.sql`drop function fail cascade`;
  await expect
    .poll(() => Promise.all([failing, locked].map(stateOf)), PATIENTLY)
    .toEqual(['Completed', 'Completed']);
});
