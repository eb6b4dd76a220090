import { RowcauseError } from '../model/errors.ts';
import type { Job } from '../model/job.ts';
import type { Org } from '../model/org.ts';
import type { Project, Warning } from '../model/project.ts';
import { noteNamedRecords } from '../recalc/named-records.ts';
import { saveRecords } from '../records/save.ts';
import { requireAdmin, type Session } from '../records/session.ts';
import { inTransaction, type Writer } from '../records/writer.ts';
import type { Db } from '../store/database.ts';
import { editMetadata, editRules } from './change-org.ts';
import { type DeployPlan, type PlanOptions, planDeploy } from './deploy/plan.ts';
import { awaitJob } from './jobs.ts';
import { lockAsAdmin } from './metadata.ts';
import type { Impact } from './what-if/impact.ts';
import { measureImpact } from './what-if/what-if.ts';

export interface DeployOptions extends PlanOptions {
  /** Checks the project against the org, works out who would gain and lose access, and writes nothing. */
  readonly dryRun?: boolean;
  readonly onProgress?: (job: Job) => void;
}

/** The counts are of what the project has, whether or not it was new. */
export interface DeployResult {
  readonly objects: number;
  readonly roles: number;
  readonly groups: number;
  readonly sharingRules: number;
  readonly restrictionRules: number;
  readonly warnings: readonly Warning[];
  /** Of a dry run. */
  readonly impact?: Impact;
}

/** Applies a project in one transaction, and returns once its rules are in force. */
export async function deploy(
  session: Session,
  project: Project,
  options: DeployOptions = {},
): Promise<DeployResult> {
  requireAdmin(session);
  const outcome = options.dryRun
    ? await rehearse(session, project, options)
    : { warnings: (await applyAndWait(session, project, options)).warnings };
  return {
    objects: project.objects.length,
    roles: project.roles.length,
    groups: project.groups.length,
    sharingRules: project.sharingRules.length,
    restrictionRules: project.restrictionRules.length,
    ...outcome,
  };
}

/** Plans a deploy, once it is known which of the records that the project's rules name the org has. */
async function planIn(
  { engine }: Session,
  db: Db,
  org: Org,
  project: Project,
  options: PlanOptions,
): Promise<DeployPlan> {
  const rules = [...project.sharingRules, ...project.restrictionRules, ...project.territoryRules];
  const coming = rules.map(({ definition }) => definition);
  const metadata = await noteNamedRecords(db, org, org.metadata, coming);
  return planDeploy({ ...org, metadata }, project, engine.settings, options);
}

function rehearse(
  session: Session,
  project: Project,
  options: PlanOptions,
): Promise<Pick<DeployResult, 'warnings' | 'impact'>> {
  return session.readSnapshot(async ({ db, viewer: { org } }) => {
    const { warnings, outcome } = await planIn(session, db, org, project, options);
    return { warnings, impact: await measureImpact({ db, org }, outcome) };
  });
}

async function applyAndWait(session: Session, project: Project, options: DeployOptions): Promise<DeployPlan> {
  const { plan, jobs } = await inTransaction(session, async (writer) => {
    await lockAsAdmin(writer);
    const plan = await planIn(session, writer.tx, writer.org, project, options);
    await apply(writer, plan);
    // A deploy that was interrupted while it waited has left its rules pending.
    const pending = [...writer.org.metadata.pendingRule.values()].map(({ job }) => job);
    return { plan, jobs: new Set([...writer.jobs, ...pending]) };
  });
  for (const id of jobs) {
    const job = await awaitJob(session, id, { help: true, onProgress: options.onProgress });
    if (job.state !== 'Failed' && job.state !== 'Cancelled') continue;
    throw new RowcauseError(
      'JOB_FAILED',
      `the metadata is deployed, but job ${id} (${job.description}) did not finish: ${job.error ?? 'it was cancelled'}`,
    );
  }
  return plan;
}

async function apply(writer: Writer, { metadata, steps, rules }: DeployPlan): Promise<void> {
  await editMetadata(writer, metadata);
  for (const { object, records } of steps) {
    const inputs = records.map(({ id, values }) => ({ ...values, Id: id }));
    const results = await saveRecords(writer, {
      object,
      operation: 'load',
      records: inputs,
      allOrNone: false,
    });
    for (const [index, { place }] of records.entries()) {
      const [error] = results[index]?.errors ?? [];
      if (error) throw new RowcauseError('INVALID_METADATA', `${place}: ${error.message}`);
    }
  }
  await editRules(writer, rules);
}
