import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { createDatabase } from '../support/database.ts';
import { runCli, startGateway, temporaryFolder } from '../support/process.ts';

// The story in examples/demo/README.md, over HTTP. A test that writes puts back what it changed.

let database: string;
let gateway: Awaited<ReturnType<typeof startGateway>>;

beforeAll(async () => {
  database = await createDatabase();
  gateway = await startGateway({ database }, ['--demo']);
}, 120_000);

const GUEST = undefined;
const CHICAGO_WAREHOUSE = '006000000000001AAA';
const PICKER_ARM_STALLS = '500000000000001AAA';
const WORKER_HURT = '500000000000009AAA';
const DUNMORE_BOOKS = '001000000000004AAA';
const TITLES = { Case: 'Subject', Lead: 'Company', Contact: 'LastName' };

const ask = (person, query) => gateway.graphql(person && `${person}@example.com`, query);

async function data(person, query) {
  const reply = await ask(person, query);
  expect(reply.errors).toBeUndefined();
  return reply.data;
}

/** The records in a person's list, by title, with their level on each. */
async function levels(person, object, args = '') {
  const node = `title: ${TITLES[object] ?? 'Name'} access { MaxAccessLevel }`;
  const { list } = await data(
    person,
    `{ list: ${object}(first: 50 ${args}) { totalCount nodes { ${node} } } }`,
  );
  expect(list.totalCount).toBe(list.nodes.length);
  return Object.fromEntries(list.nodes.map(({ title, access }) => [title, access.MaxAccessLevel]));
}

const sees = async (person, object, args) => Object.keys(await levels(person, object, args)).sort();

/** `ok`, or the status code of the refusal. */
async function write(person, mutation) {
  const { results } = await data(person, `mutation { results: ${mutation} { errors { statusCode } } }`);
  return results[0].errors[0]?.statusCode ?? 'ok';
}

const update = (person, object, id, values) =>
  write(person, `update${object}(records: [{ Id: "${id}", ${values} }])`);

const idOf = async (person) => (await data(person, '{ me { Id } }')).me.Id;

const everyOpportunityAt = (level) => ({
  'Chicago warehouse': level,
  'Spare parts': level,
  'Toronto hub': level,
  'Pilot fleet': level,
  'Fleet renewal': level,
  'Second factory': level,
  'Returns sorter': level,
  'Dispensary pickers': level,
  'Nagoya plant': level,
  'Sydney depot': level,
  'Freezer trial': level,
  'Osaka line': level,
});

describe('Sales', () => {
  test.each(['victor', 'helena'])('%s is above every seller, and has all their deals', async (person) => {
    expect(await levels(person, 'Opportunity')).toEqual(everyOpportunityAt('All'));
  });

  test("Amy has her deals and her reseller's, and reads Ben's only on her own account", async () => {
    expect(await levels('amy', 'Opportunity')).toEqual({
      'Chicago warehouse': 'All',
      'Spare parts': 'All',
      'Toronto hub': 'All',
      'Dispensary pickers': 'All',
      'Pilot fleet': 'Read',
    });
  });

  test('Amy reads the cases of her accounts', async () => {
    expect(await levels('amy', 'Case')).toEqual({
      'Conveyor stops overnight': 'Read',
      'Install the pilot fleet': 'Read',
    });
  });

  test("Ben reads the account of his deal, but none of Amy's deals there", async () => {
    const query = `{ Account(where: { Name: { eq: "Brightwater Logistics" } }) {
      nodes { access { MaxAccessLevel } Opportunities { nodes { Name } } Contacts { totalCount } }
    } }`;
    expect((await data('ben', query)).Account.nodes).toEqual([
      {
        access: { MaxAccessLevel: 'Read' },
        Opportunities: { nodes: [{ Name: 'Pilot fleet' }] },
        Contacts: { totalCount: 0 },
      },
    ]);
  });

  test("Amy's contact with no account is hidden even from her boss", async () => {
    const recruiters = 'where: { Title: { eq: "Recruiter" } }';
    expect(await levels('amy', 'Contact', recruiters)).toEqual({ Ashby: 'All' });
    expect(await levels('victor', 'Contact', recruiters)).toEqual({});
  });

  test("Marketing's leads go to Sales, where each seller starts from their region", async () => {
    expect(await levels('hana', 'Lead')).toEqual({ 'Lotus Cosmetics': 'Edit', 'Murray Wines': 'Edit' });
    expect(await sees('amy', 'Lead')).toEqual([
      'Juniper Apparel',
      'Kestrel Freight',
      'Northfork Seeds',
      'Oakhill Clinics',
    ]);
    expect(await sees('hana', 'Lead', 'scope: EVERYTHING')).toEqual([
      'Juniper Apparel',
      'Kestrel Freight',
      'Lotus Cosmetics',
      'Murray Wines',
    ]);
  });

  test('Pat, a partner, sees what she owns and no colleague', async () => {
    expect(await sees('pat', 'Account')).toEqual(['Eastgate Pharmacy']);
    expect(await sees('pat', 'Opportunity')).toEqual(['Dispensary pickers']);
    expect(await sees('pat', 'Lead')).toEqual(['Oakhill Clinics']);
    expect(await sees('pat', 'User')).toEqual(['Pat Lindqvist']);
  });
});

describe('territories', () => {
  test('Hana covers Japan', async () => {
    expect(await levels('hana', 'Account')).toEqual({ 'Fujimi Parts': 'Edit', 'Izumi Electronics': 'Edit' });
    expect(await levels('hana', 'Opportunity')).toEqual({ 'Nagoya plant': 'Read', 'Osaka line': 'Read' });
    expect(await levels('hana', 'Case')).toEqual({});
  });

  test("Kenji's territory is above hers, which gives him Victor's account", async () => {
    expect(await levels('kenji', 'Account')).toEqual({
      'Fujimi Parts': 'All',
      'Goldfield Grocers': 'All',
      'Harbour Cold Chain': 'All',
      'Izumi Electronics': 'Edit',
    });
  });

  test('an account that moves to Japan is hers until it moves back', async () => {
    expect(await update('ben', 'Account', DUNMORE_BOOKS, 'BillingCountry: "Japan"')).toBe('ok');
    expect(await sees('hana', 'Account')).toEqual(['Dunmore Books', 'Fujimi Parts', 'Izumi Electronics']);
    expect(await update('ben', 'Account', DUNMORE_BOOKS, 'BillingCountry: "United States"')).toBe('ok');
    expect(await sees('hana', 'Account')).toEqual(['Fujimi Parts', 'Izumi Electronics']);
  });
});

describe('Legal', () => {
  test.each(['lena', 'grace'])(
    '%s edits the deals over a million, except the private one',
    async (person) => {
      expect(await levels(person, 'Opportunity')).toEqual({
        'Chicago warehouse': 'Edit',
        'Fleet renewal': 'Edit',
        'Nagoya plant': 'Edit',
      });
      expect(await levels(person, 'Account')).toEqual({
        'Alder Foods': 'Read',
        'Copperline Tools': 'Read',
        'Fujimi Parts': 'Read',
      });
    },
  );

  test('Lena can edit such a deal, but not delete it', async () => {
    expect(await update('lena', 'Opportunity', CHICAGO_WAREHOUSE, 'StageName: "Negotiation"')).toBe('ok');
    expect(await write('lena', `deleteOpportunity(ids: ["${CHICAGO_WAREHOUSE}"])`)).toBe(
      'INSUFFICIENT_ACCESS_OR_READONLY',
    );
  });

  test('a deal that shrinks leaves Legal at once, and takes its account along', async () => {
    expect(await update('amy', 'Opportunity', CHICAGO_WAREHOUSE, 'Amount: 900000')).toBe('ok');
    expect(await sees('lena', 'Opportunity')).toEqual(['Fleet renewal', 'Nagoya plant']);
    expect(await sees('lena', 'Account')).toEqual(['Copperline Tools', 'Fujimi Parts']);
    expect(await update('amy', 'Opportunity', CHICAGO_WAREHOUSE, 'Amount: 2400000')).toBe('ok');
  });
});

describe('Support', () => {
  const TRIAGE = {
    'Worker hurt near a robot': 'All',
    'Manual is out of date': 'All',
    'Spare wheels wanted': 'All',
  };

  test('Priya has her case, the queue, and the cases that are both APAC and High', async () => {
    expect(await levels('priya', 'Case')).toEqual({
      'Scanner misreads labels': 'All',
      ...TRIAGE,
      'Picker arm stalls': 'Edit',
      'Robots lose charge in the freezer': 'Edit',
    });
  });

  test('Diego has his cases and the queue, and nothing by rule', async () => {
    expect(await levels('diego', 'Case')).toEqual({
      'Picker arm stalls': 'All',
      'Invoice address is wrong': 'All',
      'Conveyor stops overnight': 'All',
      'Install the pilot fleet': 'All',
      ...TRIAGE,
    });
  });

  test('for Tess, a contractor, the confidential case does not exist', async () => {
    expect(await sees('tess', 'Case')).toEqual([
      'Dashboard login fails',
      'Manual is out of date',
      'Spare wheels wanted',
    ]);
    expect(await data('tess', `{ node(id: "${WORKER_HURT}") { id } }`)).toEqual({ node: null });
    expect(await update('tess', 'Case', WORKER_HURT, 'Confidential__c: false')).toBe('NOT_FOUND');
  });
});

describe('Engineering', () => {
  test('Yara keeps the case that was escalated to her when its owner changes', async () => {
    const transfer = async (owner) =>
      write('sam', `transferCase(ids: ["${PICKER_ARM_STALLS}"], ownerId: "${await idOf(owner)}")`);
    expect(await levels('yara', 'Case')).toEqual({ 'Picker arm stalls': 'Edit' });
    expect(await transfer('priya')).toBe('ok');
    expect(await levels('yara', 'Case')).toEqual({ 'Picker arm stalls': 'Edit' });
    expect(await transfer('diego')).toBe('ok');
  });

  test("escalating takes Modify All, which the case's owner lacks", async () => {
    const share = `CaseId: "${PICKER_ARM_STALLS}", UserOrGroupId: "${await idOf('noor')}", CaseAccessLevel: "Edit"`;
    expect(
      await write('diego', `insertCaseShare(records: [{ ${share}, RowCause: "Expert_Escalation__c" }])`),
    ).toBe('INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY');
  });

  test('the field crew has the installations, which Erik does not inherit', async () => {
    const installations = { 'Install the pilot fleet': 'Edit', 'Install charging docks': 'Edit' };
    expect(await levels('noor', 'Case')).toEqual(installations);
    expect(await levels('oscar', 'Case')).toEqual(installations);
    expect(await levels('erik', 'Case')).toEqual({ 'Picker arm stalls': 'Edit' });
  });

  test("Oscar is on one deal's team, and Noor, his manager but his peer in role, is not", async () => {
    expect(await levels('oscar', 'Opportunity')).toEqual({ 'Returns sorter': 'Read' });
    expect(await levels('noor', 'Opportunity')).toEqual({});
  });
});

describe('projects', () => {
  test.each([
    ['amy', { Atlas: 'Edit' }],
    ['lena', { Atlas: 'Edit' }],
    ['oscar', { Atlas: 'Edit' }],
    ['mia', { Atlas: 'Edit', Compass: 'All' }],
    ['erik', { Atlas: 'All', Beacon: 'All' }],
    ['ben', { Beacon: 'Read' }],
    ['victor', { Beacon: 'Read' }],
    ['grace', {}],
  ])('%s has %j', async (person, projects) => {
    expect(await levels(person, 'Project__c')).toEqual(projects);
  });

  test('milestones follow their project', async () => {
    expect(await levels('lena', 'Milestone__c')).toEqual({
      'Prototype lifts a tonne': 'Edit',
      'Safety certificate': 'Edit',
      'First customer trial': 'Edit',
    });
    expect(await levels('ben', 'Milestone__c')).toEqual({
      'Map a test warehouse': 'Read',
      'A week with no collision': 'Read',
    });
  });
});

describe('Finance', () => {
  test('Fiona has Modify All on deals, which is muted for Ivan', async () => {
    expect(await levels('fiona', 'Opportunity')).toEqual(everyOpportunityAt('All'));
    expect(await levels('ivan', 'Opportunity')).toEqual(everyOpportunityAt('Read'));
    expect(await levels('ivan', 'Account')).toEqual({});
  });

  const COST =
    '{ Product2(where: { ProductCode: { eq: "ACC-WHE" } }) { nodes { List_Price__c Unit_Cost__c } } }';

  test.each(['fiona', 'ivan'])('%s reads what a product costs', async (person) => {
    expect((await data(person, COST)).Product2.nodes).toEqual([
      { List_Price__c: 349.5, Unit_Cost__c: 121.25 },
    ]);
  });

  test.each(['helena', 'mia', 'pat', GUEST])('%s reads only its price', async (person) => {
    const reply = await ask(person, COST);
    expect(reply.data.Product2.nodes).toEqual([{ List_Price__c: 349.5, Unit_Cost__c: null }]);
    expect(reply.errors).toMatchObject([{ extensions: { code: 'FIELD_NOT_READABLE' } }]);
  });
});

test('a guest sees the products on sale, and nothing else', async () => {
  expect(await sees(GUEST, 'Product2')).toEqual([
    'Carrier 100',
    'Carrier 500',
    'Carrier Frost',
    'Charging Dock',
    'Fleet Dashboard',
    'Picker Arm',
    'Wheel Set',
  ]);
  for (const object of [
    'Account',
    'Contact',
    'Opportunity',
    'Case',
    'Lead',
    'Project__c',
    'Milestone__c',
    'User',
  ]) {
    expect(await sees(GUEST, object)).toEqual([]);
  }
});

test('the share tables equal a rebuild', async () => {
  expect(await runCli(['verify'], { database })).toMatchObject({ code: 0 });
});

test('the deals that were won are marked as closed and won', async () => {
  const { Opportunity } = await data(
    'amy',
    '{ Opportunity(first: 50) { nodes { StageName IsClosed IsWon } } }',
  );
  expect(Opportunity.nodes).toContainEqual({ StageName: 'Closed Won', IsClosed: true, IsWon: true });
  expect(Opportunity.nodes).toContainEqual({ StageName: 'Proposal', IsClosed: false, IsWon: false });
});

test('a deploy that shows product costs to partners fails the check', async () => {
  const project = temporaryFolder();
  cpSync('examples/demo', project, { recursive: true });
  const check = () => runCli(['deploy', project, '--dry-run', '--fail-on-widen'], { database });
  expect(await check()).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Nobody's access changes."),
  });

  const profile = join(project, 'force-app/main/default/profiles/Partner.profile-meta.xml');
  const entry =
    '<fieldPermissions><field>Product2.Unit_Cost__c</field><readable>true</readable></fieldPermissions>';
  writeFileSync(profile, readFileSync(profile, 'utf8').replace('</Profile>', `${entry}$&`));
  expect(await check()).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Access widens on 1 field.\n└─ Product2.Unit_Cost__c, None to Read: '),
    stderr: expect.stringContaining('would gain Read on the field Product2.Unit_Cost__c.'),
  });
});
