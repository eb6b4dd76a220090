import { describe, expect, test } from 'vitest';
import { awaitJob } from '../../src/admin/jobs.ts';
import { advanceJob } from '../../src/recalc/run-job.ts';
import { createSetup } from '../admin/setup.ts';
import { beforeEachStatement, beginWrite, endOrBlock } from '../support/interleave.ts';
import { PLANS } from '../support/plans.ts';
import { relayedGateway } from '../support/relay.ts';
import { expectList } from '../visibility/lists.ts';

// These orgs have no worker: a job moves only when the test moves it.

const DESK = {
  users: { ann: null, lee: null },
  rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'None']], to: 'lee' } },
  records: {
    Account: { acme: {} },
    Case: { typo: { Priority: 'Low' }, fire: { Priority: 'High', AccountId: 'acme' } },
  },
};

/** Starts the job that makes the rule share cases of this priority. */
async function editRule({ run }, priority: string, more = ''): Promise<string> {
  const { job } = await run(`updateSharingRule(input: { object: "Case", name: "Urgent", ${more}
    criteria: { items: [{ field: "Priority", operation: equals, value: "${priority}" }] } }) { job { id } }`);
  return job.id;
}

const oneBatch = ({ engine }, job: string) => advanceJob(engine, job, 0);

/** Enough tries to end a job on these few records, unless something holds it back. */
async function pushJob(org, job: string) {
  for (let tries = 0; tries < 8; tries++) if (await oneBatch(org, job)) return 'ended';
  return 'held back';
}

test('a writer that began before a rule existed does not slip past its job', async () => {
  const setup = await createSetup(DESK);
  const { org } = setup;
  const early = await beginWrite(org, 'typo', { Priority: 'High' });
  await pushJob(org, await editRule(setup, 'High'));
  await early.commit();
  await org.settle();

  expect(await org.as('lee').sees('Case')).toEqual(['typo', 'fire']);
  expect(await org.differences()).toEqual([]);
});

test('a job does not write a row from a value that an open write has changed', async () => {
  const setup = await createSetup(DESK, { jobBatchSize: 1 });
  const { org } = setup;
  // The first batch ends with this match, so the write begins after the job and before its record's turn.
  await org.admin.update('typo', { Priority: 'High' });
  const job = await editRule(setup, 'High');
  await oneBatch(org, job);
  const write = await beginWrite(org, 'fire', { Priority: 'Low' });
  const pushing = pushJob(org, job);
  await endOrBlock(org, pushing);
  await write.commit();
  await pushing;
  await org.settle();

  expect(await org.as('lee').sees('Case')).toEqual(['typo']);
  expect(await org.as('lee').sees('Account')).toEqual([]);
  expect(await org.differences()).toEqual([]);
});

describe('the share rows end up true', () => {
  async function relayedDesk() {
    const setup = await createSetup(DESK);
    const { org } = setup;
    const resetTo = async (Priority: string) => {
      await org.add({ rules: DESK.rules });
      await org.admin.update('fire', { Priority });
    };
    const expectShared = async (cases: string[], when: string) => {
      await org.settle();
      await expectList(org.as('lee'), 'Case', cases, when);
      await expectList(org.as('lee'), 'Account', cases.length > 0 ? ['acme'] : [], when);
    };
    return { setup, org, resetTo, expectShared, ...(await relayedGateway(org)) };
  }

  test("wherever a write falls among a job's statements", async () => {
    const { setup, org, gateway, relay, resetTo, expectShared } = await relayedDesk();
    let job: string;
    await beforeEachStatement(org, relay, {
      async reset() {
        await resetTo('High');
        job = await editRule(setup, 'High');
      },
      run: () => oneBatch(gateway, job),
      interrupt: () => org.admin.update('fire', { Priority: 'Low' }),
      check: (_, when) => expectShared([], when),
    });
  });

  test("wherever a new rule and its job fall among a write's statements", async () => {
    const { setup, org, gateway, relay, resetTo, expectShared } = await relayedDesk();
    await beforeEachStatement(org, relay, {
      reset: () => resetTo('Low'),
      run: () => gateway.admin.update('fire', { Priority: 'High' }),
      interrupt: async () => pushJob(org, await editRule(setup, 'High')),
      check: (_, when) => expectShared(['fire'], when),
    });
  });
});

test('a job is taken up though no notification reaches the worker', async () => {
  const setup = await createSetup(DESK);
  const { gateway, relay } = await relayedGateway(setup.org);
  relay.dropsNotifications = true;
  await gateway.engine.startWorker();
  const session = await setup.org.admin.session();
  // The first may be found by the worker's first look at the queue. The second cannot.
  for (const priority of ['High', 'Low'])
    expect(await awaitJob(session, await editRule(setup, priority))).toMatchObject({ state: 'Completed' });
});

describe("a reader has a rule's old form or its new one, never a mix", () => {
  const PRIORITIES = ['High', 'Low', 'High', 'Low', 'High', 'Low'];
  const MIXED = {
    users: DESK.users,
    rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'High']], to: 'lee' } },
    records: { Case: Object.fromEntries(PRIORITIES.map((Priority, n) => [`${Priority}${n}`, { Priority }])) },
  };
  const OLD = ['High0 Read', 'High2 Read', 'High4 Read'];
  const NEW = ['Low1 Edit', 'Low3 Edit', 'Low5 Edit'];

  async function levelsOf(person) {
    const { Case } = await person.data('{ Case { totalCount nodes { Subject access { MaxAccessLevel } } } }');
    expect(Case.totalCount).toBe(Case.nodes.length);
    return Case.nodes.map(({ Subject, access }) => `${Subject} ${access.MaxAccessLevel}`);
  }

  test('after each batch of the job, cold or warm, with its target and level', async () => {
    const setup = await createSetup(MIXED, { jobBatchSize: 1 });
    const { org } = setup;
    const gateways = [org, await org.gateway({ cacheBytes: 0 })];
    await org.warm('lee', 'Case');
    const expectInForce = async (lee: string[], ann: string[]) => {
      for (const gateway of gateways) {
        expect(await levelsOf(gateway.as('lee'))).toEqual(lee);
        expect(await levelsOf(gateway.as('ann'))).toEqual(ann);
      }
    };

    const job = await editRule(setup, 'Low', 'accessLevel: Edit, sharedTo: { type: user, name: "ann" }');
    let batches = 0;
    for (; !(await oneBatch(org, job)); batches++) await expectInForce(OLD, []);
    expect(batches).toBeGreaterThan(2);
    await expectInForce([], NEW);
    await org.settle();
    await expectInForce([], NEW);
  });

  test.each(Object.entries(PLANS))(
    'wherever the switch and the sweep fall among the statements of a read, with %s',
    async (_, settings) => {
      const setup = await createSetup(MIXED);
      const { org } = setup;
      const { gateway, relay } = await relayedGateway(org, settings);
      await beforeEachStatement(org, relay, {
        async reset() {
          await org.add({ rules: MIXED.rules });
          await editRule(setup, 'Low');
          await gateway.warm('lee', 'Case');
        },
        run: () => gateway.as('lee').sees('Case'),
        interrupt: () => org.settle(),
        check: (names, when) =>
          expect(['High0 High2 High4', 'Low1 Low3 Low5'], when).toContain(names.join(' ')),
      });
    },
  );
});
