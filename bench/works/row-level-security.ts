import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { asking } from '../client.ts';
import { PERSONAS } from '../personas.ts';
import { PAGE, POSTGRAPHILE_PAGE } from '../queries.ts';
import { type Finding, type Run, startContender, warm } from '../run.ts';
import { interleave, type Summary, summarize } from '../statistics.ts';

function listIn(reply: string): { totalCount: number; ids: string[] } {
  const { totalCount, nodes } = JSON.parse(reply).data.Opportunity;
  return { totalCount, ids: nodes.map(({ Id }: { Id: string }) => Id) };
}

/** The sorted page with its count, from all who enforce: they must agree, and then they are timed. */
export async function* rowLevelSecurity(run: Run): AsyncGenerator<Finding> {
  const { world, sql } = run;
  await sql.begin(async (tx) => {
    await tx.unsafe(readFileSync(new URL('../postgraphile/policies.sql', import.meta.url), 'utf8'));
    for (const { username } of PERSONAS) await tx`call rls.hold(${username})`;
    await tx`analyze rls.subtree, rls.member, rls.rule, rls.held`;
  });
  const shared = await startContender(world, 'postgraphile/server', 'rls_shared');
  const live = await startContender(world, 'postgraphile/server', 'rls_live');
  const worst = new Map<string, Summary>();
  try {
    for (const { name: persona, username } of PERSONAS) {
      await warm(run.rowcause, username);
      const contenders = {
        Rowcause: asking(run.rowcause, username, PAGE),
        'Rowcause, no cache': asking(run.uncached, username, PAGE),
        'policy on a share table': asking(shared, username, POSTGRAPHILE_PAGE),
        'live policy': asking(live, username, POSTGRAPHILE_PAGE),
      };
      const expected = listIn(await contenders.Rowcause());
      for (const [name, send] of Object.entries(contenders)) {
        assert.deepEqual(listIn(await send()), expected, `${name} gives ${persona} other rows`);
      }
      yield {
        work: 'visible',
        persona,
        ours: summarize([(100 * expected.totalCount) / world.size]),
        unit: '%',
      };
      const times = await interleave(contenders, { ...run.effort, least: Math.min(3, run.effort.least) });
      for (const [name, time] of Object.entries(times))
        if (time.median > (worst.get(name)?.median ?? 0)) worst.set(name, time);
      const { Rowcause: ours, ...others } = times;
      for (const [against, theirs] of Object.entries(others)) {
        yield { work: 'sorted page, among slow contenders', persona, ours, against, theirs };
      }
    }
    const [[, ours], , ...policies] = worst;
    const [[against, theirs]] = policies.sort(([, one], [, other]) => one.median - other.median);
    yield { work: 'sorted page, worst persona of each', ours, against, theirs };
  } finally {
    await Promise.all([shared.stop(), live.stop()]);
    await sql`alter table rowcause_record."Opportunity" disable row level security`;
    await sql`drop schema rls cascade`;
  }
}
