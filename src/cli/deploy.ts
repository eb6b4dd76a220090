import { deploy } from '../admin/deploy.ts';
import { readProject } from '../import/metadata/read-project.ts';
import { adminSession } from '../records/session.ts';
import { clearProgress, plural, printResult, printWarnings, showProgress } from './output.ts';
import { type CommonOptions, withRuntime } from './runtime.ts';

interface Options extends CommonOptions {
  readonly dryRun?: boolean;
  readonly strict?: boolean;
  readonly prune?: boolean;
}

export function run(dir: string, options: Options): Promise<void> {
  return withRuntime(options, async ({ engine }) => {
    const session = await adminSession(engine);
    const result = await deploy(session, await readProject(dir, session.org.metadata), {
      ...options,
      onProgress: ({ description, progress }) => showProgress(description, progress),
    });
    clearProgress();
    printWarnings(result.warnings);
    const counts = [
      plural(result.objects, 'object'),
      plural(result.roles, 'role'),
      plural(result.groups, 'group'),
      plural(result.sharingRules, 'sharing rule'),
      plural(result.restrictionRules, 'restriction rule'),
    ];
    printResult(options, result, `${options.dryRun ? 'Would deploy' : 'Deployed'} ${counts.join(', ')}`);
  });
}
