import { describe, expect, test } from 'vitest';
import { countRecords } from '../../src/records/read/aggregate.ts';
import { save } from '../../src/records/save.ts';
import { pruneLog } from '../../src/store/change-log.ts';
import { beforeEachStatement, beginWrite } from '../support/interleave.ts';
import { createOrg } from '../support/org.ts';
import { PLANS } from '../support/plans.ts';
import { relayedGateway } from '../support/relay.ts';
import { expectList } from './lists.ts';

// Writes go through `org`, and reads through a warm second gateway that learns of them from the database alone.

const DESK = {
  roles: { Lead: null, Agent: 'Lead' },
  users: { lee: 'Lead', ann: 'Agent', bob: 'Agent', zoe: null },
  objects: { Case: { reasons: ['Expert__c'] } },
  records: { Case: { fire: { OwnerId: 'ann' }, leak: { OwnerId: 'zoe' }, typo: { OwnerId: 'zoe' } } },
};

async function warmDesk(settings = {}) {
  const org = await createOrg(DESK);
  const { gateway, relay } = await relayedGateway(org, settings);
  await gateway.warm('ann', 'Case');
  return { org, gateway, relay, ann: gateway.as('ann') };
}

test('a write that began first and committed last is not passed over', async () => {
  const { org, ann } = await warmDesk();
  const slow = await beginWrite(org, 'leak', { OwnerId: 'ann' });
  await org.admin.transfer('typo', 'ann');
  await expectList(ann, 'Case', ['fire', 'typo']);

  await slow.commit();
  await expectList(ann, 'Case', ['fire', 'leak', 'typo']);
});

test('reads that begin together after a write of their own session all see it', async () => {
  const { ann } = await warmDesk();
  const session = await ann.session();
  await save(session, { object: 'Case', operation: 'insert', allOrNone: true, records: [{}] });
  const count = () => countRecords(session, { object: 'Case' });
  expect(await Promise.all([count(), count()])).toEqual([2, 2]);
});

test('a request does not share a catch-up that was sent before it arrived', async () => {
  const { org, relay, ann } = await warmDesk();
  const answered = relay.holdReply();
  const early = ann.sees('Case');
  await answered;
  await org.admin.transfer('leak', 'ann');
  const late = ann.sees('Case');
  relay.release();

  expect(await late).toEqual(['fire', 'leak']);
  await early;
});

test('requests that arrive during one catch-up share the next', async () => {
  const { gateway, relay } = await warmDesk();
  const catchUp = () => gateway.engine.currentOrg();
  const statements = await relay.statementsOf(() => Promise.all(Array.from({ length: 20 }, catchUp)));
  expect(statements.length).toBeLessThanOrEqual(2);
});

describe('a gateway that has slept', () => {
  test('through one pruning of the log patches its sets', async () => {
    const { org, gateway, ann } = await warmDesk();
    const { loads } = gateway.engine.sets.stats();
    await org.admin.transfer('leak', 'ann');
    await pruneLog(org.engine.db, 0);

    await expectList(ann, 'Case', ['fire', 'leak']);
    await gateway.engine.sets.settled();
    expect(gateway.engine.sets.stats()).toMatchObject({ loads });
  });

  test('until its entries were pruned drops them', async () => {
    const { org, gateway, ann } = await warmDesk();
    await org.admin.transfer('leak', 'ann');
    await pruneLog(org.engine.db, 0);
    await pruneLog(org.engine.db, 0);
    expect(await org.sql`select from rowcause.change_log`).toHaveLength(0);

    await expectList(ann, 'Case', ['fire', 'leak']);
    await gateway.warm('ann', 'Case');
    await expectList(ann, 'Case', ['fire', 'leak']);
  });
});

describe('a record stays in a set until the last row that puts it there goes', () => {
  test('of two shares to one user', async () => {
    const { org, ann } = await warmDesk();
    await org.admin.share('leak', 'ann');
    await org.admin.share('leak', 'ann', 'Read', { cause: 'Expert__c' });
    await expectList(ann, 'Case', ['fire', 'leak']);

    await org.admin.delete('leak > ann');
    await expectList(ann, 'Case', ['fire', 'leak']);
    await org.admin.delete('leak > ann > Expert__c');
    await expectList(ann, 'Case', ['fire']);
  });

  test('of two contacts of one account', async () => {
    const contact = { OwnerId: 'ann', AccountId: 'acme' };
    const org = await createOrg({
      users: { ann: null },
      records: { Account: { acme: {} }, Contact: { ito: contact, ng: contact } },
    });
    const gateway = await org.gateway();
    await gateway.warm('ann', 'Account');

    await org.admin.delete('ito');
    await expectList(gateway.as('ann'), 'Account', ['acme']);
    await org.admin.delete('ng');
    await expectList(gateway.as('ann'), 'Account', []);
  });
});

describe('a set follows', () => {
  async function warmSites(recordFilter?: string) {
    const org = await createOrg({
      users: { ann: null },
      objects: {
        Site__c: {
          fields: {
            Account__c: { type: 'MasterDetail', to: 'Account', reparentableMasterDetail: true },
            Zone__c: 'Text',
          },
        },
      },
      restrictions: recordFilter && {
        Narrow: { object: 'Site__c', userCriteria: "$User.Username = 'ann'", recordFilter },
      },
      records: {
        Account: { acme: { OwnerId: 'ann', Site: 'North' }, zeta: { Site: 'North' } },
        Site__c: { mill: { Account__c: 'acme', Zone__c: 'North' }, port: { Account__c: 'zeta' } },
      },
    });
    const gateway = await org.gateway();
    await gateway.warm('ann', 'Site__c');
    const expectSites = (...names: string[]) => expectList(gateway.as('ann'), 'Site__c', names);
    await expectSites('mill');
    return { admin: org.admin, expectSites };
  }

  test("its parents' share rows", async () => {
    const { admin, expectSites } = await warmSites();
    await admin.share('zeta', 'ann');
    await expectSites('mill', 'port');
    await admin.transfer('acme', 'admin');
    await expectSites('port');
  });

  test('its parent column', async () => {
    const { admin, expectSites } = await warmSites();
    await admin.update('port', { Account__c: 'acme' });
    await expectSites('mill', 'port');
    await admin.update('mill', { Account__c: 'zeta' });
    await expectSites('port');
  });

  test.each([
    ['a field that its filter reads', "Zone__c = 'North'", 'mill', 'Zone__c'],
    ["a parent's field that its filter reads", "Account__r.Site = 'North'", 'acme', 'Site'],
  ])('%s', async (_, recordFilter, record, field) => {
    const { admin, expectSites } = await warmSites(recordFilter);
    await admin.update(record, { [field]: 'South' });
    await expectSites();
    await admin.update(record, { [field]: 'North' });
    await expectSites('mill');
  });
});

describe('wherever a write falls among the statements of a read', () => {
  test.each(Object.entries(PLANS))(
    'a value comes with the access of its own moment, with %s',
    async (_, settings) => {
      const org = await createOrg({
        users: { ann: null, zoe: null },
        records: { Account: { acme: { OwnerId: 'ann' } }, Case: { fire: { AccountId: 'acme' } } },
      });
      const { gateway, relay } = await relayedGateway(org, settings);
      const read = () =>
        gateway.as('ann').query(`{
        list: Case { nodes { Subject } }
        sorted: Case(orderBy: [{ CreatedDate: { order: DESC } }]) { nodes { Subject } }
        Account { nodes { Cases { nodes { Subject } } } }
        probe: Case(where: { Subject: { eq: "secret" } }) { totalCount }
        node(id: "${org.id('fire')}") { ... on Case { Subject } }
        aggregate { Case { max { Subject } } }
      }`);
      await beforeEachStatement(org, relay, {
        async reset() {
          await org.admin.update('fire', { OwnerId: 'ann', Subject: 'harmless' });
          await read();
          await gateway.engine.sets.settled();
        },
        run: read,
        interrupt: () => org.admin.update('fire', { OwnerId: 'zoe', Subject: 'secret' }),
        check({ data, errors }, when) {
          expect(errors, when).toBeUndefined();
          expect(JSON.stringify(data), when).not.toContain('secret');
          expect(data.probe.totalCount, when).toBe(0);
        },
      });
    },
  );

  test('a value comes with the org of its own moment', async () => {
    const { org, relay, ann } = await warmDesk();
    await beforeEachStatement(org, relay, {
      async reset() {
        await org.admin.update('leak', { Subject: 'harmless' });
        await org.add({ objects: { Case: 'Read' } });
        await ann.sees('Case');
      },
      run: () => ann.data('{ Case { nodes { Subject } } }'),
      async interrupt() {
        await org.add({ objects: { Case: 'Private' } });
        await org.admin.update('leak', { Subject: 'secret' });
      },
      check: (data, when) => expect(JSON.stringify(data), when).not.toContain('secret'),
    });
  });

  test('a record that passes between subordinates never leaves their boss', async () => {
    const { org, gateway, relay } = await warmDesk();
    const lee = gateway.as('lee');
    await gateway.warm('lee', 'Case');
    await beforeEachStatement(org, relay, {
      async reset() {
        await org.admin.transfer('fire', 'ann');
        await lee.sees('Case');
        // Left in the log, so that the read has a patch to be interrupted in.
        await org.admin.transfer('fire', 'bob');
      },
      run: () => lee.data('{ Case { totalCount nodes { Subject } } }'),
      interrupt: () => org.admin.transfer('fire', 'lee'),
      check: (data, when) => expect(data.Case, when).toEqual({ totalCount: 1, nodes: [{ Subject: 'fire' }] }),
    });
  });

  test('a set that is being loaded does not miss it', async () => {
    const { org, gateway, relay, ann } = await warmDesk();
    await beforeEachStatement(org, relay, {
      async reset() {
        await org.admin.transfer('leak', 'zoe');
        await pruneLog(org.engine.db, 0);
        await pruneLog(org.engine.db, 0);
        await gateway.engine.currentOrg();
      },
      run: () => ann.sees('Case').then(() => gateway.engine.sets.settled()),
      interrupt: () => org.admin.transfer('leak', 'ann'),
      check: (_, when) => expectList(ann, 'Case', ['fire', 'leak'], when),
    });
  });
});
