import { afterAll, describe, expect, test } from 'vitest';
import { openOrg } from '../support/org.ts';
import { BASE, refusal, serveRest } from './client.ts';
import { SALES } from './sales.ts';

const org = await openOrg(SALES);
afterAll(() => org.close());
const { connect, send, url } = await serveRest(org);
const [ann, bob] = [await connect('ann'), await connect('bob')];
const MISSING = '001000000000001AAA';

const codes = (results) => results.map(({ errors }) => errors[0]?.statusCode ?? 'ok');
const count = (object: string, where: object) => ann.sobject(object).count(where);

test('the versions are listed without a token', async () => {
  expect(await send(null, 'GET /services/data')).toMatchObject({ status: 200, body: [{ url: BASE }] });
});

describe('one record', () => {
  test('is created, retrieved, updated and destroyed', async () => {
    const accounts = ann.sobject('Account');
    const { id, ...result } = await accounts.create({ Name: 'Zenith', annualrevenue: 1200.5 });
    expect(result).toEqual({ success: true, errors: [] });
    expect(await accounts.retrieve(id.slice(0, 15))).toMatchObject({
      attributes: { type: 'Account', url: `${BASE}/sobjects/Account/${id}` },
      Id: id,
      AnnualRevenue: 1200.5,
      Rating: null,
      IsExcludedFromRealign: false,
      CreatedDate: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]{12}\+0000$/),
    });

    expect(await accounts.update({ Id: id, AnnualRevenue: null, Rating: 'Warm' })).toEqual({
      id,
      success: true,
      errors: [],
    });
    expect(await accounts.retrieve(id, { fields: ['rating', 'AnnualRevenue'] })).toEqual({
      attributes: expect.anything(),
      Id: id,
      Rating: 'Warm',
      AnnualRevenue: null,
    });

    await accounts.destroy(id);
    await expect(accounts.retrieve(id)).rejects.toMatchObject({ errorCode: 'NOT_FOUND' });
  });

  test('is upserted by an external Id', async () => {
    const first = await send('ann', 'PATCH /sobjects/Account/ext__c/a%2Fb%20c', { Name: 'Old' });
    const { id } = first.body;
    expect(first).toEqual({ status: 201, body: { id, success: true, created: true, errors: [] } });
    expect(await send('ann', 'PATCH /sobjects/Account/Ext__c/a%2Fb%20c', { Name: 'New' })).toMatchObject({
      status: 200,
      body: { id, created: false },
    });
    expect(await ann.sobject('Account').retrieve(id)).toMatchObject({ Name: 'New', Ext__c: 'a/b c' });
    expect(await ann.sobject('Account').upsert({ Ext__c: 'E1', Name: 'One' }, 'Ext__c')).toMatchObject({
      created: true,
    });
  });

  test('is retrieved by an external Id, by those who can see it', async () => {
    const { id } = await ann.sobject('Account').create({ Name: 'Keyed', Ext__c: 'k/1' });
    const path = 'GET /sobjects/Account/ext__c/K%2F1?fields=Name';
    expect(await send('ann', path)).toMatchObject({ status: 200, body: { Id: id, Name: 'Keyed' } });
    expect(refusal(await send('bob', path))).toBe('404 NOT_FOUND: There is no Account with the Ext__c "K/1"');
    expect(refusal(await send('ann', 'GET /sobjects/Account/Name/Keyed'))).toBe(
      '400 INVALID_FIELD: Account.Name is neither an external Id nor unique',
    );
    expect(refusal(await send('bob', 'GET /sobjects/Account/Margin__c/1'))).toContain('is hidden from you');
  });

  test('keeps every digit of a number', async () => {
    const { body } = await send(
      'ann',
      'POST /sobjects/Account',
      '{"Name": "Big", "Margin__c": 12345678901234567.89}',
    );
    expect((await ann.sobject('Account').retrieve(body.id)).Margin__c).toBe('12345678901234567.89');
  });

  test.each([
    ['GET /sobjects/Account/ID'],
    ['PATCH /sobjects/Account/ID', { Name: 'Mine' }],
    ['DELETE /sobjects/Account/ID'],
    ['DELETE /composite/sobjects?ids=ID'],
    ['GET /composite/sobjects/Account?ids=ID'],
    ['PATCH /composite/sobjects', { records: [{ attributes: { type: 'Account' }, id: 'ID', Name: 'Mine' }] }],
  ])('that is hidden answers %s as a missing one does', async (request, body) => {
    const ask = async (id: string) =>
      JSON.stringify(
        await send('bob', request.replace('ID', id), JSON.stringify(body)?.replace('ID', id)),
      ).replaceAll(id, 'ID');
    const hidden = await ask(org.id('acme'));
    expect(hidden).toBe(await ask(MISSING));
    expect(hidden).toMatch(
      request.includes('composite') ? /"status":200.*(NOT_FOUND|\[null\])/ : /"status":404.*NOT_FOUND/,
    );
  });

  test('has no field that is hidden from the caller', async () => {
    const bolt = `/sobjects/Account/${org.id('bolt')}`;
    expect(await bob.sobject('Account').retrieve(org.id('bolt'))).not.toHaveProperty('Margin__c');
    expect(refusal(await send('bob', `GET ${bolt}?fields=Margin__c`))).toBe(
      '400 INVALID_FIELD: Account.Margin__c is hidden from you: ask an administrator for access to it',
    );
    expect((await send('bob', `PATCH ${bolt}`, { Margin__c: 1 })).status).toBe(400);
    expect((await send('admin', `GET ${bolt}`)).body.Margin__c).toBe(3);
  });

  test('that is refused says why, field by field', async () => {
    await expect(ann.sobject('Account').create({})).rejects.toMatchObject({
      errorCode: 'REQUIRED_FIELD_MISSING',
      data: { fields: ['Name'] },
    });
    expect(await send('ann', 'POST /sobjects/Account', { Name: 'x'.repeat(256), Nope: 1 })).toEqual({
      status: 400,
      body: [
        {
          errorCode: 'STRING_TOO_LONG',
          message: 'Name holds 255 characters at most, not 256',
          fields: ['Name'],
        },
        { errorCode: 'INVALID_FIELD', message: 'Account has no field "Nope"', fields: ['Nope'] },
      ],
    });
  });
});

describe('a collection', () => {
  test('is created, updated, upserted, retrieved and destroyed, with a result each', async () => {
    const accounts = ann.sobject('Account');
    const created = await accounts.create([{ Name: 'One', Ext__c: 'C1' }, {}, { Name: 'Two' }]);
    expect(codes(created)).toEqual(['ok', 'REQUIRED_FIELD_MISSING', 'ok']);
    const [one, , two] = created.map(({ id }) => id);

    expect(codes(await accounts.update([{ Id: two, Rating: 'Warm' }, { Id: MISSING }]))).toEqual([
      'ok',
      'NOT_FOUND',
    ]);
    expect(
      await accounts.upsert(
        [
          { Ext__c: 'C1', Rating: 'Cool' },
          { Ext__c: 'C3', Name: 'Three' },
        ],
        'Ext__c',
      ),
    ).toMatchObject([
      { id: one, success: true, created: false },
      { success: true, created: true },
    ]);
    expect(await accounts.retrieve([two, org.id('bolt'), one, two])).toMatchObject([
      { Rating: 'Warm' },
      null,
      { Rating: 'Cool' },
      { Rating: 'Warm' },
    ]);
    expect(codes(await accounts.destroy([one, 'nonsense', two]))).toEqual(['ok', 'MALFORMED_ID', 'ok']);
    expect(await accounts.retrieve([one, two])).toEqual([null, null]);
  });

  test('of several objects is all or nothing when asked', async () => {
    const save = async (allOrNone: boolean) => {
      const records = [
        { attributes: { type: 'Account' }, Name: 'Mixed' },
        { attributes: { type: 'contact' } },
        { attributes: { type: 'Lead' }, LastName: 'Mixed' },
        { attributes: { type: 'Account' }, Name: 'Mixed' },
      ];
      return (await send('ann', 'POST /composite/sobjects', { allOrNone, records })).body;
    };
    const stored = async () => [
      await count('Account', { Name: 'Mixed' }),
      await count('Lead', { LastName: 'Mixed' }),
    ];
    const UNDONE = 'ALL_OR_NONE_OPERATION_ROLLED_BACK';
    expect(codes(await save(true))).toEqual([UNDONE, 'REQUIRED_FIELD_MISSING', UNDONE, UNDONE]);
    expect(await stored()).toEqual([0, 0]);

    const results = await save(false);
    expect(results.map(({ id }) => id?.slice(0, 3))).toEqual(['001', undefined, '00Q', '001']);
    const ids = results.flatMap(({ id }) => id ?? []);
    const destroy = async (some: string[]) =>
      codes(await ann.sobject('Account').destroy(some, { allOrNone: true }));
    expect(await destroy([...ids, MISSING])).toEqual([UNDONE, UNDONE, UNDONE, 'NOT_FOUND']);
    expect(await stored()).toEqual([2, 1]);
    expect(await destroy(ids)).toEqual(['ok', 'ok', 'ok']);
    expect(await stored()).toEqual([0, 0]);
  });

  test('has 200 records at most', async () => {
    const leads = (length: number) => Array.from({ length }, () => ({ LastName: 'Many' }));
    await expect(ann.sobject('Lead').create(leads(201))).rejects.toMatchObject({
      errorCode: 'EXCEEDED_ID_LIMIT',
      message: 'A call can name 200 records at most, not 201',
    });
    await ann.sobject('Lead').create(leads(201), { allowRecursive: true });
    expect(await count('Lead', { LastName: 'Many' })).toBe(201);
  });
});

test('a share is a record, and UserRecordAccess follows it', async () => {
  const [axis, shares] = [org.id('axis'), ann.sobject('AccountShare')];
  const level = async () => {
    const [row] = await bob.sobject('UserRecordAccess').find({ UserId: org.id('bob'), RecordId: axis });
    return row.MaxAccessLevel;
  };
  const { id } = await shares.create({
    AccountId: axis,
    UserOrGroupId: org.id('bob'),
    AccountAccessLevel: 'Read',
  });
  expect(await level()).toBe('Read');
  await expect(bob.sobject('Account').update({ Id: axis, Name: 'Mine' })).rejects.toMatchObject({
    errorCode: 'INSUFFICIENT_ACCESS_OR_READONLY',
  });

  await shares.update({ Id: id, AccountAccessLevel: 'Edit' });
  expect(await level()).toBe('Edit');
  expect(await shares.retrieve(id)).toMatchObject({ Id: id, RowCause: 'Manual' });
  expect(await shares.find({ AccountId: axis }, 'RowCause, UserOrGroup.Name').sort('RowCause')).toMatchObject(
    [
      { RowCause: 'Manual', UserOrGroup: { Name: 'bob' } },
      { RowCause: 'Owner', UserOrGroup: { Name: 'ann' } },
    ],
  );

  expect(codes(await shares.destroy([id]))).toEqual(['ok']);
  expect(await level()).toBe('None');
});

describe('describe', () => {
  test('gives fields and relationships, without the hidden ones', async () => {
    const [full, cut] = [await ann.describe('account'), await bob.describe('Account')];
    const missing = (all, some, key) =>
      all.map((each) => each[key]).filter((name) => !some.some((each) => each[key] === name));
    expect(missing(full.fields, cut.fields, 'name')).toEqual(['Margin__c']);
    expect(missing(full.childRelationships, cut.childRelationships, 'relationshipName')).toEqual([
      'Sponsored__r',
    ]);
    expect(full).toMatchObject({
      name: 'Account',
      keyPrefix: '001',
      custom: false,
      createable: true,
      deletable: true,
    });
    expect(Object.fromEntries(full.fields.map((field) => [field.name, field]))).toMatchObject({
      Id: { type: 'id', createable: false, updateable: false, nillable: false },
      Name: { type: 'string', length: 255, nillable: false, createable: true, updateable: true },
      OwnerId: { type: 'reference', referenceTo: ['User', 'Group'], relationshipName: 'Owner' },
      Ext__c: { custom: true, externalId: true, nillable: true },
    });
    expect(cut.childRelationships).toContainEqual(
      expect.objectContaining({ relationshipName: 'Contacts', childSObject: 'Contact', field: 'AccountId' }),
    );
  });

  test('lists every object, and all that it describes of each can be selected', async () => {
    const { sobjects } = await bob.describeGlobal();
    const byName = Object.fromEntries(sobjects.map((object) => [object.name, object]));
    expect(byName).toMatchObject({
      AccountShare: { createable: true },
      User: { createable: false, updateable: false },
    });
    for (const { name } of sobjects.filter(({ retrieveable }) => retrieveable)) {
      expect(await bob.sobject(name).find().limit(1), name).toBeInstanceOf(Array);
    }
  });
});

test('identity names the caller and the org', async () => {
  const me = await ann.identity();
  expect(me).toMatchObject({ user_id: org.id('ann'), username: 'ann', display_name: 'ann' });
  expect(me.id).toBe(`${url}${BASE}/id/${me.organization_id}/${me.user_id}`);
  expect(me.organization_id).toMatch(/^00D\w{15}$/);
  expect((await bob.identity()).organization_id).toBe(me.organization_id);
  expect((await send('bob', `GET ${new URL(me.id).pathname}`)).status).toBe(404);
});
