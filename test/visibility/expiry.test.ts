import { describe, expect, test } from 'vitest';
import { stopClock } from '../support/clock.ts';
import { createOrg } from '../support/org.ts';
import { expectList } from './lists.ts';

const [NOON, ONE] = ['2999-01-01T12:00:00.000Z', '2999-01-01T13:00:00.000Z'];
const secondBefore = (time: string) => new Date(Date.parse(time) - 1000).toISOString();

/** Ann's shares end at noon and at one, on a gateway for which the test says what `now()` is. */
async function createClockedOrg(settings) {
  const org = await createOrg({
    users: { ann: null },
    records: {
      Account: { acme: {}, zeta: {} },
      Case: { fire: { AccountId: 'acme' }, leak: { AccountId: 'acme' }, typo: { AccountId: 'zeta' } },
    },
    shares: [
      { record: 'fire', to: 'ann', level: 'Edit', expiresAt: NOON },
      { record: 'leak', to: 'ann', expiresAt: ONE },
      { record: 'typo', to: 'ann', expiresAt: NOON },
    ],
  });
  const setClock = await stopClock(org);
  const gateway = await org.gateway(settings);
  await gateway.warm('ann', 'Case', 'Account');
  return { gateway, ann: gateway.as('ann'), setClock };
}

describe.each([
  ['cold', { cacheBytes: 0 }],
  ['warm', {}],
])('on a %s gateway', (_, settings) => {
  test('a share ends at its second, with no write, and takes its account along', async () => {
    const { gateway, ann, setClock } = await createClockedOrg(settings);
    for (const [time, cases, accounts] of [
      [secondBefore(NOON), ['fire', 'leak', 'typo'], ['acme', 'zeta']],
      [NOON, ['leak'], ['acme']],
      [secondBefore(ONE), ['leak'], ['acme']],
      [ONE, [], []],
    ]) {
      await setClock(time);
      await expectList(ann, 'Case', cases, time);
      await expectList(ann, 'Account', accounts, time);
      expect(await ann.level('fire'), time).toBe(cases.includes('fire') ? 'Edit' : 'None');
      expect(await gateway.differences(), time).toEqual([]);
    }
  });

  test('an ended share allows no write and is not listed, until it is given again', async () => {
    const { gateway, ann, setClock } = await createClockedOrg(settings);
    await setClock(NOON);
    expect(await ann.update('fire', { Subject: 'mine' })).toBe('NOT_FOUND');
    expect(await gateway.admin.sharesOf('fire')).toEqual(['Owner admin All']);

    expect(await gateway.admin.share('typo', 'ann', 'Read', { expiresAt: ONE })).toBe('ok');
    await expectList(ann, 'Case', ['leak', 'typo']);
    await expectList(ann, 'Account', ['acme', 'zeta']);
  });
});

test('a warm set learns of an expiry that is brought forward', async () => {
  const { gateway, ann, setClock } = await createClockedOrg({});
  const morning = '2999-01-01T09:00:00.000Z';
  await gateway.admin.share('leak', 'ann', 'Read', { expiresAt: morning });
  await expectList(ann, 'Case', ['fire', 'leak', 'typo']);
  await setClock(morning);
  await expectList(ann, 'Case', ['fire', 'typo']);
});
