import { expect, test } from 'vitest';
import { listJobs } from '../../src/admin/jobs.ts';
import { startReasonRecalculation } from '../../src/admin/recalculate.ts';
import { MissingCode } from '../../src/recalc/recalculate-reason.ts';
import { advanceJob } from '../../src/recalc/run-job.ts';
import { createOrg } from '../support/org.ts';
import { ask, embed, headersOf } from './embed.ts';

const REASON = 'Case.Expert__c';
const SUPPORT = {
  users: { ann: null, eve: null, max: null },
  objects: {
    Account: { default: 'Private', reasons: ['Partner__c'] },
    Contact: { default: 'Private' },
    Case: {
      default: 'Private',
      reasons: ['Expert__c'],
      fields: { Helper__c: { type: 'Lookup', to: 'User' } },
    },
    Consult__c: {
      fields: { Case__c: { type: 'MasterDetail', to: 'Case' }, User__c: { type: 'Lookup', to: 'User' } },
    },
  },
  records: {
    Account: { acme: { OwnerId: 'ann' } },
    Contact: { pat: { OwnerId: 'ann', AccountId: 'acme' } },
    Case: { leak: { OwnerId: 'ann', AccountId: 'acme', ContactId: 'pat' } },
  },
};

const helpers = (records) =>
  records.flatMap((each) =>
    each?.Helper__c ? { recordId: each.Id, userOrGroupId: each.Helper__c, level: 'Edit' } : [],
  );

async function shareWithHelper({ changes, shares }) {
  await shares(REASON).remove(helpers(changes.map(({ before }) => before)));
  await shares(REASON).add(helpers(changes.map(({ after }) => after)));
}

const setHelper = (org, user) =>
  `mutation { updateCase(records: [{ Id: "${org.id('leak')}", Helper__c: "${org.id(user)}" }]) { success } }`;

test('a hook adds and removes shares, whether GraphQL, REST or the library writes', async () => {
  const org = await createOrg(SUPPORT);
  const rowcause = await embed(org, { hooks: { Case: shareWithHelper } });

  await ask(rowcause, 'ann', setHelper(org, 'eve'));
  expect(await org.admin.sharesOf('leak')).toEqual(['Expert__c eve Edit', 'Owner ann All']);
  expect(await org.levels('acme', 'eve', 'max')).toEqual({ eve: 'Read', max: 'None' });

  await rowcause.fetch(
    new Request(`http://localhost/services/data/v60.0/sobjects/Case/${org.id('leak')}`, {
      method: 'PATCH',
      headers: await headersOf('ann'),
      body: JSON.stringify({ Helper__c: org.id('max') }),
    }),
  );
  expect(await org.levels('leak', 'eve', 'max')).toEqual({ eve: 'None', max: 'Edit' });

  await (await rowcause.as('ann')).update('Case', [{ Id: org.id('leak'), Helper__c: null }]);
  expect(await org.levels('acme', 'eve', 'max')).toEqual({ eve: 'None', max: 'None' });
  expect(await org.differences()).toEqual([]);
});

test('a hook hears of inserts, updates, cleared lookups and cascades, and of nothing refused', async () => {
  const org = await createOrg(SUPPORT);
  const heard = [];
  const listen =
    (field) =>
    ({ changes }) => {
      heard.push(
        ...changes.map(({ before, after }) => [
          field,
          before ? before[field] : 'new',
          after ? after[field] : 'gone',
        ]),
      );
    };
  const rowcause = await embed(org, { hooks: { Case: listen('ContactId'), Consult__c: listen('Name') } });
  const [ann, leak] = [await rowcause.as('ann'), org.id('leak')];

  await ann.insert('Consult__c', [{ Name: 'refused with the next', Case__c: leak }, {}]);
  const [{ id }] = await ann.insert('Consult__c', [{ Name: 'first', Case__c: leak }, {}], {
    allOrNone: false,
  });
  await ann.update('Consult__c', [{ Id: id, Name: 'second' }]);
  await ann.delete('Contact', [org.id('pat')]);
  await ann.delete('Case', [leak]);
  expect(heard).toEqual([
    ['Name', 'new', 'first'],
    ['Name', 'first', 'second'],
    ['ContactId', org.id('pat'), null],
    ['Name', 'second', 'gone'],
    ['ContactId', null, 'gone'],
  ]);
});

test('a hook that fails takes the write with it, and tells the caller nothing', async () => {
  const org = await createOrg(SUPPORT);
  const stranger = { recordId: org.id('leak'), userOrGroupId: '005000000000000', level: 'Read' };
  const rowcause = await embed(org, {
    hooks: {
      async Case(event) {
        await shareWithHelper(event);
        // Not awaited, and it counts all the same.
        event.shares(REASON).add([stranger]);
      },
    },
  });
  const [ann, Id] = [await rowcause.as('ann'), org.id('leak')];
  expect((await ask(rowcause, 'ann', setHelper(org, 'eve'))).errors[0].message).toBe('Unexpected error.');
  await expect(ann.update('Case', [{ Id, Helper__c: org.id('eve') }])).rejects.toThrow(
    'The hook on Case failed: A share for Expert__c was refused: UserOrGroupId: there is no User or Group',
  );
  expect(await ann.get('Case', Id)).toMatchObject({ Helper__c: null });
  expect(await org.admin.sharesOf('leak')).toEqual(['Owner ann All']);
});

test("a hook reads its transaction's writes in system mode, and nothing after its end", async () => {
  const org = await createOrg(SUPPORT);
  let [kept, subjects] = [];
  const Case = async ({ system }) => {
    kept = system;
    subjects = (await system.all('Case', { where: { Subject: { ne: 'x' } } })).map(({ Id }) => Id);
  };
  const eve = await (await embed(org, { hooks: { Case } })).as('eve');
  const [{ id }] = await eve.insert('Case', [{ Subject: 'new' }]);
  expect(subjects).toEqual([org.id('leak'), id]);
  await expect(kept.list('Case')).rejects.toThrow('The transaction has ended');
});

test('an inactive grantee or a wider default does not make writes fail', async () => {
  const org = await createOrg(SUPPORT);
  const rowcause = await embed(org, { hooks: { Case: shareWithHelper } });
  await ask(rowcause, 'ann', setHelper(org, 'eve'));
  await org.admin.update('eve', { IsActive: false });
  await org.add({ objects: { Case: { ...SUPPORT.objects.Case, default: 'ReadWrite' } } });
  const ann = await rowcause.as('ann');
  expect(await ann.update('Case', [{ Id: org.id('leak'), Subject: 'Still' }])).toMatchObject([
    { success: true },
  ]);
  expect(await ann.delete('Case', [org.id('leak')])).toMatchObject([{ success: true }]);
});

test("an account's share can reach its children, and can expire", async () => {
  const org = await createOrg(SUPPORT);
  const share = { recordId: org.id('acme'), level: 'Read', childLevels: { Case: 'Edit' } };
  const partners = () => [
    { ...share, userOrGroupId: org.id('eve'), expiresAt: '2999-01-01T00:00:00Z' },
    { ...share, userOrGroupId: org.id('max'), expiresAt: '2001-01-01T00:00:00Z' },
  ];
  await (await embed(org, { recalculations: { 'Account.Partner__c': partners } })).recalculate(
    'Account.Partner__c',
  );
  expect(await org.levels('leak', 'eve', 'max')).toEqual({ eve: 'Edit', max: 'None' });
  expect(await org.levels('pat', 'eve')).toEqual({ eve: 'None' });
});

test('writers who race each recalculate with what the other wrote', async () => {
  const org = await createOrg(SUPPORT);
  let [arrived, bothWrote] = [0];
  const barrier = new Promise<void>((resolve) => (bothWrote = resolve));
  const rowcause = await embed(org, {
    hooks: {
      async Consult__c({ changes, shares }) {
        if (++arrived === 2) bothWrote();
        await barrier;
        await shares(REASON).recalculate(changes.map(({ after }) => after.Case__c));
      },
    },
    recalculations: {
      async [REASON]({ records, system }) {
        const consults = await system.all('Consult__c', {
          where: { Case__c: { in: records.map(({ Id }) => Id) } },
        });
        return consults.map((each) => ({
          recordId: each.Case__c,
          userOrGroupId: each.User__c,
          level: 'Read',
        }));
      },
    },
  });
  const ann = await rowcause.as('ann');
  await Promise.all(
    ['eve', 'max'].map((user) =>
      ann.insert('Consult__c', [{ Case__c: org.id('leak'), User__c: org.id(user) }]),
    ),
  );
  expect(await org.levels('leak', 'eve', 'max')).toEqual({ eve: 'Read', max: 'Read' });
});

test("a recalculation makes one reason's shares true, in batches, as a job", async () => {
  const cases = Object.fromEntries(
    [1, 2, 3, 4].map((n) => [`case${n}`, { OwnerId: 'ann', Helper__c: 'eve' }]),
  );
  const org = await createOrg({
    ...SUPPORT,
    records: { Case: { leak: { OwnerId: 'ann' }, ...cases } },
    shares: [
      { record: 'leak', to: 'eve', level: 'Edit', cause: 'Expert__c' },
      { record: 'leak', to: 'max', level: 'Read' },
    ],
  });
  const sizes = [];
  const recalculation = ({ records }) => {
    sizes.push(records.length);
    return helpers(records);
  };
  const rowcause = await embed(org, {
    env: { ROWCAUSE_JOB_BATCH_SIZE: '2' },
    recalculations: { [REASON]: recalculation },
  });
  expect(await rowcause.recalculate(REASON)).toEqual({ added: 4, removed: 1 });
  expect(sizes).toEqual([2, 2, 1]);
  expect(await org.as('eve').sees('Case')).toEqual(Object.keys(cases));
  expect(await org.as('max').sees('Case')).toEqual(['leak']);
  expect(await rowcause.recalculate(REASON)).toEqual({ added: 0, removed: 0 });
  expect(await org.admin.data('{ jobs(first: 1) { nodes { kind state } } }')).toEqual({
    jobs: { nodes: [{ kind: 'RecalculateReason', state: 'Completed' }] },
  });
  await expect(rowcause.recalculate('Account.Partner__c')).rejects.toThrow(
    'has no function for "Account.Partner__c"',
  );
});

test('a recalculation that goes wrong fails its job, and says why', async () => {
  const org = await createOrg(SUPPORT);
  const share = { recordId: org.id('leak'), userOrGroupId: org.id('eve'), level: 'Read' };
  let recalculation: () => unknown;
  const rowcause = await embed(org, { recalculations: { [REASON]: () => recalculation() } });
  for (const [wrong, message] of [
    [() => Promise.reject(new Error('The directory is away')), 'ended as Failed: The directory is away'],
    [() => undefined, 'shares: Invalid input: expected array'],
    [() => [{ ...share, level: 'All' }], 'shares.0.level'],
    [() => [share, { ...share, recordId: '500000000000000' }], 'not among the records that it was given'],
  ]) {
    recalculation = wrong;
    await expect(rowcause.recalculate(REASON)).rejects.toMatchObject({
      code: 'JOB_FAILED',
      message: expect.stringContaining(message),
    });
  }
  expect(await org.as('eve').level('leak')).toBe('None');
});

test('a worker without the function leaves the job to one that has it', async () => {
  const org = await createOrg(SUPPORT);
  await org.admin.update('leak', { Helper__c: 'eve' });
  const session = await org.admin.session();
  const { id } = await startReasonRecalculation(session, REASON);
  await expect(advanceJob(org.engine, id, 1000)).rejects.toThrow(MissingCode);

  await embed(org, { worker: true, recalculations: { [REASON]: ({ records }) => helpers(records) } });
  await expect
    .poll(async () => (await listJobs(session, { first: 1 }))[0].state, { timeout: 100_000 })
    .toBe('Completed');
  expect(await org.as('eve').level('leak')).toBe('Edit');
});
