import { describe, expect, it } from 'vitest';
import { validateRules } from '../../src/admin/validate.ts';
import { buildObjects } from '../../src/model/build-objects.ts';
import { draftOf } from '../../src/model/metadata.ts';
import { DEFAULT_ENGINE_SETTINGS } from '../../src/model/settings.ts';

const base = { object: 'Case', active: true, accessLevel: 'Read', sharedTo: { type: 'allInternalUsers' } };
const byOwner = (name, more?) => ({
  ...base,
  name,
  kind: 'owner',
  sharedFrom: { type: 'role', name: 'East' },
  ...more,
});
const where = (field, operation, value) => ({ criteria: { items: [{ field, operation, value }] } });
const byCriteria = (name, more?) => ({
  ...base,
  name,
  kind: 'criteria',
  ...where('Status', 'equals', 'New'),
  ...more,
});
const GUEST = { type: 'guestUser', name: 'Shop' };

/** Why rules are refused, or `accepted`. A bare name deletes that rule. */
function verdict(rules, { inForce = [], pending = [], limits = {}, placeOf = undefined } = {}) {
  const metadata = draftOf();
  for (const rule of inForce) metadata.sharingRule.set(`Case.${rule.name}`, rule);
  for (const next of pending) metadata.pendingRule.set(`Case.${next.name}`, { job: 'j', next });
  const org = { metadata, objects: buildObjects(metadata.object), rows: new Map() };
  const edits = rules.map((rule) =>
    typeof rule === 'string'
      ? { object: 'Case', name: rule, definition: null }
      : { object: rule.object, name: rule.name, definition: rule },
  );
  try {
    validateRules(org, edits, { ...DEFAULT_ENGINE_SETTINGS, ...limits }, placeOf);
    return 'accepted';
  } catch (error) {
    return `${error.code} ${error.message}`;
  }
}

it('accepts a rule that merely grants nothing', () => {
  const rules = [byCriteria('A', where('Gone__c', 'equals', 'x')), byOwner('B', { object: 'User' })];
  expect(verdict(rules)).toBe('accepted');
});

it('puts the place in front of a bad criterion', () => {
  const rule = byCriteria('Late', where('ClosedDate', 'lessThan', 'soon'));
  expect(verdict([rule], { placeOf: () => 'Case.sharingRules line 7' })).toMatch(
    /^INVALID_METADATA Case.sharingRules line 7: sharing rule Case.Late: item 1: .*"soon"/,
  );
});

it.each([
  [byCriteria('A', { sharedTo: GUEST }), 'only a guest rule can share with a guest user'],
  [byCriteria('A', { kind: 'guest' }), 'a guest rule shares with a guestUser, not with allInternalUsers'],
  [
    byCriteria('A', { kind: 'guest', sharedTo: GUEST, accessLevel: 'Edit' }),
    'a guest rule can give only Read',
  ],
  [byOwner('A', { sharedFrom: GUEST }), 'sharedFrom cannot be a guest: guests own nothing'],
  [byOwner('A', { sharedTo: { type: 'role' } }), 'sharedTo role needs a name'],
  [byOwner('A', { kind: 'territory' }), 'only Account can have territory sharing rules'],
  [
    byOwner('A', { kind: 'territory', object: 'Account' }),
    'a territory rule shares from a territory, not from role East',
  ],
])('refuses an impossible rule: %#', (rule, cause) => {
  expect(verdict([rule])).toBe(`INVALID_METADATA sharing rule ${rule.object}.A: ${cause}`);
});

it('refuses a name that is not one, or differs from another only in case', () => {
  expect(verdict([byOwner('A.B')])).toContain('"A.B" is not a valid rule name');
  expect(verdict([byOwner('EAST')], { inForce: [byOwner('East')] })).toContain('"EAST" is taken by East');
});

describe('limits', () => {
  const many = (make, count) => Array.from({ length: count }, (_, index) => make(`R${index + 1}`));
  const limits = { maxRulesPerObject: 3, maxCriteriaRulesPerObject: 2 };

  it('names the rule that goes over 300, or over 50 with criteria', () => {
    expect(verdict(many(byOwner, 300))).toBe('accepted');
    expect(verdict(many(byOwner, 302))).toBe(
      'LIMIT_EXCEEDED sharing rule Case.R301: Case can have 300 sharing rules; delete one, or raise the limit in the settings',
    );
    expect(verdict(many(byCriteria, 51))).toContain('Case.R51: Case can have 50 criteria and guest rules');
  });

  it('counts rules in force and pending ones, each name once', () => {
    const org = { inForce: [byCriteria('A')], pending: [byCriteria('A'), byCriteria('B')], limits };
    expect(verdict([byCriteria('B'), byOwner('C')], org)).toBe('accepted');
    expect(verdict([byCriteria('C')], org)).toContain('Case.C: Case can have 2 criteria and guest rules');
  });

  it('takes the room that the same edits make', () => {
    const org = { inForce: many(byCriteria, 2), limits };
    expect(verdict([byCriteria('New'), 'R1'], org)).toBe('accepted');
    expect(verdict([byCriteria('New'), byOwner('R1')], org)).toBe('accepted');
  });

  it('lets an object that is over a lowered limit be edited', () => {
    expect(verdict([byOwner('R1', { active: false })], { inForce: many(byOwner, 5), limits })).toBe(
      'accepted',
    );
  });
});
