import { expect, test } from 'vitest';
import { save } from '../../src/records/save.ts';
import { Random, seeds } from '../properties/random.ts';
import { createOrg } from '../support/org.ts';
import { expectList } from '../visibility/lists.ts';

const named = (prefix: string, count: number) =>
  Array.from({ length: count }, (_, index) => `${prefix}${index}`);
const each = (names: string[], values: (index: number) => unknown) =>
  Object.fromEntries(names.map((name, index) => [name, values(index)]));
const sharing = (priority: string) => ({
  'Case.Urgent': { where: [['Priority', 'equals', priority]], to: 'lee' },
});

const [USERS, ROLES, ACCOUNTS, CASES] = [
  named('user', 6),
  named('Role', 6),
  named('account', 4),
  named('case', 60),
];
const PRIORITIES = ['High', 'Medium', 'Low'];

test.each(seeds(1))(
  'writers, role moves and rule jobs on the same records all succeed, and leave the shares true (SEED=%i)',
  async (seed) => {
    const org = await createOrg(
      {
        roles: {
          East: null,
          West: null,
          ...each(ROLES, () => ({ parent: 'East', children: { Case: 'Read' } })),
        },
        users: { lee: null, eve: 'East', wes: 'West', ...each(USERS, (n) => ROLES[n]) },
        objects: { Case: { reasons: ['Expert__c'] } },
        rules: sharing('High'),
        records: {
          Account: each(ACCOUNTS, (n) => ({ OwnerId: USERS[n] })),
          Case: each(CASES, (n) => ({
            OwnerId: USERS[n % 6],
            AccountId: ACCOUNTS[n % 4],
            Priority: PRIORITIES[n % 3],
          })),
        },
      },
      { jobBatchSize: 7, poolSize: 10 },
    );
    const [other, cold] = [await org.gateway({ poolSize: 10 }), await org.gateway({ cacheBytes: 0 })];
    await other.engine.startWorker();

    const saveAll = async (gateway, request) => {
      const results = await save(await gateway.admin.session(), { allOrNone: true, ...request });
      expect(results.flatMap(({ errors }) => errors)).toEqual([]);
      return results.map(({ id }) => id);
    };
    // Each batch names its records in an order of its own, which is how writers come to deadlock.
    const some = (random: Random, names: string[], values: () => object) =>
      random
        .shuffled(names)
        .slice(0, 8)
        .map((name) => ({ Id: org.id(name), ...values() }));
    const anyOf = (random: Random, names: string[]) => org.id(random.pick(names));
    const caseValues = (random: Random) => ({
      OwnerId: anyOf(random, USERS),
      AccountId: anyOf(random, ACCOUNTS),
      Priority: random.pick(PRIORITIES),
    });
    const updating =
      (object: string, names: string[], values: (random: Random) => object) => (random, gateway) =>
        saveAll(gateway, { object, operation: 'update', records: some(random, names, () => values(random)) });

    const clients = [
      updating('Case', CASES, caseValues),
      updating('Case', CASES, caseValues),
      updating('Case', CASES, (random) => ({ Priority: random.pick(PRIORITIES) })),
      updating('Account', ACCOUNTS, (random) => ({ OwnerId: anyOf(random, USERS) })),
      updating('UserRole', ROLES, (random) => ({ ParentRoleId: anyOf(random, ['East', 'West']) })),
      updating('User', USERS, (random) => ({ UserRoleId: anyOf(random, ROLES) })),
      (random, gateway) =>
        saveAll(gateway, {
          object: 'CaseShare',
          operation: 'insert',
          records: some(random, CASES, () => ({})).map(({ Id }) => ({
            CaseId: Id,
            UserOrGroupId: anyOf(random, USERS),
            CaseAccessLevel: random.pick(['Read', 'Edit']),
            RowCause: 'Expert__c',
          })),
        }),
      async (random, gateway) => {
        const [AccountId] = await saveAll(gateway, {
          object: 'Account',
          operation: 'insert',
          records: [{ Name: 'Brief' }],
        });
        const records = random.several(2, 5, (n) => ({ ...caseValues(random), ...(n > 0 && { AccountId }) }));
        const ids = await saveAll(gateway, { object: 'Case', operation: 'insert', records });
        await saveAll(gateway, { object: 'Case', operation: 'delete', ids: ids.slice(0, 1) });
        await saveAll(gateway, { object: 'Account', operation: 'delete', ids: [AccountId] });
      },
      (random, gateway) =>
        gateway
          .as(random.pick(['lee', 'eve', 'wes', ...USERS]))
          .data('{ Case { totalCount } Account { totalCount } }'),
    ];

    // The clients keep going for as long as the jobs do, so every batch of every job meets them.
    let isOver = false;
    const jobs = async () => {
      for (const priority of [...PRIORITIES, ...PRIORITIES].reverse()) {
        await org.add({ rules: sharing(priority) });
        expect(await org.admin.mutate('recalculateSharing', { object: 'Case' })).toBe('ok');
      }
      await org.settle();
    };
    const running = clients.map(async (step, index) => {
      const random = new Random(`${seed} ${index}`);
      for (let steps = 0; !isOver && steps < 2000; steps++) await step(random, random.pick([org, other]));
    });
    const ends = await Promise.allSettled([
      ...running,
      jobs().finally(() => {
        isOver = true;
      }),
    ]);
    expect(ends.filter(({ status }) => status === 'rejected')).toEqual([]);

    expect(await org.differences()).toEqual([]);
    const urgent = await org.admin.sees('Case', 'where: { Priority: { eq: "High" } }');
    expect(await cold.as('lee').sees('Case')).toEqual(urgent);
    for (const user of ['lee', 'eve', 'wes', ...USERS]) {
      for (const object of ['Case', 'Account']) {
        const names = await cold.as(user).sees(object);
        for (const gateway of [org, other])
          await expectList(gateway.as(user), object, names, `${user} lists ${object}`);
      }
    }
  },
);
