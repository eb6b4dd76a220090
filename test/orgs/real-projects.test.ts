import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { changeOrg } from '../../src/admin/change-org.ts';
import { load } from '../../src/import/records/load.ts';
import { deployFolder, footprint } from '../admin/deploy/deploying.ts';
import { contentsOf, exported, restored } from '../import/export/round-trip.ts';
import { createOrg, type TestOrg } from '../support/org.ts';

// Public Salesforce projects, which have licences of their own and so are kept outside the repository.
const ORGS = process.env.ROWCAUSE_ORGS ?? '';

async function deployed(name: string) {
  const org = await createOrg();
  return { org, result: await deployFolder(org, join(ORGS, name)) };
}

async function loadFile(org: TestOrg, file: string, object?: string) {
  const { loaded, errors } = await load(await org.admin.session(), [join(ORGS, file)], { object });
  expect(errors).toEqual([]);
  return loaded;
}

async function idOf(org: TestOrg, object: string, where: string) {
  return (await org.admin.data(`{ list: ${object}(where: { ${where} }) { nodes { Id } } }`)).list.nodes[0].Id;
}

async function expectRoundTrip(org: TestOrg) {
  const copy = await restored(org);
  expect(contentsOf(await exported(copy))).toEqual(contentsOf(await exported(org)));
  const definitionsIn = async ({ engine }: TestOrg) => {
    const { object, profile, permissionSet, restrictionRule } = (await engine.currentOrg()).metadata;
    // An object's number, which gives its new Ids their prefix, is the database's own.
    const objects = new Map([...object].map(([name, stored]) => [name, { ...stored, number: undefined }]));
    return { objects, profile, permissionSet, restrictionRule };
  };
  const original = await definitionsIn(org);
  // An export lists what a Standard profile that was never deployed has without saying.
  const standard = expect.objectContaining({
    objects: expect.objectContaining({ Account: ['read', 'create', 'edit', 'delete'] }),
  });
  const profile = new Map([['Standard', standard], ...original.profile]);
  expect(await definitionsIn(copy)).toEqual({ ...original, profile });
}

describe.skipIf(!ORGS)('real projects', () => {
  test.each([
    ['moh-sat', 99, 7],
    ['ebikes', 2, 0],
    ['access-control-demo', 1, 10],
    ['formulashare', 1, 9],
    ['summit-events', 2, 1],
    ['meridian', 5, 11],
    ['rules-mdapi', 57, 3],
    ['rules-decomposed', 57, 3],
    ['territories', 0, 0],
  ])(
    '%s deploys unedited, a second time changes nothing, and its export restores it',
    async (name, sharingRules, roles) => {
      const { org, result } = await deployed(name);
      expect(result).toMatchObject({ sharingRules, roles });
      expect((await org.engine.currentOrg()).metadata.sharingRule.size).toBe(sharingRules);
      expect(await org.admin.data('{ me { Username } }')).toEqual({ me: { Username: 'admin' } });

      const before = await footprint(org);
      await deployFolder(org, join(ORGS, name));
      expect(await footprint(org)).toEqual(before);
      await expectRoundTrip(org);
    },
  );

  test('ebikes: the guest lists 16 products with their prices, and no account', async () => {
    const { org } = await deployed('ebikes');
    expect(await loadFile(org, 'ebikes/data/sample-data-plan.json')).toBe(23);
    const { Product__c, Account } = await org
      .as('E_Bikes')
      .data('{ Product__c { nodes { MSRP__c } } Account { totalCount } }');
    expect(Product__c.nodes.filter(({ MSRP__c }) => MSRP__c > 0)).toHaveLength(16);
    expect(Account.totalCount).toBe(0);
    await expectRoundTrip(org);
  });

  test('moh-sat: its data loads, each role sees its own kind of case, and permission set groups hold', async () => {
    const { org } = await deployed('moh-sat');
    for (const [file, object, rows] of [
      ['drugs', 'Drug__c', 275],
      ['steps', 'Step__c', 282],
      ['stepcriteria', 'Step_Criteria__c', 302],
      ['stepactions', 'Step_Action__c', 331],
      ['diagnosis', 'Diagnosis__c', 1009],
      ['producthealthcategories', 'Product_Health_Category__c', 25],
      ['decs', 'Account', 94],
    ]) {
      expect(await loadFile(org, `moh-sat/data/${file}.csv`, object)).toBe(rows);
    }
    await org.add({
      users: { edrd: 'EDRD_Staff', sa: 'SA_Staff', dev: 'Developer' },
      records: {
        Case: { rare: { RecordTypeId: 'EDRD' }, special: { RecordTypeId: 'Special_Authority_Request' } },
      },
    });
    expect(await org.as('edrd').sees('Case')).toEqual(['rare']);
    expect(await org.as('sa').sees('Case')).toEqual(['special']);
    expect(await org.as('dev').sees('Case')).toEqual([]);

    const strengths = '{ Drug__c(first: 1) { nodes { Strength__c } } }';
    await org.add({ users: { newcomer: null } });
    expect((await org.as('newcomer').query(strengths)).errors).toMatchObject([
      { extensions: { code: 'FIELD_NOT_READABLE' } },
    ]);
    await org.admin.insert('PermissionSetAssignment', {
      staff: { AssigneeId: 'newcomer', PermissionSetGroupId: 'SAT_SA_Staff_PSG' },
    });
    expect((await org.as('newcomer').data(strengths)).Drug__c.nodes).toHaveLength(1);
    await expectRoundTrip(org);
  });

  test('access-control-demo: Cindy sees only completed applications, even of her own', async () => {
    const { org } = await deployed('access-control-demo');
    const loan = (OwnerId: string, Application_Status__c: string) => ({ OwnerId, Application_Status__c });
    await org.add({
      users: { cindy: null, dan: null },
      records: {
        Loan_Application__c: {
          done: loan('cindy', 'Completed'),
          open: loan('cindy', 'New'),
          his: loan('dan', 'New'),
        },
      },
    });
    await org.admin.update('cindy', { Alias: 'Cindy' });
    expect(await org.as('cindy').sees('Loan_Application__c')).toEqual(['done']);
    expect(await org.as('dan').sees('Loan_Application__c')).toEqual(['his']);
  });

  test('territories: an assignment rule gives access once it and its model are active', async () => {
    const { org } = await deployed('territories');
    const model = await idOf(org, 'Territory2Model', 'DeveloperName: { eq: "Territory_Model_2" }');
    const below = await idOf(
      org,
      'Territory2',
      `DeveloperName: { eq: "Khartoum" }, Territory2ModelId: { eq: "${model}" }`,
    );
    await org.add({ users: { rep: null }, records: { Account: { Monster: {}, Kitten: {} } } });
    await org.admin.insert('UserTerritory2Association', { post: { UserId: 'rep', Territory2Id: below } });
    org.names.add('model', 'Territory2Model', model);
    await org.admin.update('model', { State: 'Active' });
    expect(await org.as('rep').sees('Account')).toEqual([]);

    // The one rule that the project ties to a territory comes inactive.
    await changeOrg(await org.admin.session(), () => ({
      metadata: ({ territoryRule }) => {
        const name = 'Territory_Model_2.Rule_That_Applies_to_Children';
        territoryRule.set(name, { ...territoryRule.get(name), active: true });
      },
    }));
    await org.settle();
    expect(await org.as('rep').sees('Account')).toEqual(['Monster']);
  });
});
