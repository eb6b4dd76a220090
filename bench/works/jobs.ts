import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, asking } from '../client.ts';
import { PERSONAS } from '../personas.ts';
import { PAGE } from '../queries.ts';
import { type Finding, type Run, warm } from '../run.ts';
import { millisecondsOf, summarize } from '../statistics.ts';
import { whileDoing } from './bystander.ts';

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

/** Gives the job's Id. */
async function applyRule(run: Run): Promise<string> {
  const create =
    'mutation ($input: CreateSharingRuleInput!) { createSharingRule(input: $input) { job { id } } }';
  const { createSharingRule } = await ask(run.rowcause, 'admin', create, { input: RULE });
  await settle(run);
  return createSharingRule.job.id;
}

/** Takes out the rule and the bare rows, whichever are there. */
async function tidy(run: Run): Promise<void> {
  const { sql, rowcause } = run;
  await settle(run);
  if ((await sql`select from rowcause.component where name = 'Opportunity.Proposals'`).length > 0) {
    const remove = 'mutation { deleteSharingRule(object: "Opportunity", name: "Proposals") { __typename } }';
    await ask(rowcause, 'admin', remove);
    await settle(run);
  }
  await sql`delete from rowcause_share."Opportunity" where key = ${KEY}`;
  await sql`delete from rowcause_share."Account" where key = ${KEY + 24}`;
  await sql`vacuum rowcause_share."Opportunity", rowcause_share."Account"`;
}

/** Writes the rule's rows, on the records and their accounts, straight into the same tables, and counts them. */
async function bareInsert({ sql }: Run): Promise<number> {
  const [own, implicit] = await sql.begin((tx) => [
    tx`insert into rowcause_share."Opportunity" select seq, 0, ${KEY}, 2, 3, 3, 3, 3
       from rowcause_record."Opportunity" where "StageName" = 'Proposal'`,
    tx`insert into rowcause_share."Account" select a.seq, o.seq, ${KEY + 24}, 4, 1, 0, 0, 0
       from rowcause_record."Opportunity" o join rowcause_record."Account" a on a."Id" = o."AccountId"
       where "StageName" = 'Proposal'`,
  ]);
  return own.count + implicit.count;
}

export async function* newRule(run: Run): AsyncGenerator<Finding> {
  const [ours, theirs, previews, widePreviews]: number[][] = [[], [], [], []];
  const whatIf =
    'query ($input: CreateSharingRuleInput!) { whatIf(changes: [{ createSharingRule: $input }]) { summary } }';
  const preview = (input: object) => millisecondsOf(asking(run.rowcause, 'admin', whatIf, { input }));
  await tidy(run);
  for (let round = 0; round < run.rounds; round++) {
    let [rows, job] = [0, ''];
    theirs.push(await millisecondsOf(async () => (rows = await bareInsert(run))));
    await tidy(run);
    previews.push(await preview(RULE));
    widePreviews.push(await preview({ ...RULE, sharedTo: { type: 'allInternalUsers' } }));
    ours.push(await millisecondsOf(async () => (job = await applyRule(run))));
    const [{ added }] = await run.sql`select rows_added::int as added from rowcause.job where id = ${job}`;
    assert.equal(added, rows, 'The job wrote other rows than the bare insert');
    await tidy(run);
  }
  const applying = summarize(ours);
  yield { work: 'new criteria rule', ours: applying, against: 'INSERT … SELECT', theirs: summarize(theirs) };
  yield { work: 'preview of that rule', ours: summarize(previews), against: 'applying it', theirs: applying };
  yield {
    work: 'preview of it for all users',
    ours: summarize(widePreviews),
    against: 'applying it',
    theirs: applying,
  };
  yield* readsDuringRule(run);
}

/** The personas ask in turn. */
async function* readsDuringRule(run: Run): AsyncGenerator<Finding> {
  const reads = PERSONAS.map(({ username }) => asking(run.rowcause, username, PAGE));
  const [quiet, busy] = [0, 1].map(() => PERSONAS.map((): number[] => []));
  const during = async (work: () => Promise<unknown>, samples: number[][]): Promise<void> => {
    let turn = 0;
    const times = await whileDoing(work, () => reads[turn++ % reads.length]());
    for (const [index, time] of times.entries()) samples[index % reads.length].push(time);
  };
  for (let round = 0; round < run.rounds; round++) {
    for (const { username } of PERSONAS) await warm(run.rowcause, username);
    await during(() => sleep(run.effort.seconds * 2000), quiet);
    await during(() => applyRule(run), busy);
    await tidy(run);
  }
  for (const [index, { name: persona }] of PERSONAS.entries()) {
    if (busy[index].length === 0 || quiet[index].length === 0) continue;
    const [ours, theirs] = [summarize(busy[index]), summarize(quiet[index])];
    yield { work: 'reads during a new rule', persona, ours, against: 'no job', theirs };
  }
}

export async function* recalculation(run: Run): AsyncGenerator<Finding> {
  const took = await millisecondsOf(async () => {
    await ask(run.rowcause, 'admin', 'mutation { recalculateSharing(object: "Opportunity") { id } }');
    await settle(run);
  });
  yield { work: 'full recalculation', ours: summarize([took / 1000]), unit: 's' };
}
