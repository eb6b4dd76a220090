import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BUILT_IN_OBJECTS } from '../../src/model/build-objects.ts';
import { newId, numberedPrefix, parseId } from '../../src/model/id.ts';
import { RUNS, soup } from '../support/fuzz.ts';

test.each(['0011a000005slmbAAA', '003xx000004WhPVAA0', 'a0F61000003Ak5REAS'])(
  'reads %s in either length',
  (id) => {
    expect(parseId(id)).toBe(id);
    expect(parseId(id.slice(0, 15))).toBe(id);
    expect(parseId(id.slice(0, 15) + id.slice(15).toLowerCase())).toBe(id);
  },
);

test.each([
  '',
  '0011a000005slm',
  '0011a000005slmbA',
  '0011a000005slmbAAB',
  '0011a000005slm-',
  '0011a000005slmb\n',
])('%j is no Id', (text) => {
  expect(parseId(text)).toBeUndefined();
});

test('new Ids are valid, distinct and in no order', () => {
  const ids = Array.from({ length: 2000 }, () => newId('00Q'));
  expect(ids.filter((id) => parseId(id) !== id || !id.startsWith('00Q'))).toEqual([]);
  expect(new Set(ids).size).toBe(2000);
  expect(ids).not.toEqual(ids.toSorted());
});

test('custom objects are numbered from a00', () => {
  expect([0, 10, 61, 62].map((index) => numberedPrefix('a', index))).toEqual(['a00', 'a0A', 'a0z', 'a10']);
});

test('no two built-in objects have one prefix', () => {
  const prefixes = [...BUILT_IN_OBJECTS.values()].flatMap(({ prefix, sharePrefix }) =>
    sharePrefix ? [prefix, sharePrefix] : [prefix],
  );
  expect(prefixes).toEqual([...new Set(prefixes)]);
});

test('any text is no Id, or one that keeps its first 15 characters and reads as itself', () => {
  const texts = fc.sample(soup('001xx', 'A0bC9', 'AAA', 'z', ' '), RUNS).filter(parseId);
  expect(texts.length).toBeGreaterThan(10);
  for (const text of texts) {
    expect(parseId(text)).toMatch(new RegExp(`^${text.slice(0, 15)}[A-Z0-5]{3}$`));
    expect(parseId(parseId(text))).toBe(parseId(text));
  }
});
