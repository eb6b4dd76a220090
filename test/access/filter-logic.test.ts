import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyLogic } from '../../src/access/filter-logic.ts';
import { matchesAbsent } from '../../src/model/filter.ts';
import { RUNS, soup, unlessRefused } from '../support/fuzz.ts';

const [a, b, c] = ['A', 'B', 'C'].map((field) => ({ kind: 'blank', field }));
const apply = (logic) => applyLogic(logic, [a, b, c]);

test.each([
  ['2', b],
  ['1 AND 2 and 3', { kind: 'and', of: [a, b, c] }],
  ['(1 And 2)or 3', { kind: 'or', of: [{ kind: 'and', of: [a, b] }, c] }],
  ['NOT 1 AND 2', { kind: 'and', of: [{ kind: 'not', of: a }, b] }],
  ['not(1 OR\n2)', { kind: 'not', of: { kind: 'or', of: [a, b] } }],
  ['((NOT NOT 3))', c],
])('reads %j', (logic, filter) => {
  expect(apply(logic)).toEqual(filter);
});

test.each([
  ['1 AND 2 OR 3', 'mixes AND and OR; add brackets to say which comes first'],
  ['(1 OR 2 AND 3)', 'mixes AND and OR; add brackets to say which comes first'],
  ['1 OR 4', 'names item "4"; the items are 1 to 3'],
  ['0', 'names item "0"; the items are 1 to 3'],
  ['1 AND', "ends where it needs an item's number"],
  ['(1 OR 2', 'ends where it needs AND, OR or a closing bracket'],
  ['1 2', 'has "2" where it needs AND or OR'],
  ['1)', 'has ")" where it needs AND or OR'],
  ['1 && 2', 'has "&" where it needs AND or OR'],
  ['()', `has ")" where it needs an item's number`],
])('refuses %j', (logic, cause) => {
  expect(() => apply(logic)).toThrow(`filter logic "${logic}" ${cause}`);
});

test('refuses logic that would exhaust the stack', () => {
  expect(() => apply(`${'('.repeat(500)}1${')'.repeat(500)}`)).toThrow('nests more than 32 deep');
  expect(() => apply(`${'NOT '.repeat(500)}1`)).toThrow('nests more than 32 deep');
  expect(() => apply('('.repeat(1_000_000))).toThrow('has more than 2000 parts');
  expect(() => apply(`1${' OR 1'.repeat(200_000)}`)).toThrow('has more than 2000 parts');
});

test('any well-formed logic keeps its truth value', () => {
  const items = [a, { kind: 'in', field: 'B', values: ['x'] }];
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom({ text: '1', holds: true }, { text: '2', holds: false }),
      tie('formula').map(({ text, holds }) => ({ text: `NOT ${text}`, holds: !holds })),
      fc
        .tuple(fc.boolean(), fc.array(tie('formula'), { minLength: 1, maxLength: 3 }))
        .map(([all, parts]) => ({
          text: `(${parts.map(({ text }) => text).join(all ? ' AND ' : ' or ')})`,
          holds: parts[all ? 'every' : 'some'](({ holds }) => holds),
        })),
    ),
  }));
  fc.assert(
    fc.property(formula, ({ text, holds }) => matchesAbsent(applyLogic(text, items)) === holds),
    RUNS,
  );
});

test('any text ends in a filter or a clean refusal', () => {
  const logic = soup('1', '2', '9', ' AND ', ' or ', 'NOT ', '(', ')', ' ');
  const filters = fc.sample(logic, RUNS).flatMap((text) => unlessRefused(() => apply(text)) ?? []);
  expect(filters.length).toBeGreaterThan(20);
});
