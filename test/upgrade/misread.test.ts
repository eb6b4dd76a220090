// The dump is of what the release of format 1 made of `misread/`: deployed and loaded, and then, with no worker, given
// the rule Contract.Pending, `ContractTerm notEqual 12.0`. There bob reads every record but two contracts.
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { deployFolder } from '../admin/deploy/deploying.ts';
import { findingsOf } from '../explain/asking.ts';
import { rows } from '../import/records/files.ts';
import { openDump } from './dumps.ts';

const DUMP = new URL('format-1.misread.sql.gz', import.meta.url);
const OBJECTS = {
  Account: 'Name',
  Contract: 'Name',
  Deal__c: 'Name',
  Event: 'Subject',
  Ledger__c: 'Name',
  Memo__c: 'Name',
};

async function seenBy(org, user: string) {
  const lists = await Promise.all(
    Object.entries(OBJECTS).map(([object, name]) => rows(org, object, name, user)),
  );
  return lists.flat(2);
}

test('an upgrade takes away what format 1 gave by mistake, says so, and loses no value', async () => {
  const org = await openDump(DUMP);
  const left = ['standup', 'lunch', 'open'];
  expect(await seenBy(org, 'bob')).toEqual(left);
  expect(await seenBy(org, 'admin')).toHaveLength(13);
  expect(await rows(org, 'Event', 'IsPrivate')).toEqual([[true], [false], [false]]);

  const untyped = 'the type of ContractTerm is not known, so it can be tested only for blank';
  expect(await findingsOf(org, 'NarrowedByUpgrade')).toEqual([
    expect.stringMatching(
      /^The deployed Standard profile no longer opens the objects that it does not list: .*Ledger__c/,
    ),
    'Events that have IsPrivate (1) are now for their owners, View All Data and Modify All Data alone.',
    `The rule Contract.Long_Term no longer grants anything: ${untyped}.`,
    'The rule Deal__c.Not_Anns no longer grants anything: OwnerId is compared by Id, and "Ann One" is not an Id of User or Group.',
    'The rule Event.Open no longer grants anything: it read IsPrivate as text.',
    `The rule Contract.Pending no longer grants anything: ${untyped}.`,
    expect.stringContaining('territor'),
  ]);
  expect(await findingsOf(org, 'UnevaluableRestriction')).toHaveLength(1);

  await org.engine.startWorker();
  await org.settle();
  expect(await seenBy(org, 'bob')).toEqual(left);
  expect(await org.differences()).toEqual([]);

  await deployFolder(org, fileURLToPath(new URL('misread', import.meta.url)));
  expect((await rows(org, 'Contract', 'ContractTerm')).flat()).toEqual([3, 6, 12, 36, 120]);
  expect((await rows(org, 'Contract', 'ContractTerm', 'bob')).flat()).toEqual([3, 6, 36, 120]);
});

test.each([
  ["'true'", 'IsPrivate = false', ['standup'], ['standup']],
  ['null', 'IsPrivate = false', ['standup'], []],
  ["'true'", "IsPrivate = 'N'", [], []],
])('with %s stored, a restriction by %s, which kept %j, keeps %j', async (lunch, recordFilter, _, kept) => {
  const rule = { name: 'Open', label: 'Open', object: 'Event', active: true, enforcementType: 'Restrict' };
  const definition = JSON.stringify({ ...rule, userCriteria: '$User.IsActive = true', recordFilter });
  const org = await openDump(
    DUMP,
    `update rowcause_record."Event" set "IsPrivate" = ${lunch} where "Subject" = 'lunch';
     insert into rowcause.component (kind, name, definition) values ('restrictionRule', 'Open', $$${definition}$$)`,
  );
  expect((await rows(org, 'Event', 'Subject', 'bob')).flat()).toEqual(kept);
  const closed = (await findingsOf(org, 'NarrowedByUpgrade')).filter((message) =>
    message.includes(recordFilter),
  );
  expect(closed).toHaveLength(kept.length > 0 ? 0 : 1);
});
