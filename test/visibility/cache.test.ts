import { expect, test } from 'vitest';
import { createOrg } from '../support/org.ts';
import { expectList } from './lists.ts';

const USERS = Array.from({ length: 24 }, (_, index) => `user${index}`);
const caseOf = (user: string) => `case of ${user}`;
const CROWD = {
  users: Object.fromEntries(USERS.map((user) => [user, null])),
  records: { Case: Object.fromEntries(USERS.map((user) => [caseOf(user), { OwnerId: user }])) },
};

test("writes patch the sets, and drop nobody's", async () => {
  const org = await createOrg({
    users: { ann: null, bob: null, cy: null },
    groups: { Legal: [] },
    records: { Case: { fire: { OwnerId: 'ann' }, leak: { OwnerId: 'bob' }, typo: { OwnerId: 'cy' } } },
  });
  const gateway = await org.gateway();
  const { sets } = gateway.engine;
  for (const user of ['ann', 'bob', 'cy']) await gateway.warm(user, 'Case');
  const { hits, misses, builds, loads } = sets.stats();

  await org.admin.transfer('fire', 'bob');
  await org.admin.share('leak', 'ann');
  await org.admin.insert('Case', { smoke: { OwnerId: 'ann' } });
  await org.admin.delete('fire');
  await org.admin.insert('GroupMember', { link: { GroupId: 'Legal', UserOrGroupId: 'admin' } });
  await expectList(gateway.as('ann'), 'Case', ['leak', 'smoke']);
  await expectList(gateway.as('bob'), 'Case', ['leak']);
  await expectList(gateway.as('cy'), 'Case', ['typo']);

  await sets.settled();
  expect(sets.stats()).toMatchObject({ misses, builds, loads });
  expect(sets.stats().hits).toBeGreaterThan(hits);
});

test('the cache stays within its bytes, by evicting the sets that were used longest ago', async () => {
  const org = await createOrg(CROWD);
  await org.warm(USERS[0], 'Case');
  const forOne = org.engine.sets.stats().bytes;
  for (const user of USERS) await org.warm(user, 'Case');
  const cacheBytes = Math.floor((forOne + org.engine.sets.stats().bytes) / 2);
  expect(cacheBytes).toBeGreaterThan(forOne);

  const gateway = await org.gateway({ cacheBytes });
  const { sets } = gateway.engine;
  const buildsFor = async (user: string) => {
    const { builds } = sets.stats();
    await gateway.warm(user, 'Case');
    await expectList(gateway.as(user), 'Case', [caseOf(user)]);
    expect(sets.stats().bytes).toBeLessThanOrEqual(cacheBytes);
    return sets.stats().builds - builds;
  };
  for (const user of USERS) expect(await buildsFor(user)).toBe(1);
  expect(await buildsFor(USERS.at(-1))).toBe(0);
  expect(await buildsFor(USERS[0])).toBe(1);

  // Each set is now evicted, and freed, while other requests are in flight.
  await Promise.all(USERS.map((user) => expectList(gateway.as(user), 'Case', [caseOf(user)])));
  expect(sets.stats().bytes).toBeLessThanOrEqual(cacheBytes);
});

test('a cache too small for any set leaves the answers to SQL', async () => {
  const org = await createOrg(CROWD, { cacheBytes: 64 });
  for (const user of USERS.slice(0, 3)) {
    await expectList(org.as(user), 'Case', [caseOf(user)]);
    await org.engine.sets.settled();
  }
  expect(org.engine.sets.stats().hits).toBe(0);
  expect(org.engine.sets.stats().bytes).toBeLessThanOrEqual(64);
});

test('a set that is wrong cannot leak a row', async () => {
  const org = await createOrg({ users: { ann: null }, records: { Case: { fire: { OwnerId: 'ann' } } } });
  await org.warm('ann', 'Case');
  // Nothing is logged, so the set goes on proposing the record.
  await org.sql`delete from rowcause_share."Case"`;
  expect(await org.as('ann').sees('Case')).toEqual([]);
});
