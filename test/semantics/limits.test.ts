import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { explanationOf, impactOf } from '../explain/asking.ts';
import { embed } from '../library/embed.ts';
import { Reference } from '../reference/reference.ts';
import { emptyWorld, itemsOf } from '../reference/world.ts';
import { serveRest } from '../rest/client.ts';
import { stopClock } from '../support/clock.ts';
import { createOrg, openOrg, type TestOrg } from '../support/org.ts';

const EVERYTHING = ['read', 'create', 'edit', 'delete', 'viewAll', 'modifyAll'];
const NOON = '2999-01-01T12:00:00.000Z';
const SECRET = { type: 'Text', complianceGroups: ['PII'] };

const WORLD = {
  ...emptyWorld(),
  roles: { Exec: {}, Rep: { parent: 'Exec' } },
  objects: {
    Event: { default: 'Read', fields: {} },
    Draft__c: { default: 'Read', inDevelopment: true, fields: {} },
    Ledger__c: { default: 'Private', fields: {} },
    Memo__c: { default: 'Read', fields: { Public__c: { type: 'Checkbox' } } },
    Worker__c: { default: 'ReadWrite', fields: { Home__c: SECRET, Name: SECRET } },
  },
  permissionSets: {
    Events: { objects: { Event: EVERYTHING, Draft__c: EVERYTHING } },
    Auditor: { user: ['ViewAllData'] },
    Operator: { user: ['ModifyAllData'] },
  },
  users: {
    root: { profile: 'Admin' },
    ceo: { role: 'Exec' },
    ann: { role: 'Rep' },
    eve: { assigned: ['Events'] },
    vic: { assigned: ['Auditor'], until: { Auditor: NOON } },
    old: { assigned: ['Auditor'], until: { Auditor: '2001-01-01T00:00:00Z' } },
    max: { assigned: ['Operator'] },
  },
  restrictions: {
    Temps: {
      object: 'Memo__c',
      userCriteria: "$User.ProfileId = '00e000000000042'",
      recordFilter: 'Public__c = true',
    },
    Homes: {
      object: 'Worker__c',
      userCriteria: '$User.IsActive = true',
      recordFilter: 'OwnerId = $User.Id',
      conceals: 'PII',
    },
  },
  records: {
    Event: { dentist: { OwnerId: 'ann', IsPrivate: true }, standup: { OwnerId: 'ann' } },
    Draft__c: { draft: { OwnerId: 'ann' } },
    Ledger__c: { ledger: { OwnerId: 'ann' } },
    Memo__c: { secret: { OwnerId: 'ann' }, open: { OwnerId: 'ann', Public__c: true } },
    Worker__c: { hers: { OwnerId: 'ann', Home__c: 'Elm' }, theirs: { OwnerId: 'eve', Home__c: 'Oak' } },
  },
  shares: [{ record: 'dentist', to: 'eve', level: 'Edit', cause: 'Manual' }],
};
const USERS = Object.keys(WORLD.users);

let org: TestOrg;
beforeAll(async () => {
  org = await openOrg(WORLD);
});
afterAll(() => org.close());

const readers = async (record: string) =>
  Object.entries(await org.levels(record, ...USERS))
    .filter(([, level]) => level !== 'None')
    .map(([user]) => user);

test('a private event is for its owner, View All Data and Modify All Data', async () => {
  expect(await readers('dentist')).toEqual(['root', 'ann', 'vic', 'max']);
  expect(await readers('standup')).toEqual(USERS);
  expect(await org.as('eve').update('dentist', { IsPrivate: false })).not.toBe('ok');
  expect((await explanationOf(org, 'admin', 'ceo', 'dentist')).summary).toContain(
    'is private, and so is for its owner alone',
  );
});

test('an object in development is for administrators', async () => {
  expect(await readers('draft')).toEqual(['root']);
  expect(await org.as('max').insert('Draft__c', { another: {} })).toBe('INSUFFICIENT_ACCESS_OR_READONLY');
  expect((await explanationOf(org, 'admin', 'ann', 'draft')).summary).toContain('Draft__c is in development');
});

describe.each([
  ['cold', { cacheBytes: 0 }],
  ['warm', {}],
])('on a %s gateway', (_, settings) => {
  test('the reference agrees on every list, level and concealed value', async () => {
    const [reference, gateway] = [new Reference(WORLD), await org.gateway(settings)];
    for (const user of USERS) {
      const person = gateway.as(user);
      for (const object of Object.keys(WORLD.records)) {
        await person.sees(object);
        await gateway.engine.sets.settled();
        const visible = reference.visible(user, object);
        expect([await person.sees(object), await person.count(object)], `${user} ${object}`).toEqual([
          visible,
          visible.length,
        ]);
      }
      for (const { name } of itemsOf(WORLD))
        expect(await person.level(name), `${user} ${name}`).toBe(reference.level(user, name));
      const { Worker__c } = await person.data('{ Worker__c { nodes { Home__c } } }');
      expect(Worker__c.nodes).toEqual(
        ['hers', 'theirs'].map((name) => ({ Home__c: reference.valueFor(user, name, 'Home__c') })),
      );
    }
  });

  test('an assignment ends at its ExpirationDate, with no write', async () => {
    const own = await createOrg(WORLD);
    const setClock = await stopClock(own);
    const vic = (await own.gateway(settings)).as('vic');
    await setClock('2999-01-01T11:59:59Z');
    expect([await vic.sees('Ledger__c'), await vic.count('Ledger__c')]).toEqual([['ledger'], 1]);
    await setClock(NOON);
    expect([await vic.sees('Ledger__c'), await vic.count('Ledger__c')]).toEqual([[], 0]);
    expect(await own.admin.update('vic > Auditor', { ExpirationDate: null })).toBe('ok');
    expect(await vic.sees('Ledger__c')).toEqual(['ledger']);
  });
});

describe('a concealed field', () => {
  test('tells nothing by a filter, a sort, a group or a write', async () => {
    const ann = org.as('ann');
    for (const source of [
      '{ Worker__c(where: { Home__c: { eq: "Oak" } }) { totalCount } }',
      '{ Worker__c(orderBy: [{ Home__c: { order: ASC } }]) { nodes { Id } } }',
      '{ aggregate { Worker__c(groupBy: [Home__c]) { count } } }',
    ])
      expect((await ann.query(source)).errors, source).toMatchObject([
        { extensions: { code: 'FIELD_NOT_READABLE' } },
      ]);
    expect(await ann.update('theirs', { Home__c: 'Ash' })).toBe('INVALID_FIELD_FOR_INSERT_UPDATE');
  });

  test('is blank through REST and the library too', async () => {
    const { query, send } = await serveRest(org);
    const homes = (records) => records.map(({ Home__c }) => Home__c);
    expect(homes((await query('ann', 'SELECT Home__c FROM Worker__c')).body.records)).toEqual(['Elm', null]);
    for (const soql of [
      "SELECT Id FROM Worker__c WHERE Home__c = 'Oak'",
      "SELECT COUNT() FROM Worker__c WHERE Home__c LIKE 'O%'",
      'SELECT Id FROM Worker__c ORDER BY Home__c',
    ])
      expect((await query('ann', soql)).body[0].message, soql).toContain(
        'Worker__c.Home__c is hidden from you',
      );
    expect((await send('ann', `GET /sobjects/Worker__c/${org.id('theirs')}`)).body).toMatchObject({
      Home__c: null,
      Name: null,
    });
    expect(
      homes(await (await (await embed(org)).as('ann')).all('Worker__c', { fields: ['Home__c'] })),
    ).toEqual(['Elm', null]);
  });

  test('is not told by an explanation', async () => {
    const explanation = await explanationOf(org, 'ann', 'ann', 'theirs');
    expect(explanation.level).toBe('Edit');
    expect(JSON.stringify(explanation)).not.toContain('theirs');
  });

  test('shows in a preview of its rule', async () => {
    const shifts = async (change: object) =>
      (await impactOf(org, change)).fieldChanges
        .filter(({ field }) => field === 'Home__c')
        .map(({ from, to, userCount }) => `${from} > ${to}: ${userCount}`);
    expect(await shifts({ deleteRestrictionRule: 'Homes' })).toEqual(['None > Edit: 6']);
    expect(
      await shifts({ updateRestrictionRule: { name: 'Homes', recordFilter: 'CreatedById = $User.Id' } }),
    ).toEqual(['None > Read: 6', 'Read > None: 6']);
    expect(await shifts({ updateRestrictionRule: { name: 'Homes', label: 'Addresses' } })).toEqual([]);
  });

  test('needs a rule that names it', async () => {
    const rule = {
      name: 'New',
      object: 'Worker__c',
      userCriteria: '$User.IsActive = true',
      recordFilter: 'OwnerId = $User.Id',
    };
    for (const [enforcementType, classification, why] of [
      ['FieldRestrict', undefined, 'it needs a classification'],
      [
        'Restrict',
        { type: 'ComplianceCategory', names: ['PII'] },
        'only a FieldRestrict rule has a classification',
      ],
      ['FieldRestrict', { type: 'ComplianceCategory', names: ['PPI'] }, 'no field of Worker__c is in PPI'],
    ]) {
      const input = { ...rule, enforcementType, classification };
      expect(await org.admin.mutate('createRestrictionRule', { input })).not.toBe('ok');
      expect(org.admin.refusal).toContain(why);
    }
  });
});
