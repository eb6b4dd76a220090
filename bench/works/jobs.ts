import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, asking } from '../client.ts';
import { PAGE } from '../queries.ts';
import { type Finding, type Run, warm } from '../run.ts';
import { millisecondsOf, summarize } from '../statistics.ts';
import { whileDoing } from './bystander.ts';

const READER = 'user8';
const RULE = {
  object: 'Opportunity',
  name: 'Proposals',
  accessLevel: 'Read',
  criteria: { items: [{ field: 'StageName', operation: 'equals', value: 'Proposal' }] },
  sharedTo: { type: 'group', name: 'Group_1' },
};
/** A criteria key that no rule has. */
const KEY = 1_000_000 * 32 + 4;

/** Waits for every job, sweeps too. */
async function settle({ sql }: Run): Promise<void> {
  while ((await sql`select from rowcause.job where state in ('Queued', 'Running')`).length > 0)
    await sleep(20);
  assert.equal((await sql`select from rowcause.job where state = 'Failed'`).length, 0, 'A job failed');
}

async function applyRule(run: Run): Promise<void> {
  const create =
    'mutation ($input: CreateSharingRuleInput!) { createSharingRule(input: $input) { job { id } } }';
  await ask(run.rowcause, 'admin', create, { input: RULE });
  await settle(run);
}

async function removeRule(run: Run): Promise<void> {
  await ask(
    run.rowcause,
    'admin',
    'mutation { deleteSharingRule(object: "Opportunity", name: "Proposals") { __typename } }',
  );
  await settle(run);
  await run.sql`vacuum rowcause_share."Opportunity", rowcause_share."Account"`;
}

/** The rule's rows, on the records and their accounts, written straight into the same tables. */
async function bareInsert({ sql }: Run): Promise<number> {
  const matching = sql`from rowcause_record."Opportunity" o join rowcause_record."Account" a on a."Id" = o."AccountId"
                       where "StageName" = 'Proposal'`;
  const took = await millisecondsOf(() =>
    sql.begin((tx) => [
      tx`insert into rowcause_share."Opportunity" select seq, 0, ${KEY}, 2, 3, 3, 3, 3
         from rowcause_record."Opportunity" where "StageName" = 'Proposal'`,
      tx`insert into rowcause_share."Account" select a.seq, o.seq, ${KEY + 24}, 4, 1, 0, 0, 0 ${matching}`,
    ]),
  );
  await sql`delete from rowcause_share."Opportunity" where key = ${KEY}`;
  await sql`delete from rowcause_share."Account" where key = ${KEY + 24}`;
  await sql`vacuum rowcause_share."Opportunity", rowcause_share."Account"`;
  return took;
}

export async function* newRule(run: Run): AsyncGenerator<Finding> {
  const [ours, theirs, previews, widePreviews, quiet, busy]: number[][] = [[], [], [], [], [], []];
  const whatIf =
    'query ($input: CreateSharingRuleInput!) { whatIf(changes: [{ createSharingRule: $input }]) { summary } }';
  const preview = (input: object) => millisecondsOf(asking(run.rowcause, 'admin', whatIf, { input }));
  const read = asking(run.rowcause, READER, PAGE);
  await warm(run.rowcause, READER);
  for (let round = 0; round < run.rounds; round++) {
    theirs.push(await bareInsert(run));
    previews.push(await preview(RULE));
    widePreviews.push(await preview({ ...RULE, sharedTo: { type: 'allInternalUsers' } }));
    ours.push(await millisecondsOf(() => applyRule(run)));
    await removeRule(run);
    quiet.push(...(await whileDoing(() => sleep(run.effort.seconds * 1000), read)));
    busy.push(...(await whileDoing(() => applyRule(run), read)));
    await removeRule(run);
  }
  yield {
    work: 'new criteria rule',
    ours: summarize(ours),
    against: 'INSERT … SELECT',
    theirs: summarize(theirs),
  };
  for (const [work, times] of [
    ['preview of that rule', previews],
    ['preview of it for all users', widePreviews],
  ] as const) {
    yield { work, ours: summarize(times), against: 'applying it', theirs: summarize(ours) };
  }
  yield {
    work: 'reads during a new rule',
    ours: summarize(busy),
    against: 'no job',
    theirs: summarize(quiet),
  };
}

export async function* recalculation(run: Run): AsyncGenerator<Finding> {
  const took = await millisecondsOf(async () => {
    await ask(run.rowcause, 'admin', 'mutation { recalculateSharing(object: "Opportunity") { id } }');
    await settle(run);
  });
  yield { work: 'full recalculation', ours: summarize([took / 1000]), unit: 's' };
}
