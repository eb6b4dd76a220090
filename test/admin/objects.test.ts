import { expect, it } from 'vitest';
import { createSetup } from './setup.ts';

const TEAM = { roles: { Exec: null, East: 'Exec' }, users: { ann: 'Exec', bob: 'East', cy: null } };
const DONE = '{ job { id } }';

it('opens and closes a default at once, and keeps the shares', async () => {
  const { org, run, audit } = await createSetup({
    ...TEAM,
    users: { ...TEAM.users, pat: { type: 'PowerPartner' } },
    records: { Case: { fire: { OwnerId: 'bob' }, typo: { OwnerId: 'bob' } } },
    shares: [{ record: 'fire', to: 'cy' }],
  });
  expect(
    await run(
      'setOrgWideDefault(object: "Case", sharingModel: ReadWrite) { job { id } object { sharingModel externalSharingModel } }',
    ),
  ).toEqual({ job: null, object: { sharingModel: 'ReadWrite', externalSharingModel: 'Private' } });
  expect(await org.levels('typo', 'cy', 'pat')).toEqual({ cy: 'Edit', pat: 'None' });

  await run(`setOrgWideDefault(object: "Case", externalSharingModel: Read) ${DONE}`);
  expect(await org.levels('typo', 'cy', 'pat')).toEqual({ cy: 'Edit', pat: 'Read' });

  await run(
    `setOrgWideDefault(object: "Case", sharingModel: Private, externalSharingModel: Private) ${DONE}`,
  );
  expect(await org.as('cy').sees('Case')).toEqual(['fire']);
  expect((await audit('kind: "object", name: "Case"'))[0]).toMatchObject({
    actor: 'admin',
    before: { sharingModel: 'ReadWrite' },
    after: { sharingModel: 'Private' },
  });
});

it('writes nothing for a change that changes nothing', async () => {
  const { run, audit } = await createSetup({
    objects: { Case: { default: 'Read', fields: { Tier__c: 'Text' } } },
  });
  const before = await audit();
  await run(`setOrgWideDefault(object: "Case", sharingModel: Read) ${DONE}`);
  await run(`updateCustomField(object: "Case", input: { name: "Tier__c" }) ${DONE}`);
  expect(await audit()).toEqual(before);
});

it('adds an object that the next request can use, and switches its hierarchy off', async () => {
  const { org, run } = await createSetup(TEAM);
  const { object } = await run(`createCustomObject(input: { name: "Review__c", fields: [
    { name: "Score__c", type: Number, precision: 3, scale: 1, defaultValue: 2.5 }
    { name: "Previous__c", type: Lookup, referenceTo: "review__c", childRelationshipName: "Next__r" }
  ] }) { object { label kind custom shareObject fields { name referenceTo defaultValue } } }`);
  expect(object).toMatchObject({
    label: 'Review',
    kind: 'owned',
    custom: true,
    shareObject: 'Review__Share',
  });
  expect(object.fields).toContainEqual({
    name: 'Previous__c',
    referenceTo: ['Review__c'],
    defaultValue: null,
  });
  expect(object.fields).toContainEqual({ name: 'Score__c', referenceTo: [], defaultValue: 2.5 });

  await org.as('bob').insert('Review__c', { mine: {} });
  expect(await org.as('ann').data('{ Review__c { nodes { Score__c Next__r { totalCount } } } }')).toEqual({
    Review__c: { nodes: [{ Score__c: 2.5, Next__r: { totalCount: 0 } }] },
  });

  await run(`setGrantAccessUsingHierarchies(object: "Review__c", enabled: false) ${DONE}`);
  expect(await org.levels('mine', 'ann', 'bob')).toEqual({ ann: 'None', bob: 'All' });
  expect(
    await run('updateCustomObject(object: "Review__c", label: "Appraisal") { object { label } }'),
  ).toEqual({
    object: { label: 'Appraisal' },
  });
});

it('adds a detail that follows its master', async () => {
  const { org, run, refusal } = await createSetup({
    ...TEAM,
    records: { Account: { acme: { OwnerId: 'bob' } } },
  });
  await run(
    `createCustomObject(input: { name: "Site__c", fields: [{ name: "Account__c", type: MasterDetail, referenceTo: "Account" }] }) ${DONE}`,
  );
  await org.as('bob').insert('Site__c', { plant: { Account__c: 'acme' } });
  expect(await org.as('ann').sees('Site__c')).toEqual(['plant']);
  expect(await org.as('cy').sees('Site__c')).toEqual([]);
  expect(await refusal(`setOrgWideDefault(object: "Site__c", sharingModel: Read) ${DONE}`)).toBe(
    'BAD_USER_INPUT Site__c cannot have a default of its own: access to it follows Account',
  );
});

it('changes only the attributes of a field that are given', async () => {
  const { org, run } = await createSetup(TEAM);
  await run(
    `createCustomField(object: "Case", input: { name: "Tier__c", type: Picklist, values: ["Gold"], restricted: true, description: "Paid for" }) ${DONE}`,
  );
  expect(await org.as('bob').insert('Case', { one: { Tier__c: 'Iron' } })).toBe(
    'INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST',
  );

  const { object } =
    await run(`updateCustomField(object: "Case", input: { name: "tier__c", values: ["Gold", "Iron"], description: null }) {
    object { fields { name restricted description } }
  }`);
  expect(object.fields).toContainEqual({ name: 'Tier__c', restricted: true, description: null });
  expect(await org.as('bob').insert('Case', { one: { Tier__c: 'Iron' } })).toBe('ok');
});

it('builds and drops the index of a built-in field', async () => {
  const { org, run, refusal } = await createSetup();
  const index = (name, indexed) =>
    `setFieldIndexed(object: "Opportunity", name: "${name}", indexed: ${indexed}) { object { fields { name type indexed } } }`;
  const indexes = () =>
    org.engine.db.$client`select from pg_indexes where indexname like 'Opportunity.Amount %'`;

  expect((await run(index('Amount', true))).object.fields).toContainEqual({
    name: 'Amount',
    type: 'Currency',
    indexed: true,
  });
  expect(await indexes()).toHaveLength(1);
  await run(index('Amount', false));
  expect(await indexes()).toHaveLength(0);
  expect(await refusal(index('OwnerId', false))).toBe('BAD_USER_INPUT Opportunity.OwnerId is always indexed');
  expect(await refusal(index('Description', true))).toBe(
    'BAD_USER_INPUT Opportunity.Description: a LongTextArea cannot be indexed',
  );
});

it('deletes the rows of a sharing reason with it, and no others', async () => {
  const { org, run } = await createSetup({
    ...TEAM,
    users: { ...TEAM.users, di: null },
    records: { Case: { fire: { OwnerId: 'bob' } } },
  });
  await run(`createSharingReason(object: "Case", name: "Expert__c") ${DONE}`);
  await run(`createSharingReason(object: "Case", name: "Audit__c") ${DONE}`);
  await org.admin.share('fire', 'cy', 'Edit', { cause: 'Expert__c' });
  await org.admin.share('fire', 'di', 'Read', { cause: 'Audit__c' });
  await run(`updateSharingReason(object: "Case", name: "Audit__c", label: "Audit") ${DONE}`);
  expect(await org.levels('fire', 'cy', 'di')).toEqual({ cy: 'Edit', di: 'Read' });

  const { object } = await run(
    'deleteSharingReason(object: "Case", name: "Expert__c") { object { sharingReasons { name label } } }',
  );
  expect(object.sharingReasons).toEqual([{ name: 'Audit__c', label: 'Audit' }]);
  expect(await org.levels('fire', 'cy', 'di')).toEqual({ cy: 'None', di: 'Read' });
  expect(await org.admin.sharesOf('fire')).toEqual(['Audit__c di Read', 'Owner bob All']);
});

it('adds record types that rules can name, and says so when a new label breaks one', async () => {
  const { org, run, refusal } = await createSetup(TEAM);
  const rule = (
    label,
  ) => `createSharingRule(input: { object: "Case", name: "Claims", accessLevel: Read, sharedTo: { type: user, name: "cy" },
    criteria: { items: [{ field: "RecordTypeId", operation: equals, value: "${label}" }] } }) ${DONE}`;
  await run(`createRecordType(object: "Case", name: "Claim", label: "Insurance Claim") ${DONE}`);
  await org.as('bob').insert('Case', { flood: { RecordTypeId: 'Claim' } });
  expect(await refusal(rule('Refund'))).toBe(
    'BAD_USER_INPUT sharing rule Case.Claims: Case has no record type "Refund"',
  );
  await run(rule('Insurance Claim'));
  await org.settle();
  expect(await org.as('cy').sees('Case')).toEqual(['flood']);

  await run(`updateRecordType(object: "Case", name: "Claim", label: "Loss") ${DONE}`);
  await org.settle();
  expect(await org.as('cy').sees('Case')).toEqual([]);
  expect((await org.admin.data('{ sharingRules { problem } }')).sharingRules).toEqual([
    { problem: 'Case has no record type "Insurance Claim"' },
  ]);
});

it('refuses an impossible object or field with its cause, and changes nothing', async () => {
  const { refusal } = await createSetup({
    objects: {
      A__c: { fields: { Code__c: 'Text' } },
      B__c: { fields: { A__c: { type: 'MasterDetail', to: 'A__c' } } },
    },
    records: { A__c: { one: { Code__c: 'x' }, two: { Code__c: 'X' } } },
  });
  const refuse = (call) => refusal(`${call} ${DONE}`);
  const field = (input, object = 'Case') =>
    refuse(`createCustomField(object: "${object}", input: { ${input} })`);

  expect(await refuse('setOrgWideDefault(object: "Case", externalSharingModel: Read)')).toBe(
    'INVALID_METADATA Case: the external default (Read) cannot be more open than the internal one (Private)',
  );
  expect(await refuse('setGrantAccessUsingHierarchies(object: "Case", enabled: false)')).toContain(
    'only for a custom object',
  );
  expect(await refuse('createCustomObject(input: { name: "Invoice" })')).toBe(
    'INVALID_METADATA "Invoice" is not a valid custom object name: start with a letter, use letters, digits and single underscores, and end in __c',
  );
  expect(await refuse('createCustomObject(input: { name: "a__c" })')).toBe(
    'BAD_USER_INPUT the object "a__c" exists already',
  );
  expect(await field('name: "B__c", type: MasterDetail, referenceTo: "B__c"', 'A__c')).toContain(
    'form a cycle (A__c > B__c > A__c)',
  );
  expect(await field('name: "X__c", type: Lookup, referenceTo: "Asset"')).toBe(
    'BAD_USER_INPUT Case.X__c: there is no object "Asset"',
  );
  expect(
    await field('name: "X__c", type: Lookup, referenceTo: "Account", childRelationshipName: "Cases"'),
  ).toBe('BAD_USER_INPUT Case.X__c: Account already has Cases; choose another childRelationshipName');
  expect(await field('name: "X__c", type: Date, length: 5')).toBe(
    'BAD_USER_INPUT Case.X__c: a Date field has no length',
  );
  expect(await field('name: "X__c", type: Text, length: 0')).toBe(
    'BAD_USER_INPUT Case.X__c: length must be from 1 to 255, not 0',
  );
  expect(await field('name: "X__c", type: Number, defaultValue: "many"')).toBe(
    'BAD_USER_INPUT Case.X__c: defaultValue must be a number',
  );
  expect(await field('name: "Name", type: Text')).toContain('"Name" is not a valid custom field name');
  expect(await field('name: "X__c", type: Text', 'CaseShare')).toBe(
    'BAD_USER_INPUT the fields of CaseShare are fixed',
  );
  expect(await refuse('updateCustomField(object: "Case", input: { name: "Subject", required: true })')).toBe(
    'BAD_USER_INPUT Case.Subject is not a custom field',
  );
  expect(await refuse('updateCustomField(object: "A__c", input: { name: "Code__c", unique: true })')).toBe(
    'INVALID_METADATA A__c.Code__c cannot be unique: two records have the same value',
  );
  expect(await refuse('deleteSharingReason(object: "Case", name: "Gone__c")')).toBe(
    'NOT_FOUND there is no Case sharing reason "Gone__c"',
  );
});
