import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileRestriction } from '../../src/access/restriction.ts';
import { RUNS, soup, unlessRefused } from '../support/fuzz.ts';
import { objects } from './sample-org.ts';

const ann = {
  Id: '005000000000001AAA',
  IsActive: true,
  UserType: 'Standard',
  Title: 'VP, Sales',
  Department: 'Claims',
  Division: null,
  UserRoleId: '00E000000000001EAA',
  ManagerId: null,
};

const compile = (rule) =>
  compileRestriction(objects, {
    name: 'Own_Claims',
    label: 'Own Claims',
    object: 'Claim__c',
    active: true,
    enforcementType: 'Restrict',
    userCriteria: '$User.IsActive = true',
    recordFilter: 'OwnerId = $User.Id',
    ...rule,
  });

const oneOf = (field, ...values) => ({ kind: 'in', field, values });
const owner = (only, where) => ({ kind: 'parent', field: 'OwnerId', only, where });
const NOTHING = { kind: 'or', of: [] };

describe('userCriteria', () => {
  test.each([
    ['$User.IsActive=true', true],
    ["$user.isactive = 'False'", false],
    ["$User.Department = 'CLAIMS'", true],
    ['$User.Department == "Legal"', false],
    ["$User.Department = 'Legal, Claims'", true],
    ["$User.Title = 'VP, Sales'", true],
    ["$User.Division = 'null'", false],
    ["$User.UserRoleId = '00E000000000001'", true],
    ["$User.UserRoleId = '00e000000000001'", false],
    ["ISPICKVAL($User.UserType, 'standard')=true", true],
    ["ISPICKVAL($User.UserType, 'Standard')=false", false],
    ['$User.Id = $User.Id', true],
    ['$User.ManagerId = $User.ManagerId', false],
    ['$Permission.Night_Shift = true', true],
    ['$Permission.Night_Shift = FALSE', false],
    ['$Permission.Day_Shift = false', true],
  ])('%s', (userCriteria, applies) => {
    expect(compile({ userCriteria }).appliesTo(ann, new Set(['night_shift']))).toBe(applies);
  });

  test.each([
    ["Department = 'Claims'", 'it must test $User.Field or $Permission.Name'],
    ["$User.Profile.Name = 'Agent'", 'it must test $User.Field or $Permission.Name'],
    ["$User.Shift__c = 'Night'", 'User has no field "Shift__c"'],
    [
      "$User.ProfileId = 'Agent'",
      'ProfileId is compared with "Agent", but needs an Id of 15 or 18 characters',
    ],
    ["$Permission.Night_Shift = 'yes'", '$Permission.Night_Shift must equal true or false'],
    ['$User.Department = null', '"null" is not a value; put text in quotes'],
  ])('refuses %s', (userCriteria, cause) => {
    expect(() => compile({ userCriteria })).toThrow(
      `restriction rule Own_Claims, userCriteria "${userCriteria}": ${cause}`,
    );
  });
});

describe('recordFilter', () => {
  test.each([
    ['ownerid=$user.id', oneOf('OwnerId', '005000000000001AAA')],
    ['Code__c = $User.Title', oneOf('Code__c', 'VP, Sales')],
    ['Code__c = $User.Division', NOTHING],
    ['Account__c = $User.Department', NOTHING],
    ["ISPICKVAL(Status__c, 'Completed')=true", oneOf('Status__c', 'Completed')],
    [' ispickval ( Status__c,"Open (new)" ) ', oneOf('Status__c', 'Open (new)')],
    ["ISPICKVAL(Status__c, 'Sealed') = false", { kind: 'not', of: oneOf('Status__c', 'Sealed') }],
    ['ISPICKVAL(Status__c, $User.Division) = false', NOTHING],
    [`Code__c='Tom, Anita, "Torres, Jia"'`, oneOf('Code__c', 'Tom', 'Anita', 'Torres, Jia')],
    ["Code__c='Tom, “Torres, Jia”'", oneOf('Code__c', 'Tom', 'Torres, Jia')],
    ["Code__c = 'O\\'Neill', 'a = b AND c'", oneOf('Code__c', "O'Neill", 'a = b AND c')],
    ["Urgent__c = 'false'", oneOf('Urgent__c', false)],
    ['Amount__c = 10.50', oneOf('Amount__c', '10.5')],
    ['Filed__c = 2024-01-31 09:30:00', oneOf('Filed__c', '2024-01-31T09:30:00.000Z')],
    [
      'recordTypeId = 012000000000001, 012000000000002AAA',
      oneOf('RecordTypeId', '012000000000001AAA', '012000000000002AAA'),
    ],
    ["RecordType.Name = 'Home'", { kind: 'parent', field: 'RecordTypeId', where: oneOf('Name', 'Home') }],
    [
      'Account__r.Industry = $User.Department',
      { kind: 'parent', field: 'Account__c', where: oneOf('Industry', 'Claims') },
    ],
    ['Claim__c.Owner:User.ManagerId = $User.Id', owner('User', oneOf('ManagerId', '005000000000001AAA'))],
    ['Owner:User.ManagerId = $User.ManagerId', NOTHING],
    ['Owner.UserRoleId = $User.UserRoleId', owner('User', oneOf('UserRoleId', '00E000000000001EAA'))],
    [
      "Owner.Name = 'Intake'",
      { kind: 'or', of: [owner('User', oneOf('Name', 'Intake')), owner('Group', oneOf('Name', 'Intake'))] },
    ],
  ])('%s', (recordFilter, filter) => {
    expect(compile({ recordFilter }).filterFor(ann)).toStrictEqual(filter);
  });

  test('a negated test through a lookup keeps no record that lacks the parent', () => {
    const { filterFor } = compile({ recordFilter: "ISPICKVAL(Account__r.Type, 'Rival') = false" });
    expect(filterFor(ann).where.of).toEqual([
      { kind: 'not', of: { kind: 'blank', field: 'Id' } },
      { kind: 'not', of: oneOf('Type', 'Rival') },
    ]);
  });

  test.each([
    ['', 'it must be one equality'],
    ['Amount__c > 5', 'it must be one equality'],
    ["Code__c != 'a'", 'it must be one equality'],
    ["Code__c = 'a' AND Status__c = 'b'", 'AND, OR and functions are not supported'],
    ["ISPICKVAL(Status__c, 'a') || ISPICKVAL(Status__c, 'b')", 'AND, OR and functions are not supported'],
    ["Code__c = 'open", 'is not a value, a list of values or $User.Field'],
    ['SOQL(Id, SELECT Id FROM Case)', 'SOQL(…) is not supported'],
    ["Code__c = ''", 'a blank value is not supported'],
    ['Code__c = Status__c', '"Status__c" is not a value; put text in quotes'],
    ['Margin__c = 1', 'Claim__c has no field "Margin__c"'],
    ["Agent__r.Name = 'a'", 'Claim__c has no lookup "Agent__r"'],
    ["Account__r.Parent.Name = 'a'", 'it can follow one lookup, no more'],
    ["Owner:Account.Name = 'a'", 'OwnerId points to User or Group, not Account'],
    ["Owner.Shift__c = 'a'", 'User has no field "Shift__c"'],
    ["Tags__c = 'a'", 'Claim__c.Tags__c is a multi-select picklist'],
    ['Due__c = $User.Department', 'the Date field Due__c cannot equal the Text field $User.Department'],
  ])('refuses %j', (recordFilter, cause) => {
    expect(() => compile({ recordFilter })).toThrow(cause);
  });
});

test('names the kind of rule, and an object that is not there', () => {
  expect(() => compile({ enforcementType: 'Scoping', object: 'Policy__c' })).toThrow(
    'scoping rule Own_Claims: there is no object "Policy__c"',
  );
});

test('refuses very long or deeply nested formulas', () => {
  expect(() => compile({ recordFilter: `Code__c = '${'a'.repeat(1_000_000)}'` })).toThrow(
    'longer than 20000',
  );
  expect(() => compile({ recordFilter: `${'NOT('.repeat(3000)}true${')'.repeat(3000)}` })).toThrow(
    'one equality',
  );
  expect(() => compile({ recordFilter: `${'Owner.'.repeat(3000)}Id = 1` })).toThrow('one lookup');
});

test('any formula ends in a rule that answers for any user, or in a clean refusal', () => {
  const path = fc.oneof(
    fc.constantFrom('Code__c', 'Amount__c', 'Owner.Name', '$User.Title', '$Permission.X'),
    soup('Owner', ':User', '.', 'Name', 'Claim__c', 'Account__r', '$User', '__proto__'),
  );
  const value = soup("'a'", "'", '"', ',', ' ', '\\', '1', 'true', '$User.Id', '$User.Title', ')', ' OR ');
  const formula = fc
    .tuple(path, value, fc.boolean())
    .map(([left, right, plain]) => (plain ? `${left}=${right}` : `ISPICKVAL(${left},${right})=false`));
  const rules = fc
    .sample(formula, RUNS)
    .flatMap((text) => [{ recordFilter: text }, { userCriteria: text }])
    .flatMap((rule) => unlessRefused(() => compile(rule)) ?? []);
  expect(rules.length).toBeGreaterThan(20);
  for (const rule of rules) {
    for (const user of [ann, {}]) {
      expect(rule.appliesTo(user, new Set())).toBeTypeOf('boolean');
      expect(JSON.parse(JSON.stringify(rule.filterFor(user)))).toStrictEqual(rule.filterFor(user));
    }
  }
});
