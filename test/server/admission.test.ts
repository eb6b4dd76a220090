import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createAdmission } from '../../src/server/graphql/admission.ts';

test('work starts in order as room is made, whether what made it succeeded or failed', async () => {
  const admit = createAdmission();
  const started = new Map();
  const [a, b, c, d] = Object.entries({ a: 0.5, b: 0.4, c: 1, d: 0.1 }).map(([name, share]) =>
    admit(share, () => new Promise((resolve, reject) => started.set(name, { resolve, reject }))),
  );
  const names = () => nextTurn().then(() => [...started.keys()].join(''));
  expect(await names()).toBe('ab');

  started.get('a').resolve('done');
  expect([await a, await names()]).toEqual(['done', 'ab']);
  started.get('b').reject(new Error('failed'));
  await expect(b).rejects.toThrow('failed');
  expect(await names()).toBe('abc');
  started.get('c').resolve();
  await c;
  expect(await names()).toBe('abcd');
  started.get('d').resolve();
  await d;
});
