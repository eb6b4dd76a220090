import assert from 'node:assert/strict';
import { ask, asking } from '../client.ts';
import { PERSONAS } from '../personas.ts';
import type { Server } from '../processes.ts';
import * as queries from '../queries.ts';
import { type Finding, type Run, warm } from '../run.ts';
import { interleave } from '../statistics.ts';

interface Read {
  readonly work: string;
  readonly query: string;
  /** Its variables for one user of one server. */
  variables?(server: Server, username: string): Promise<object>;
}

const forServer = (run: Run, server: Server, query: string): string =>
  server === run.bare ? queries.forBare(query) : query;

/** The cursor before page 1,000, or before the last page of a user who has fewer. */
async function deepCursor(run: Run, server: Server, username: string): Promise<object> {
  const { Opportunity } = await ask(run.rowcause, server === run.bare ? 'admin' : username, queries.PAGE);
  let after: string | undefined;
  for (let left = Math.min(999 * 50, Opportunity.totalCount - 50); left > 0; left -= 2000) {
    const variables = { first: Math.min(left, 2000), after };
    after = (await ask(server, username, forServer(run, server, queries.PAGE), variables)).Opportunity
      .pageInfo.endCursor;
  }
  return { after };
}

async function someId({ rowcause }: Run, username: string): Promise<object> {
  return { id: (await ask(rowcause, username, queries.PAGE)).Opportunity.nodes[0]?.Id ?? '006000000000000' };
}

/** Cursors differ between contenders, and Bare has no count. */
function rowsIn(reply: string): unknown {
  return JSON.parse(reply, (key, value) => (key === 'endCursor' || key === 'totalCount' ? undefined : value));
}

async function* againstBare(run: Run, reads: readonly Read[]): AsyncGenerator<Finding> {
  for (const { work, query, variables } of reads) {
    const bare = asking(run.bare, 'admin', queries.forBare(query), await variables?.(run.bare, 'admin'));
    for (const { name, username } of PERSONAS) {
      const given = await variables?.(run.rowcause, username);
      await warm(run.rowcause, username, query, given);
      const [ours, uncached] = [run.rowcause, run.uncached].map((server) =>
        asking(server, username, query, given),
      );
      assert.deepEqual(
        JSON.parse(await ours()),
        JSON.parse(await uncached()),
        `${work}, ${name}: the cache changes the answer`,
      );
      if (username === 'admin')
        assert.deepEqual(rowsIn(await bare()), rowsIn(await ours()), `${work}: Bare differs`);
      // The first persona also warms up the code.
      const warmUp = run.effort.seconds * (name === PERSONAS[0].name ? 3 : 0.2);
      await interleave({ ours, bare }, { seconds: warmUp, least: 0 });
      const times = await interleave({ ours, bare }, run.effort);
      yield { work, persona: name, ours: times.ours, against: 'Bare', theirs: times.bare };
    }
  }
}

export function page(run: Run): AsyncGenerator<Finding> {
  return againstBare(run, [{ work: 'sorted page', query: queries.PAGE }]);
}

export function reads(run: Run): AsyncGenerator<Finding> {
  return againstBare(run, [
    { work: 'page with parents', query: queries.WITH_PARENTS },
    { work: 'accounts with children', query: queries.WITH_CHILDREN },
    {
      work: 'page 1,000',
      query: queries.PAGE,
      variables: (server, username) => deepCursor(run, server, username),
    },
    { work: 'record by Id', query: queries.BY_ID, variables: (_, username) => someId(run, username) },
  ]);
}

export function scans(run: Run): AsyncGenerator<Finding> {
  return againstBare(run, [
    { work: 'filtered count', query: queries.FILTERED_COUNT },
    { work: 'grouped aggregate', query: queries.GROUPED },
    { work: 'sort with no index', query: queries.UNINDEXED_SORT },
  ]);
}
