import { describe, expect, it } from 'vitest';
import { validateMetadata } from '../../src/admin/validate.ts';
import { buildObjects } from '../../src/model/build-objects.ts';
import { draftOf } from '../../src/model/metadata.ts';

/** Why metadata is refused, or `accepted`. Components are given by kind, and keyed by their names. */
function verdict(components) {
  const metadata = draftOf();
  for (const [kind, list] of Object.entries(components)) {
    for (const each of list) metadata[kind].set(each.model ? `${each.model}.${each.name}` : each.name, each);
  }
  try {
    validateMetadata(metadata, buildObjects(metadata.object), {
      metadata: draftOf(),
      objects: buildObjects(new Map()),
    });
    return 'accepted';
  } catch (error) {
    expect(error.code).toBe('INVALID_METADATA');
    return error.message;
  }
}

const objects = (...list) => verdict({ object: list.map((object) => ({ fields: [], ...object })) });
const withFields = (name, ...fields) => ({ name, fields });
const text = (name) => ({ name, type: 'Text' });
const lookup = (name, to) => ({ name, type: 'Lookup', referenceTo: [to] });
const master = (name, to) => ({ name, type: 'MasterDetail', referenceTo: [to] });

it('accepts an org with only the built-in objects', () => {
  expect(verdict({})).toBe('accepted');
});

describe('masters', () => {
  it('accepts chains and junctions', () => {
    expect(
      objects(
        withFields('Order__c', master('Account__c', 'Account')),
        withFields('Line__c', master('Order__c', 'Order__c'), master('Account__c', 'Account')),
      ),
    ).toBe('accepted');
  });

  it('names the objects of a cycle', () => {
    expect(
      objects(
        withFields('A__c', master('B__c', 'B__c')),
        withFields('B__c', master('C__c', 'C__c')),
        withFields('C__c', master('B__c', 'B__c')),
      ),
    ).toBe('master-detail fields form a cycle (B__c > C__c > B__c); make one of them a lookup');
    expect(objects(withFields('A__c', master('A__c', 'A__c')))).toContain('(A__c > A__c)');
  });

  it('refuses a third master', () => {
    const masters = ['Account', 'Case', 'Lead'].map((to) => master(`${to}__c`, to));
    expect(objects(withFields('A__c', ...masters))).toBe(
      'A__c: an object can have 2 masters; make one of Account__c, Case__c, Lead__c a lookup',
    );
  });

  it('refuses a setup object as master, and a built-in object as detail', () => {
    expect(objects(withFields('A__c', master('User__c', 'User')))).toBe(
      'A__c.User__c: the setup object User cannot be a master; use a lookup',
    );
    expect(objects(withFields('Case', master('Lead__c', 'Lead')))).toBe(
      'Case.Lead__c: the built-in object Case cannot be given a master; use a lookup',
    );
  });
});

describe('defaults', () => {
  it.each([
    ['Account', 'Read', 'Read'],
    ['Case', 'ReadWriteTransfer', 'ReadWrite'],
    ['Contact', 'ControlledByParent', 'Private'],
    ['Contact', 'ControlledByParent', 'ControlledByParent'],
  ])('accepts %s at %s inside and %s outside', (name, sharingModel, externalSharingModel) => {
    expect(objects({ name, sharingModel, externalSharingModel })).toBe('accepted');
  });

  it.each([
    ['Account', 'Private', 'Read'],
    ['Case', 'ReadWrite', 'ReadWriteTransfer'],
    ['Contact', 'Read', 'ControlledByParent'],
    ['Contact', 'ControlledByParent', 'Read'],
  ])('refuses %s at %s inside and %s outside', (name, sharingModel, externalSharingModel) => {
    expect(objects({ name, sharingModel, externalSharingModel })).toBe(
      `${name}: the external default (${externalSharingModel}) cannot be more open than the internal one (${sharingModel})`,
    );
  });

  it('keeps ControlledByParent for contacts and details', () => {
    expect(objects({ name: 'Case', sharingModel: 'ControlledByParent' })).toBe(
      'Case: only Contact, and an object with a master-detail field, can be ControlledByParent',
    );
  });

  it('lets only a custom object switch the hierarchy off', () => {
    expect(objects({ name: 'A__c', grantAccessUsingHierarchies: false })).toBe('accepted');
    expect(objects({ name: 'Case', grantAccessUsingHierarchies: false })).toBe(
      'Case: Grant Access Using Hierarchies can be switched off only for a custom object',
    );
  });
});

describe('names', () => {
  it.each(['CareProgram', 'summit__Event__c', 'lower__c', `${'Long'.repeat(20)}__c`])(
    'accepts the object %s',
    (name) => expect(objects({ name })).toBe('accepted'),
  );

  it.each(['me', 'Case_Filter', 'A B__c', '1st__c', '__A__c', 'A___c', 'A__Share', 'Ünï__c', 'A"__c'])(
    'refuses the object %s',
    (name) => expect(objects({ name })).toContain('is not a valid object name: start with a letter'),
  );

  it.each(['Tier', 'ns__Tier__c', 'Tier__pc', 'Site__Street__s'])('accepts the field %s', (name) => {
    expect(objects(withFields('Account', text(name)))).toBe('accepted');
  });

  it.each(['access', 'and', 'seq', 'Drug__r', '__proto__'])('refuses the field %s', (name) => {
    expect(objects(withFields('Case', text(name)))).toContain('is not a valid field name');
  });

  it('refuses a name that is taken, in any case', () => {
    expect(objects({ name: 'ACCOUNT' })).toBe('the object name "ACCOUNT" is taken by Account');
    expect(objects({ name: 'CaseShare' })).toBe('the object name "CaseShare" is taken by CaseShare');
    expect(objects({ name: 'Query' })).toBe('an object cannot be called Query: the API uses that name');
    expect(objects(withFields('Case', text('Tier__c'), text('TIER__c')))).toBe(
      'Case: the field name "TIER__c" is taken by Tier__c',
    );
  });

  it('refuses text that PostgreSQL cannot hold', () => {
    expect(objects({ name: 'A__c', label: 'a\0b' })).toBe(
      'object "A__c": "a\\u0000b" must be valid text with no NUL character',
    );
  });
});

describe('fields', () => {
  it('refuses a lookup that leads nowhere', () => {
    expect(objects(withFields('Case', lookup('Asset__c', 'Asset')))).toBe(
      'Case.Asset__c: it points to "Asset", and there is no such object',
    );
    expect(objects(withFields('Case', lookup('Row__c', 'CaseShare')))).toContain(
      'the share object CaseShare',
    );
    expect(objects(withFields('Case', { name: 'A__c', type: 'Lookup' }))).toContain('needs referenceTo');
  });

  it('keeps the type of a built-in field', () => {
    expect(objects(withFields('Case', text('AccountId')))).toBe(
      'Case.AccountId: it is a built-in Lookup field, and cannot become a Text',
    );
  });

  it('takes as many as a table holds', () => {
    const many = (count) => Array.from({ length: count }, (_, index) => text(`F${index}__c`));
    expect(objects({ name: 'A__c', fields: many(900) })).toBe('accepted');
    expect(objects({ name: 'A__c', fields: many(1500) })).toBe(
      'A__c: it has 1507 fields, and a table holds 1500',
    );
  });
});

it('allows ten sharing reasons', () => {
  const reasons = (count) => Array.from({ length: count }, (_, i) => ({ name: `R${i}__c`, label: 'R' }));
  expect(objects({ name: 'Case', sharingReasons: reasons(10) })).toBe('accepted');
  expect(objects({ name: 'Case', sharingReasons: reasons(11) })).toBe(
    'Case: an object can have 10 sharing reasons, not 11',
  );
});

describe('permissions', () => {
  const group = { name: 'Agents', permissionSets: ['Gone'], mutingPermissionSets: [] };

  it('accepts what merely gives nothing', () => {
    const set = { name: 'Old', objects: { Gone__c: ['read'] }, fields: { 'Case.Gone__c': ['read'] } };
    const profile = { ...set, name: 'Custom: Sales Profile' };
    expect(verdict({ permissionSet: [set], profile: [profile], permissionSetGroup: [group] })).toBe(
      'accepted',
    );
  });

  it('refuses a group whose muting set is absent', () => {
    expect(verdict({ permissionSetGroup: [{ ...group, mutingPermissionSets: ['Hush'] }] })).toBe(
      'permission set group Agents needs the muting permission set "Hush": without it, the group would give more than it should',
    );
  });
});

it('refuses a restriction rule that cannot be evaluated', () => {
  const rule = {
    name: 'Own',
    object: 'Case',
    active: true,
    enforcementType: 'Restrict',
    userCriteria: '$User.IsActive = true',
  };
  expect(verdict({ restrictionRule: [{ ...rule, recordFilter: 'OwnerId = $User.Id' }] })).toBe('accepted');
  expect(verdict({ restrictionRule: [{ ...rule, recordFilter: "Tier__c = 'Gold'" }] })).toBe(
    `restriction rule Own, recordFilter "Tier__c = 'Gold'": Case has no field "Tier__c"`,
  );
});

it('refuses a territory rule that cannot be evaluated, unless it is inactive', () => {
  const criteria = { items: [{ field: 'Tier__c', operation: 'equals', value: 'Gold' }] };
  const rule = { model: 'Main', name: 'Gold', criteria, territories: [] };
  expect(verdict({ territoryRule: [{ ...rule, active: false }] })).toBe('accepted');
  expect(verdict({ territoryRule: [{ ...rule, active: true }] })).toBe(
    'territory rule Main.Gold: Account has no field "Tier__c"',
  );
});
