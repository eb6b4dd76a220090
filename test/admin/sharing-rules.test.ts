import { expect, it } from 'vitest';
import { createSetup } from './setup.ts';

const SUPPORT = {
  roles: { East: null, West: null },
  users: { eve: 'East', wes: 'West', lee: null, shop: { type: 'Guest' } },
  groups: { Legal: ['lee'] },
  records: {
    Case: { fire: { OwnerId: 'eve', Priority: 'High' }, typo: { OwnerId: 'wes', Priority: 'Low' } },
  },
};
const WITH_RULE = {
  ...SUPPORT,
  rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'High']], to: 'Legal' } },
};

const URGENT = 'object: "Case", name: "Urgent"';
const TO_LEGAL = 'accessLevel: Read, sharedTo: { type: group, name: "Legal" }';
const FROM_EAST = 'sharedFrom: { type: role, name: "East" }';
const priority = (value) =>
  `criteria: { items: [{ field: "Priority", operation: equals, value: "${value}" }] }`;

it('puts an owner rule in force at once, and audits it', async () => {
  const { org, run, audit } = await createSetup(SUPPORT);
  const created =
    await run(`createSharingRule(input: { object: "case", name: "East", ${FROM_EAST}, ${TO_LEGAL} }) {
    job { id } rule { fullName kind inForce sharedFrom { type name } sharedTo { userOrGroupId } criteria { booleanFilter } }
  }`);
  expect(created).toEqual({
    job: null,
    rule: {
      fullName: 'Case.East',
      kind: 'owner',
      inForce: true,
      sharedFrom: { type: 'role', name: 'East' },
      sharedTo: { userOrGroupId: org.id('Legal') },
      criteria: null,
    },
  });
  expect(await org.as('lee').sees('Case')).toEqual(['fire']);

  await run('updateSharingRule(input: { object: "Case", name: "east", accessLevel: Edit }) { job { id } }');
  expect(await org.as('lee').level('fire')).toBe('Edit');

  expect(await run('deleteSharingRule(object: "Case", name: "East") { rule { name } }')).toEqual({
    rule: null,
  });
  expect(await org.as('lee').sees('Case')).toEqual([]);
  expect(await audit('kind: "sharingRule", name: "Case.East"')).toMatchObject([
    { actor: 'admin', action: 'delete', before: { accessLevel: 'Edit' }, after: null },
    { actor: 'admin', action: 'update', before: { accessLevel: 'Read' }, after: { accessLevel: 'Edit' } },
    { actor: 'admin', action: 'create', before: null, after: { sharedTo: { type: 'group', name: 'Legal' } } },
  ]);
});

it('puts a criteria rule in force when its job completes', async () => {
  const { org, run } = await createSetup(SUPPORT);
  const created = await run(`createSharingRule(input: { ${URGENT}, ${priority('High')}, ${TO_LEGAL} }) {
    job { id kind state } rule { inForce pending { job { id } } }
  }`);
  expect(created).toMatchObject({
    job: { kind: 'ApplyRules', state: 'Queued' },
    rule: { inForce: false, pending: { job: { id: created.job.id } } },
  });
  expect(await org.as('lee').sees('Case')).toEqual([]);

  await org.settle();
  expect(await org.as('lee').sees('Case')).toEqual(['fire']);
  expect(
    await org.admin.data('{ sharingRules(object: "Case") { name inForce pending { job { id } } } }'),
  ).toEqual({
    sharingRules: [{ name: 'Urgent', inForce: true, pending: null }],
  });
});

it('keeps the old rule whole while an edit waits, and builds a second edit on the first', async () => {
  const { org, run } = await createSetup(WITH_RULE);
  await run(`updateSharingRule(input: { ${URGENT}, ${priority('Low')} }) { job { id } }`);
  const { rule } = await run(`updateSharingRule(input: { ${URGENT}, accessLevel: Edit }) {
    rule { accessLevel criteria { items { value } } pending { next { accessLevel criteria { items { value } } } } }
  }`);
  expect(rule).toEqual({
    accessLevel: 'Read',
    criteria: { items: [{ value: 'High' }] },
    pending: { next: { accessLevel: 'Edit', criteria: { items: [{ value: 'Low' }] } } },
  });
  expect(await org.as('lee').access('fire', 'typo')).toMatchObject([
    { MaxAccessLevel: 'Read' },
    { MaxAccessLevel: 'None' },
  ]);

  await org.settle();
  expect(await org.as('lee').access('fire', 'typo')).toMatchObject([
    { MaxAccessLevel: 'None' },
    { MaxAccessLevel: 'Edit' },
  ]);
});

it('deactivates at once while a criteria edit is pending, and keeps the edit for later', async () => {
  const { org, run } = await createSetup(WITH_RULE);
  await run(`updateSharingRule(input: { ${URGENT}, ${priority('Low')} }) { job { id } }`);
  expect(
    await run(
      `deactivateSharingRule(${URGENT}) { job { id } rule { active inForce pending { job { id } } } }`,
    ),
  ).toEqual({
    job: null,
    rule: { active: false, inForce: false, pending: null },
  });
  expect(await org.as('lee').sees('Case')).toEqual([]);
  await org.settle();
  expect(await org.as('lee').sees('Case')).toEqual([]);

  await run(`activateSharingRule(${URGENT}) { job { id } }`);
  await org.settle();
  expect(await org.as('lee').sees('Case')).toEqual(['typo']);
  expect(await org.differences()).toEqual([]);
});

it('deletes at once while a criteria edit is pending', async () => {
  const { org, run } = await createSetup(WITH_RULE);
  await run(`updateSharingRule(input: { ${URGENT}, ${priority('Low')} }) { job { id } }`);
  expect(await run(`deleteSharingRule(${URGENT}) { job { id } rule { name } }`)).toEqual({
    job: null,
    rule: null,
  });
  expect(await org.as('lee').sees('Case')).toEqual([]);
  await org.settle();
  expect(await org.as('lee').sees('Case')).toEqual([]);
});

it('changes the kind of a rule only when told to', async () => {
  const { org, run, refusal } = await createSetup(WITH_RULE);
  const fromWest = 'sharedFrom: { type: role, name: "West" }';
  expect(await refusal(`updateSharingRule(input: { ${URGENT}, ${fromWest} }) { job { id } }`)).toBe(
    'BAD_USER_INPUT sharing rule Case.Urgent: a rule of kind criteria has no sharedFrom; give another kind too',
  );
  await run(`updateSharingRule(input: { ${URGENT}, kind: owner, ${fromWest} }) { job { id } }`);
  expect(await org.as('lee').sees('Case')).toEqual(['typo']);
});

it('makes a guest rule of criteria that are shared with a guest', async () => {
  const { org, run } = await createSetup(SUPPORT);
  const toGuest = 'accessLevel: Read, sharedTo: { type: guestUser, name: "shop" }';
  const { rule } = await run(
    `createSharingRule(input: { ${URGENT}, ${priority('Low')}, ${toGuest} }) { rule { kind } }`,
  );
  await org.settle();
  expect(rule.kind).toBe('guest');
  expect(await org.as('shop').sees('Case')).toEqual(['typo']);
});

it("opens an account's children as far as accountSettings say", async () => {
  const { org, run } = await createSetup({
    ...SUPPORT,
    records: { Account: { acme: { OwnerId: 'eve' } }, Case: { leak: { OwnerId: 'wes', AccountId: 'acme' } } },
  });
  const rule = 'object: "Account", name: "East"';
  await run(
    `createSharingRule(input: { ${rule}, ${FROM_EAST}, ${TO_LEGAL}, accountSettings: { caseAccessLevel: Edit } }) { job { id } }`,
  );
  const updated =
    await run(`updateSharingRule(input: { ${rule}, accountSettings: { contactAccessLevel: Read } }) {
    rule { accountSettings { contactAccessLevel caseAccessLevel opportunityAccessLevel } }
  }`);
  expect(updated.rule.accountSettings).toEqual({
    contactAccessLevel: 'Read',
    caseAccessLevel: 'Edit',
    opportunityAccessLevel: 'None',
  });
  expect(await org.as('lee').level('leak')).toBe('Edit');
});

it('shows the problem of a deployed rule, and puts it in force once the field is there', async () => {
  const { org, run, refusal } = await createSetup({
    ...SUPPORT,
    rules: { 'Case.Urgent': { where: [['Tier__c', 'equals', '']], to: 'Legal' } },
  });
  expect((await org.admin.data('{ sharingRules { inForce problem } }')).sharingRules).toEqual([
    { inForce: false, problem: 'Case has no field "Tier__c"' },
  ]);
  expect(await refusal(`activateSharingRule(${URGENT}) { job { id } }`)).toBe(
    'BAD_USER_INPUT sharing rule Case.Urgent: Case has no field "Tier__c"',
  );

  const { job } = await run(
    'createCustomField(object: "Case", input: { name: "Tier__c", type: Text }) { job { kind } }',
  );
  await org.settle();
  expect(job).toEqual({ kind: 'ApplyRules' });
  expect(await org.as('lee').sees('Case')).toEqual(['fire', 'typo']);
});

it('refuses a bad rule with its cause, and changes nothing', async () => {
  const { refusal } = await createSetup(WITH_RULE, { maxCriteriaRulesPerObject: 1 });
  const create = (rest, names = 'object: "Case", name: "New"') =>
    refusal(`createSharingRule(input: { ${names}, ${rest} }) { job { id } }`);
  const to = (target) => `${FROM_EAST}, accessLevel: Read, sharedTo: { ${target} }`;
  const where = (field, value) =>
    `${TO_LEGAL}, criteria: { items: [{ field: "${field}", operation: equals, value: "${value}" }] }`;
  const about = 'BAD_USER_INPUT sharing rule Case.New:';

  expect(await create(to('type: group, name: "Legl"'))).toBe(
    `${about} sharedTo: there is no public group "Legl"`,
  );
  expect(await create(to('type: role'))).toBe(`${about} sharedTo: role needs a name`);
  expect(await create(to('type: allInternalUsers, name: "x"'))).toBe(
    `${about} sharedTo: allInternalUsers takes no name`,
  );
  expect(await create(to('type: user, name: "shop"'))).toBe(`${about} sharedTo: there is no user "shop"`);
  expect(await create(where('Tier__c', 'Gold'))).toBe(`${about} Case has no field "Tier__c"`);
  expect(await create(where('IsClosed', 'maybe'))).toMatch(
    /^INVALID_METADATA sharing rule Case.New: item 1: .*"maybe"/,
  );
  expect(await create(TO_LEGAL)).toBe(`${about} give either sharedFrom or criteria`);
  expect(await create(`${FROM_EAST}, ${TO_LEGAL}, accountSettings: {}`)).toBe(
    `${about} only a rule on Account has accountSettings`,
  );
  expect(await create(to('type: guestUser, name: "shop"'))).toContain(
    'only a guest rule can share with a guest user',
  );
  expect(await create(where('Status', 'New'))).toMatch(
    /^LIMIT_EXCEEDED .* Case can have 1 criteria and guest rules/,
  );
  expect(await create(`${FROM_EAST}, ${TO_LEGAL}, label: "a\\u0000"`)).toContain('no NUL character');
  expect(await create(where('Status', 'New'), 'object: "CASE", name: "URGENT"')).toBe(
    'BAD_USER_INPUT the sharing rule Case.Urgent exists already',
  );
  expect(await create(where('Title', 'VP'), 'object: "User", name: "New"')).toBe(
    'BAD_USER_INPUT User cannot have sharing rules: access to it is built in',
  );
  expect(await refusal('deleteSharingRule(object: "Case", name: "Gone") { job { id } }')).toBe(
    'NOT_FOUND there is no sharing rule "Case.Gone"',
  );
});
