import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { deployFolder } from '../../admin/deploy/deploying.ts';
import { createOrg } from '../../support/org.ts';
import { loadFiles, loadPaths, rows } from './files.ts';

const PROJECT = join(import.meta.dirname, 'record-files');
const CLEAN = { errors: [], warnings: [] };

async function itemOrg(description = {}) {
  const org = await createOrg(description);
  await deployFolder(org, PROJECT);
  return {
    org,
    sample: (name, options = {}) =>
      loadPaths(org, [join(PROJECT, 'data', name)], { object: 'Item__c', ...options }),
    csv: (lines: string[], options = {}) => loadFiles(org, { 'Item__c.csv': lines.join('\n') }, options),
    items: (selection) => rows(org, 'Item__c', selection),
  };
}

it('reads the checkboxes of psql, pandas and Excel in other languages', async () => {
  const { sample, csv, items } = await itemOrg();
  expect(await sample('psql.csv')).toMatchObject(CLEAN);
  expect(await csv(['Done__c', '1.0', '0.0', 'WAHR', 'FAUX'])).toMatchObject(CLEAN);
  expect((await items('Done__c')).flat()).toEqual([true, false, true, false, true, false]);
});

describe('a word for blank', () => {
  it('is blank in a file whose typed columns have it', async () => {
    const { sample, items } = await itemOrg();
    expect((await sample('null-word.csv')).warnings).toEqual([
      'null-word.csv: took "null" for a blank in every column, because line 2 has it in "Qty__c"',
    ]);
    expect(await items('Name Code__c Qty__c Up__c')).toEqual([
      ['a', null, null, null],
      ['b', 'K2', 2, null],
    ]);
  });

  it.each(['NULL', '\\N'])('may be %s, shown far below, and leaves other spellings alone', async (word) => {
    const { csv, items } = await itemOrg();
    const filler = Array.from({ length: 3000 }, () => `${'x'.repeat(40)},,1`);
    await csv(['Name,Code__c,Qty__c', `Null,${word},1`, 'null,,2', ...filler, `z,,${word}`]);
    expect((await items('Name Code__c')).slice(0, 2)).toEqual([
      ['Null', null],
      ['null', null],
    ]);
  });

  it('is text in any other file', async () => {
    const { csv, items } = await itemOrg();
    expect(await csv(['Name,Code__c,Qty__c', 'null,NULL,1'])).toMatchObject(CLEAN);
    expect(await items('Name Code__c')).toEqual([['null', 'NULL']]);
  });
});

it("takes Salesforce's Ids for no record and no record type as blanks, but not in a text", async () => {
  const { org, sample, csv, items } = await itemOrg({ objects: { Case: { recordTypes: { Help: 'Help' } } } });
  expect(await sample('empty-id.csv')).toMatchObject(CLEAN);
  const none = '000000000000000';
  expect(await csv(['Id,Code__c,Up__r.Id', `${none},${none},${none}`, `${none},,`])).toMatchObject(CLEAN);
  expect(await items('Code__c Up__c')).toEqual([
    [null, null],
    [none, null],
    [null, null],
  ]);
  expect(await loadFiles(org, { 'Case.csv': 'RecordTypeId\n012000000000000AAA' })).toMatchObject(CLEAN);
  expect(await rows(org, 'Case', 'RecordTypeId')).toEqual([[null]]);
});

describe('someone who has left', () => {
  const PEOPLE = 'CreatedBy { Username } LastModifiedBy { Username }';

  it('is replaced by admin as a creator or a last editor, by name or by Id', async () => {
    const { org, sample, csv, items } = await itemOrg({ users: { ann: null } });
    expect((await sample('former-creator.csv')).warnings).toEqual([
      'former-creator.csv: line 2, CreatedById: no user with Name "Former Colleague", so it was left out, and a new record has admin',
    ]);
    const [ann, gone] = [org.id('ann'), '0051a000005slmbAAA'];
    expect(
      (await csv(['CreatedById,LastModifiedById', `${ann},${gone}`, `${ann},${gone}`])).warnings,
    ).toEqual([
      `Item__c.csv: line 2, LastModifiedById: no user has the Id ${gone}, so it was left out, and a new record has admin. Likewise on 1 more row`,
    ]);
    expect(await items(PEOPLE)).toEqual([
      ['admin', 'admin'],
      ['ann', 'admin'],
      ['ann', 'admin'],
    ]);
  });

  it('is told from a user of the same load', async () => {
    const { org, items } = await itemOrg();
    const [ann, bob] = ['0051a000005slmaAAA', '0051a000005slmbAAA'];
    const files = {
      'User.csv': `Id,Username,LastName,CreatedById\n${ann},ann,Ann,${bob}\n${bob},bob,Bob,`,
      'Item__c.csv': `CreatedById,LastModifiedBy.Username\n${ann},bob`,
    };
    expect(await loadFiles(org, files)).toMatchObject(CLEAN);
    expect(await items(PEOPLE)).toEqual([['ann', 'bob']]);
  });

  it('still fails a row as its owner, or under a header that asks for an Id', async () => {
    const { csv } = await itemOrg();
    expect((await csv(['Owner.Username,CreatedById', 'gone,', ',Gone'])).errors).toEqual([
      'Item__c.csv line 2, OwnerId: no user "gone"',
      expect.stringContaining('line 3, CreatedById: "Gone" is not an Id'),
    ]);
  });
});

describe("SFDMU's composite keys", () => {
  const PARENTS = ['Name,Code__c,Qty__c', 'a,K1,1', 'a,K2,2', 'a,,3', 'b;c,K1,4'];
  const parentsOf = async (items) => (await items('Up__r { Qty__c }')).slice(4).flat();

  it('are left out where other columns say the same', async () => {
    const { sample, csv, items } = await itemOrg();
    expect(await sample('helper-column.csv')).toMatchObject({ loaded: 1, errors: [] });
    expect(await csv(['Name,Up__r.Code__c,Up__r.$$Name$Undeployed__c', 'b,K1,a;x'])).toMatchObject({
      errors: [],
    });
    expect(await items('Name Code__c Up__r { Name }')).toEqual([
      ['a', 'K1', null],
      ['b', null, 'a'],
    ]);
  });

  it('find a parent, whether a part is blank, left out or holds a semicolon', async () => {
    const { csv, items } = await itemOrg();
    await csv(PARENTS);
    const children = ['Name,Up__r.$$Name$Code__c', 'v,A;k2', 'w,a;', 'x,a', 'y,b;c;K1', 'z,'];
    expect(await csv(children)).toMatchObject(CLEAN);
    expect(await parentsOf(items)).toEqual([2, 3, 3, 4, null]);
    expect((await csv(['Up__r.$$Name$Qty__c', 'a;2', 'a;9'])).errors).toEqual([
      'Item__c.csv line 3, Up__c: no Item__c with $$Name$Qty__c "a;9"',
    ]);
  });

  it('settle what a name leaves open, and may reach through a parent or name a record type', async () => {
    const org = await createOrg({
      objects: { Case: { recordTypes: { Help: 'Help' } }, Lead: { recordTypes: { Help: 'Help' } } },
    });
    const files = {
      'Account.csv': 'Name\nAcme\nGlobex',
      'Contact.csv': 'LastName,Account.Name\nNg,Acme\nNg,Globex',
      'Case.csv': [
        'Contact.LastName,Contact.$$LastName$Account.Name,RecordType.$$DeveloperName$NamespacePrefix$SobjectType',
        'Ng,Ng;Globex,Help;Case',
        'Ng,Ng;Acme,Help;;Case',
      ].join('\n'),
    };
    expect(await loadFiles(org, files)).toMatchObject(CLEAN);
    expect(await rows(org, 'Case', 'Contact { Account { Name } } RecordType { SobjectType }')).toEqual([
      ['Globex', 'Case'],
      ['Acme', 'Case'],
    ]);
  });

  it("give a lookup that only the record's own key has, and fail a row that cannot be split", async () => {
    const { org, csv, items } = await itemOrg();
    await csv(PARENTS);
    const lines = ['Name,$$Name$Up__r.Code__c', 'x,x;K2', 'y;z,y;z;K2', 'ro;ot,ro;ot', 'bad,1;2;3'];
    const { errors, failedFiles } = await csv(lines, { partial: true });
    expect(errors).toEqual([
      'Item__c.csv line 5: "1;2;3" does not split into the parts of $$Name$Up__r.Code__c. Add a column for Up__r.Code__c',
    ]);
    const fixed = readFileSync(failedFiles[0], 'utf8').replace(/"1;2;3"\r\n$/, 'bad;K2');
    expect(await loadFiles(org, { 'Item__c.csv': fixed })).toMatchObject({ loaded: 1 });
    expect(await parentsOf(items)).toEqual([2, 2, null, 2]);
  });
});

describe('--upsert', () => {
  const upsert = { upsert: 'code__c' };

  it('makes one record of a file that is loaded twice, where a plain load warns', async () => {
    const { sample, items } = await itemOrg();
    expect(await sample('twice.csv', upsert)).toMatchObject({ loaded: 1, ...CLEAN });
    expect(await sample('twice.csv', upsert)).toMatchObject({ loaded: 1, ...CLEAN });
    expect(await items('Code__c')).toEqual([['K9']]);
    expect((await sample('twice.csv')).warnings).toEqual([
      'twice.csv: line 2, Code__c: the external Id "K9" repeats. To update records by it, pass --upsert Code__c',
    ]);
    expect((await sample('twice.csv', upsert)).errors).toEqual([
      'twice.csv line 2, Code__c: "K9" matches 2 records. Give this row the Id of one',
    ]);
  });

  it('updates and inserts from CSV files and trees, beside objects that lack the field', async () => {
    const { org, csv, items } = await itemOrg();
    expect(await csv(['Name,Code__c,Qty__c', 'a,K1,1', 'b,K2,2'])).toMatchObject(CLEAN);
    const files = {
      'Account.csv': 'Name\nAcme',
      'Item__c.csv': 'Name,Code__c,Qty__c,Up__r.Code__c\nA,k1,,K3\nc,K3,3,',
      'tree.json': { records: [{ attributes: { type: 'Item__c' }, Code__c: 'K2', Qty__c: 20 }] },
    };
    expect(await loadFiles(org, files, upsert)).toMatchObject({
      loaded: 4,
      warnings: ['Account.csv: Account has no field "code__c", so --upsert does not apply to it'],
    });
    expect(await items('Name Qty__c Up__r { Name }')).toEqual([
      ['A', 1, 'c'],
      ['b', 20, null],
      ['c', 3, null],
    ]);
  });

  it('fails a row with no key, or with that of an earlier row, however far apart', async () => {
    const { csv } = await itemOrg();
    const lines = Array.from({ length: 5001 }, (_, n) => `a,K${n}`);
    expect((await csv(['Name,Code__c', ...lines, 'b,k0', 'c,'], upsert)).errors).toEqual([
      'Item__c.csv line 5003, Code__c: "k0" is also on line 2',
      'Item__c.csv line 5004, Code__c: it is blank, and --upsert matches rows by it',
    ]);
  });

  it("keeps a matched record's Id, and refuses that of another record", async () => {
    const { csv, items } = await itemOrg();
    const [a, b, foreign] = ['a', 'b', 'c'].map((letter) => `a0100000000000${letter}AAA`);
    await csv(['Id,Code__c', `${a},K1`, `${b},K2`], upsert);
    expect((await csv(['Id,Code__c', `${b},K1`], upsert)).errors).toEqual([
      `Item__c.csv line 2, Code__c: "K1" belongs to ${a}, and this row's Id is ${b}`,
    ]);
    expect((await csv(['Id,Code__c,Qty__c', `${foreign},K1,1`, `${b},K3,2`], upsert)).warnings).toEqual([
      `Item__c.csv: line 2, Id: the record that this row matches keeps its Id, ${a}`,
    ]);
    expect(await items('Id Code__c Qty__c')).toEqual([
      [a, 'K1', 1],
      [b, 'K3', 2],
    ]);
  });

  it("follows an export's Ids to a matched record", async () => {
    const { csv, items } = await itemOrg();
    await csv(['Name,Code__c', 'p,P1']);
    const lines = [
      'Id,Name,Code__c,Up__c',
      'a00000000000001,p2,P1,',
      'a00000000000002,kid,KID,a00000000000001',
    ];
    expect((await csv(lines, upsert)).errors).toEqual([]);
    expect((await csv(lines, upsert)).errors).toEqual([]);
    expect(await items('Name Up__r { Name }')).toEqual([
      ['p2', null],
      ['kid', 'p2'],
    ]);
  });

  it('refuses a field that cannot match', async () => {
    const { csv } = await itemOrg();
    await expect(csv(['Name', 'a'], { upsert: 'Cod__c' })).rejects.toThrow(
      'there is no field "Cod__c" on Item__c',
    );
    expect((await csv(['Name', 'a'], { upsert: 'Name' })).errors).toEqual([
      'Item__c.csv: Name is neither an external Id nor unique, so --upsert cannot use it',
    ]);
    expect((await csv(['Name', 'a'], upsert)).errors).toEqual([
      'Item__c.csv: it has no column Code__c for --upsert to match by',
    ]);
  });
});

describe('an object that is not deployed', () => {
  it('refuses a plan, unless --ignore-unknown skips its step', async () => {
    const { sample, items } = await itemOrg();
    expect((await sample('plan.json', { object: undefined })).errors).toEqual([
      expect.stringContaining('plan.json line 1: there is no object "Absent__c"'),
    ]);
    expect((await sample('plan.json', { object: undefined, ignoreUnknown: true })).warnings).toEqual([
      'plan.json: left out the step for "Absent__c": there is no such object',
    ]);
    expect(await items('Name')).toEqual([['a']]);
  });

  it('is left out of a tree likewise, at the top or nested', async () => {
    const { org, items } = await itemOrg();
    const absent = { records: [{ attributes: { type: 'Absent__c' }, Name: 'x' }] };
    const nested = {
      'b.json': { records: [{ attributes: { type: 'Item__c' }, Name: 'a', Absents__r: absent }] },
    };
    expect((await loadFiles(org, nested)).errors).toEqual([
      'b.json line 3: Item__c has no children called "Absents__r". Deploy their object, or pass --ignore-unknown',
    ]);
    expect((await loadFiles(org, { 'a.json': absent, ...nested }, { ignoreUnknown: true })).warnings).toEqual(
      [
        'a.json: left out the records of "Absent__c", with those nested in them: there is no such object',
        'b.json: left out nested records: Item__c has no children called "Absents__r"',
      ],
    );
    expect(await items('Name')).toEqual([['a']]);
  });
});
