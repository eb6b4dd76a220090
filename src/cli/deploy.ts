import { deploy } from '../admin/deploy.ts';
import { type Impact, nameOfField } from '../admin/what-if/impact.ts';
import { count, plural } from '../admin/words.ts';
import { readProject } from '../import/metadata/read-project.ts';
import { adminSession } from '../records/session.ts';
import { clearProgress, printNote, printResult, printWarnings, showProgress } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';
import { formatTree } from './tree.ts';

interface Options extends CommonOptions {
  readonly dryRun?: boolean;
  readonly failOnWiden?: boolean;
  readonly strict?: boolean;
  readonly prune?: boolean;
}

export function run(dir: string, options: Options): Promise<void> {
  return withRuntime(options, async ({ engine }) => {
    const session = await adminSession(engine);
    const project = await readProject(dir, session.org.metadata);
    const result = await deploy(session, project, {
      ...options,
      onProgress: ({ description, progress }) => showProgress(description, progress),
    });
    clearProgress();
    printWarnings(result.warnings);
    for (const note of project.notes) printNote(`note: ${note}`);
    const counts = [
      plural(result.objects, 'object'),
      plural(result.roles, 'role'),
      plural(result.groups, 'group'),
      plural(result.sharingRules, 'sharing rule'),
      plural(result.restrictionRules, 'restriction rule'),
    ];
    const impact = result.impact && abridge(result.impact);
    const text = impact
      ? `Would deploy ${counts.join(', ')}\n${describe(impact)}`
      : `Deployed ${counts.join(', ')}`;
    for (const warning of impact?.warnings ?? []) printNote(`warning: ${warning}`);
    printResult(options, { ...result, notes: project.notes, impact }, text);
    if (options.failOnWiden && impact?.widens) {
      printNote('error: this deploy would widen access');
      process.exitCode = 1;
    }
  });
}

const USERS_SHOWN = 10;

function abridge(impact: Impact): Impact {
  return {
    ...impact,
    changes: impact.changes.map((each) => ({ ...each, users: each.users.slice(0, USERS_SHOWN) })),
  };
}

function describe({ summary, changes, fieldChanges }: Impact): string {
  const some = (names: readonly string[], total: number): string =>
    names.join(', ') + (total > names.length ? ` and ${count(total - names.length)} more` : '');
  const branches = changes.map(({ object, from, to, userCount, recordCount, users, sampleRecords }) => ({
    text: `${object}, ${from} to ${to}: ${plural(userCount, 'user')} on ${plural(recordCount, 'record')}`,
    branches: [
      {
        text: some(
          users.map(({ user }) => user.username),
          userCount,
        ),
      },
      {
        text: some(
          sampleRecords.map(({ id, name }) => name ?? id),
          recordCount,
        ),
      },
    ],
  }));
  const fields = fieldChanges.map((change) => {
    const { from, to, userCount, sampleUsers } = change;
    const names = sampleUsers.map(({ username }) => username);
    return {
      text: `${nameOfField(change)}, ${from} to ${to}: ${plural(userCount, 'user')}`,
      branches: [{ text: some(names, userCount) }],
    };
  });
  return formatTree({ text: summary, branches: [...branches, ...fields] });
}
