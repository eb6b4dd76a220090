import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileCriteria, compileItem } from '../../src/access/criteria.ts';
import { OPERATIONS } from '../../src/model/rule.ts';
import { RUNS, soup, unlessRefused } from '../support/fuzz.ts';
import { claim, org } from './sample-org.ts';

/** `Code__c equals a, b` */
function item(line) {
  const [field, operation, ...words] = line.split(' ');
  return { field, operation, value: words.join(' ') };
}
const compile = (line) => compileItem(org, claim, item(line));
const criteria = (lines, booleanFilter) =>
  compileCriteria(org, claim, { items: lines.map(item), booleanFilter });

const not = (of) => ({ kind: 'not', of });
const anyOf = (...of) => ({ kind: 'or', of });
const oneOf = (field, ...values) => ({ kind: 'in', field, values });
const code = (...values) => ({ kind: 'in', field: 'Code__c', matchCase: true, values });
const codeLike = (pattern) => ({ kind: 'like', field: 'Code__c', matchCase: true, pattern });
const tags = (...values) => ({ kind: 'includes', field: 'Tags__c', values });
const recordTypes = (...names) => ({
  kind: 'parent',
  field: 'RecordTypeId',
  where: oneOf('DeveloperName', ...names),
});

describe.each([
  [
    'text',
    [
      ['Code__c equals Manager', code('Manager')],
      ['claim__c.code__C equals Manager', code('Manager')],
      ['Code__c equals  b , a,b', code('a', 'b')],
      ['Code__c equals "Torres, Jia", "say ""hi""", 5" pipe', code('5" pipe', 'Torres, Jia', 'say "hi"')],
      ['Code__c notEqual a,b', not(code('a', 'b'))],
      ['Code__c contains 5%_\\', codeLike('%5\\%\\_\\\\%')],
      ['Code__c notContain a,b,', not(anyOf(codeLike('%a%'), codeLike('%b%')))],
      ['Code__c startsWith A', codeLike('A%')],
      ['Code__c lessThan M', { kind: 'lt', field: 'Code__c', matchCase: true, value: 'M' }],
      ['Status__c equals Open', oneOf('Status__c', 'Open')],
      ['Email__c contains @example.com', { kind: 'like', field: 'Email__c', pattern: '%@example.com%' }],
    ],
  ],
  [
    'blanks',
    [
      ['Code__c equals', { kind: 'blank', field: 'Code__c' }],
      ['Amount__c equals ""', { kind: 'blank', field: 'Amount__c' }],
      ['CreatedById notEqual', not({ kind: 'blank', field: 'CreatedById' })],
      ['RecordTypeId equals', { kind: 'blank', field: 'RecordTypeId' }],
      ['Code__c equals ,a', anyOf(code('a'), { kind: 'blank', field: 'Code__c' })],
      ['Code__c notEqual null', not(code('null'))],
    ],
  ],
  [
    'checkboxes and numbers',
    [
      ['Urgent__c equals TRUE', oneOf('Urgent__c', true)],
      ['Urgent__c notEqual 0', not(oneOf('Urgent__c', false))],
      ['Amount__c greaterThan 1,000,000', { kind: 'gt', field: 'Amount__c', value: '1000000' }],
      ['Amount__c lessOrEqual USD 1,000.50', { kind: 'lte', field: 'Amount__c', value: '1000.5' }],
      ['Amount__c equals 100, 200', oneOf('Amount__c', '100', '200')],
      ['Amount__c equals 1,2,30', oneOf('Amount__c', '1', '2', '30')],
      ['Amount__c equals "1,000"', oneOf('Amount__c', '1000')],
      ['Amount__c equals "100,200", EUR 7', oneOf('Amount__c', '100200', '7')],
      [
        'Amount__c greaterOrEqual 9007199254740993',
        { kind: 'gte', field: 'Amount__c', value: '9007199254740993' },
      ],
    ],
  ],
  [
    'dates and times',
    [
      ['Due__c equals 2024-01-31, 2/1/2024', oneOf('Due__c', '2024-01-31', '2024-02-01')],
      ['Filed__c lessThan 1/31/2024', { kind: 'lt', field: 'Filed__c', value: '2024-01-31T00:00:00.000Z' }],
      ['Filed__c equals 1/31/2024 12:05 AM', oneOf('Filed__c', '2024-01-31T00:05:00.000Z')],
      ['Filed__c equals 1/31/2024 9:30 pm', oneOf('Filed__c', '2024-01-31T21:30:00.000Z')],
      ['Filed__c equals 2024-01-31T09:30:00+02:00', oneOf('Filed__c', '2024-01-31T07:30:00.000Z')],
      ['Opens__c equals 09:30', oneOf('Opens__c', '09:30:00.000Z')],
    ],
  ],
  [
    'lookups and record types',
    [
      ['Account__c equals 0011a000005slmb', oneOf('Account__c', '0011a000005slmbAAA')],
      ['RecordTypeId equals Home Contents, car and van', recordTypes('Home', 'Motor')],
      ['RecordTypeId equals Motor', recordTypes('Old_Home')],
      ['RecordTypeId equals old_home', recordTypes('Old_Home')],
      ['RecordTypeId notEqual 012000000000001', not(recordTypes('Home'))],
      ['RecordTypeId startsWith Car', recordTypes('Motor')],
    ],
  ],
  [
    'multi-select picklists',
    [
      ['Tags__c includes b; a, c', anyOf(tags('a', 'b'), tags('c'))],
      ['Tags__c excludes a;b', not(tags('a', 'b'))],
      [
        'Tags__c equals ab;c',
        { kind: 'and', of: [tags('ab', 'c'), { kind: 'like', field: 'Tags__c', pattern: '____' }] },
      ],
    ],
  ],
])('%s', (_subject, cases) => {
  test.each(cases)('%s', (line, filter) => {
    expect(compile(line)).toStrictEqual({ filter });
  });
});

test.each([
  ['Margin__c equals 1', 'Claim__c has no field "Margin__c"'],
  ['Account.Name equals Acme', 'Claim__c has no field "Account.Name"'],
  ['OwnerId notContain Ann', 'OwnerId is compared by Id, not by name, so notContain cannot be evaluated'],
  ['Account__c notEqual Acme', 'Account__c is compared by Id, and "Acme" is not an Id of Account'],
  [
    'Account__c equals 0011a000005slmb, Acme',
    'Account__c is compared by Id, and "Acme" is not an Id of Account',
  ],
  [
    'Account__c notEqual 0031a000005slmb',
    'Account__c is compared by Id, and "0031a000005slmb" is not an Id of Account',
  ],
  ['RecordTypeId notEqual Home, Travel', 'Claim__c has no record type "Travel"'],
  ['RecordTypeId equals 012000000000002', 'Claim__c has no record type "012000000000002"'],
])('%s is a problem, not an error', (line, problem) => {
  expect(criteria(['Urgent__c equals true', line], '1 OR NOT 2')).toEqual({ problem });
});

test.each([
  ['Amount__c equals lots', 'Amount__c is compared with "lots", but needs a number'],
  ['Amount__c greaterThan 10,00,000', '"10,00,000" is ambiguous; write the number without commas'],
  ['Amount__c greaterThan 1.000,50', '"1.000,50" is ambiguous'],
  ['Amount__c equals 1,000,000', '"1,000,000" is ambiguous'],
  ['Amount__c equals 10,00,000', '"10,00,000" is ambiguous'],
  ['Amount__c equals 1,500, 2,500', '"1,500, 2,500" is ambiguous'],
  ['Amount__c notEqual USD 100,200', '"USD 100,200" is ambiguous'],
  ['Urgent__c equals yes', 'Urgent__c is compared with "yes", but needs true or false'],
  ['Due__c equals 2/30/2024', 'Due__c is compared with "2/30/2024", but needs a date such as 2024-01-31'],
  ['Due__c equals TODAY', 'Due__c is compared with "TODAY", but needs a date such as 2024-01-31'],
  ['Urgent__c lessThan 1', 'lessThan does not apply to the Checkbox field Urgent__c; use equals, notEqual'],
  ['Code__c includes a', 'includes does not apply to the Text field Code__c'],
  ['Code__c contains', 'Code__c contains needs a value; to test for blank, use equals or notEqual'],
  ['Code__c notEqual "a, b', '"\\"a, b" opens a quote and does not close it'],
  ['Tags__c includes ;', '";" names no value of Tags__c'],
])('%s is refused', (line, message) => {
  expect(() => criteria(['Code__c equals a', line])).toThrow(`item 2: ${message}`);
});

test('items are ANDed unless filter logic joins them', () => {
  const lines = ['Code__c equals a', 'Code__c equals b'];
  expect(criteria(lines)).toEqual({ filter: { kind: 'and', of: [code('a'), code('b')] } });
  expect(criteria(lines, ' ')).toEqual(criteria(lines));
  expect(criteria(lines, '2 or not 1')).toEqual({ filter: anyOf(code('b'), not(code('a'))) });
});

test('no items is an error, not every record', () => {
  expect(() => criteria([])).toThrow('the criteria have no items');
});

test('an unknown field does not hide bad logic', () => {
  expect(() => criteria(['Margin__c equals 1'], '1 AND 2')).toThrow('names item "2"');
});

test('a list has a limit', () => {
  expect(() => compile(`Code__c equals ${'a,'.repeat(100_000)}`)).toThrow('lists more than 1000 values');
});

test('any criteria end in plain JSON, a problem or a clean refusal', () => {
  const anyItem = fc.record({
    field: fc.constantFrom(...claim.fields.keys(), 'Margin__c', '__proto__'),
    operation: fc.constantFrom(...OPERATIONS),
    value: soup(
      ',',
      ';',
      '"',
      ' ',
      '1',
      '000',
      '.',
      '-',
      'e9',
      'USD',
      'true',
      '1/31/2024',
      'Home',
      '%',
      '\0',
    ),
  });
  const anyCriteria = fc.record({
    items: fc.array(anyItem, { minLength: 1, maxLength: 2 }),
    booleanFilter: fc.constantFrom(undefined, 'NOT 1', '1 OR 2'),
  });
  const compiled = fc
    .sample(anyCriteria, RUNS)
    .flatMap((each) => unlessRefused(() => compileCriteria(org, claim, each)) ?? []);
  expect(compiled.length).toBeGreaterThan(100);
  expect(JSON.parse(JSON.stringify(compiled))).toStrictEqual(compiled);
  expect(JSON.stringify(compiled)).not.toContain('\\u0000');
});
