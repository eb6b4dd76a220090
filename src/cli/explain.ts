import { type Explanation, explain } from '../admin/explain/explain.ts';
import type { Path } from '../admin/explain/paths.ts';
import { quote, RowcauseError } from '../model/errors.ts';
import { adminSession } from '../records/session.ts';
import { printResult } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';
import { formatTree, type Tree } from './tree.ts';

export function run(user: string, recordId: string, options: CommonOptions): Promise<void> {
  return withRuntime(options, async ({ engine }) => {
    const explanation = await explain(await adminSession(engine), recordId, user);
    if (explanation.object === null)
      throw new RowcauseError('NOT_FOUND', `There is no record ${quote(recordId)}`);
    printResult(options, explanation, formatTree(treeOf(explanation)));
  });
}

function treeOf({ user, level, object, recordName, summary, paths, misses }: Explanation): Tree {
  const verdict = level === 'None' ? 'cannot see' : `has ${level} on`;
  const nearest = { text: 'Nearest misses', branches: misses.map(({ sentence }) => ({ text: sentence })) };
  return {
    text: paths.length > 0 ? `${user?.name} ${verdict} ${recordName} (${object}).` : summary,
    branches: [...paths.map(branchOf), ...(misses.length > 0 ? [nearest] : [])],
  };
}

function branchOf({ cause, level, grantedLevel, steps, limits }: Path): Tree {
  return {
    text: `${cause}: ${grantedLevel}${level === grantedLevel ? '' : `, cut to ${level}`}`,
    branches: [...steps, ...limits].map(({ text }) => ({ text })),
  };
}
