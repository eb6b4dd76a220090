import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { changeOrg } from '../../../src/admin/change-org.ts';
import { exportOrg } from '../../../src/import/export/export.ts';
import { perform } from '../../properties/perform.ts';
import { Random, seeds } from '../../properties/random.ts';
import { randomChange } from '../../properties/random-change.ts';
import { namesOf, OBJECTS } from '../../properties/random-objects.ts';
import { randomWorld } from '../../properties/random-world.ts';
import { createOrg } from '../../support/org.ts';
import { temporaryFolder } from '../../support/process.ts';
import { folderOf, loadFiles, rows } from '../records/files.ts';
import { contentsOf, exported, restored } from './round-trip.ts';

it.each(seeds(2))('gives every user the same records, values and levels (seed %i)', async (seed) => {
  const random = new Random(seed);
  let world = randomWorld(random);
  const org = await createOrg(world);
  // Changes leave states behind that could not be written today, such as a share below a widened default.
  for (let step = 0; step < 12; step++) {
    const change = randomChange(random, world);
    if (!change) continue;
    await perform(org, change);
    world = change.world;
  }
  await org.settle();
  const copy = await restored(org);

  const records = OBJECTS.flatMap((object) => namesOf(world, object));
  for (const user of Object.keys(world.users)) {
    const seenIn = async (each) => {
      const lists = await Promise.all(OBJECTS.map((object) => each.as(user).sees(object)));
      return { user, lists, access: await each.as(user).access(...records) };
    };
    expect(await seenIn(copy)).toEqual(await seenIn(org));
  }
  expect(contentsOf(await exported(copy))).toEqual(contentsOf(await exported(org)));
  expect(await copy.differences()).toEqual([]);
});

it('keeps awkward text as text, and brings it back', async () => {
  const texts = [
    '=HYPERLINK("x")',
    "'=1",
    '+1 555',
    '#N/A',
    ' padded ',
    'two\r\nlines',
    'Total',
    '@Ref',
    '日本語 😀',
  ];
  const org = await createOrg({
    records: { Account: Object.fromEntries(texts.map((Name, n) => [`a${n}`, { Name }])) },
  });
  expect(readFileSync(join(await exported(org), 'data/Account.csv'), 'utf8')).toContain(
    `,"'=HYPERLINK(""x"")",`,
  );
  expect((await rows(await restored(org), 'Account', 'Name')).flat()).toEqual(texts);
});

it('keeps field definitions, blanks that have a default, and numbers that look like thousands', async () => {
  const fields = {
    Rate__c: { type: 'Percent', precision: 6, scale: 3, defaultValue: '12.5' },
    Note__c: { type: 'Text', length: 20, label: '<a> & \u0001', defaultValue: 'say "hi" \\', indexed: true },
    Size__c: { type: 'Picklist', values: ['S', 'M'], restricted: true, defaultValue: 'M' },
    No__c: { type: 'AutoNumber', displayFormat: 'N-{000}', startingNumber: 7 },
  };
  const org = await createOrg({
    objects: { Loan__c: { fields } },
    records: { Loan__c: { plain: {}, odd: { Rate__c: '1.234', Note__c: null, Size__c: null } } },
  });
  const copy = await restored(org);
  expect((await copy.engine.currentOrg()).metadata.object.get('Loan__c').fields).toEqual(
    Object.entries(fields).map(([name, field]) => ({ name, ...field })),
  );
  expect(await rows(copy, 'Loan__c', 'Rate__c Note__c Size__c No__c')).toEqual([
    [12.5, 'say "hi" \\', 'M', 'N-007'],
    [1.234, null, null, 'N-008'],
  ]);
});

it('keeps a share that a wider default has overtaken, with its expiry', async () => {
  const org = await createOrg({
    users: { ann: null },
    records: { Account: { acme: {} }, Case: { help: { AccountId: 'acme' } } },
    shares: [{ record: 'help', to: 'ann', expiresAt: '2999-01-01T00:00:00.000Z' }],
  });
  await org.add({ objects: { Case: 'Read' } });
  const copy = await restored(org);
  expect(await copy.as('ann').sees('Account')).toEqual(['acme']);
  expect(await rows(copy, 'CaseShare', 'RowCause ExpiresAt')).toContainEqual([
    'Manual',
    '2999-01-01T00:00:00.000Z',
  ]);
});

it('keeps values that a field no longer allows, which an ordinary load refuses', async () => {
  const org = await createOrg({
    objects: {
      Loan__c: { fields: { Size__c: 'Picklist', Note__c: 'Text', Code__c: 'Text', Sum__c: 'Number' } },
    },
    records: { Loan__c: { old: { Size__c: 'XXL', Code__c: 'ABCD', Sum__c: 1000 } } },
  });
  const fields = {
    Size__c: { type: 'Picklist', values: ['S'], restricted: true },
    Note__c: { type: 'Text', required: true, defaultValue: 'none' },
    Code__c: { type: 'Text', length: 3 },
    Sum__c: { type: 'Number', precision: 3, scale: 0 },
  };
  await org.add({ objects: { Loan__c: { fields } } });
  const copy = await restored(org);
  expect(await rows(copy, 'Loan__c', Object.keys(fields).join(' '))).toEqual([['XXL', null, 'ABCD', 1000]]);
  const { errors } = await loadFiles(copy, { 'Loan__c.csv': 'Size__c,Code__c,Sum__c\nXXL,ABCD,1000\n' });
  expect(errors).toHaveLength(3);
});

it('restores an org whose built-in administrator was retired', async () => {
  const org = await createOrg({ users: { root: { profile: 'Admin' } }, records: { Account: { acme: {} } } });
  expect(await org.as('root').update('admin', { IsActive: false })).toBe('ok');
  const copy = await restored(org);
  expect(await rows(copy, 'User', 'Username IsActive', 'root')).toEqual([
    ['admin', false],
    ['root', true],
  ]);
  expect(await copy.as('root').sees('Account')).toEqual(['acme']);
});

it('restores a new org, and a profile whose name is a path', async () => {
  const org = await createOrg();
  expect(await rows(await restored(org), 'User', 'Id')).toEqual([[org.id('admin')]]);

  const name = '../Sales: 100% é';
  const profile = { name, label: name, objects: {}, fields: {}, userPermissions: [], customPermissions: [] };
  await changeOrg(await org.admin.session(), () => ({
    metadata: (draft) => draft.profile.set(name, profile),
  }));
  expect((await (await restored(org)).engine.currentOrg()).metadata.profile.get(name)).toEqual(profile);
});

it('writes only into an empty folder, for an administrator, and leaves nothing when it is stopped', async () => {
  const org = await createOrg({ users: { ann: null } });
  const [admin, ann, folder] = [await org.admin.session(), await org.as('ann').session(), temporaryFolder()];
  await expect(exportOrg(admin, folderOf({ 'notes.txt': '' }))).rejects.toThrow('is not empty');
  await expect(exportOrg(ann, folder)).rejects.toMatchObject({ code: 'FORBIDDEN' });

  const stop = new AbortController();
  const onProgress = ({ label }) => label === 'Profile' && stop.abort('stop');
  await expect(exportOrg(admin, folder, { signal: stop.signal, onProgress })).rejects.toBe('stop');
  expect(readdirSync(folder)).toEqual([]);
});
