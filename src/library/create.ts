import { z } from 'zod';
import { awaitJob } from '../admin/jobs.ts';
import { startReasonRecalculation } from '../admin/recalculate.ts';
import { schemaFor } from '../graphql/schema.ts';
import { quote, RowcauseError } from '../model/errors.ts';
import { fold } from '../model/fold.ts';
import { isFinished } from '../model/job.ts';
import { Engine } from '../records/engine.ts';
import { adminSession, Session } from '../records/session.ts';
import { createAuthenticator } from '../server/authenticate.ts';
import { externalUrl, withSecret } from '../server/environment.ts';
import { createGateway } from '../server/gateway.ts';
import { createLogger } from '../server/log.ts';
import { settingsFromEnvironment } from '../server/settings.ts';
import { EmbeddedServer } from '../store/embedded/embedded-server.ts';
import { checked } from './arguments.ts';
import { extendedSchemas } from './extend-schema.ts';
import { Lifetime } from './lifetime.ts';
import { installCode, recalculationOf } from './managed-sharing.ts';
import { mount } from './mount.ts';
import { recordsFor } from './records.ts';
import type { Rowcause, RowcauseOptions } from './types/rowcause.ts';
import { createYogaPlugin } from './yoga-plugin.ts';

const OPTIONS = z
  .strictObject({
    databaseUrl: z.string().min(1),
    dataDir: z.string().min(1),
    env: z.unknown(),
    basePath: z
      .string()
      .regex(/^(\/[\w.~-]+)*$/, { error: 'must be a path such as /crm, with no slash at its end' }),
    worker: z.boolean(),
    extendSchema: z.function(),
    hooks: z.record(z.string(), z.function()),
    recalculations: z.record(z.string(), z.function()),
  } satisfies Record<keyof RowcauseOptions, unknown>)
  .partial();

/** Connects, installs or migrates the database, and starts the job worker. */
export async function createRowcause(options: RowcauseOptions = {}): Promise<Rowcause> {
  checked('options', OPTIONS, options);
  const { env = process.env, dataDir = '.rowcause', basePath = '', worker = true, extendSchema } = options;
  const settings = withSecret(settingsFromEnvironment(env), dataDir);
  const log = createLogger(settings.logLevel);
  const onError = (fault: unknown) => log.error({ fault }, 'background work failed');
  const lifetime = new Lifetime();

  try {
    let url = externalUrl({ DATABASE_URL: options.databaseUrl ?? env.DATABASE_URL });
    if (!url) {
      const embedded = await EmbeddedServer.join(dataDir, { onError });
      lifetime.onEnd(() => embedded.leave());
      url = embedded.url;
    }
    const engine = await Engine.open(url, settings, onError);
    lifetime.onEnd(() => engine.close());
    installCode(engine, options);
    const schemas = extendSchema ? extendedSchemas(extendSchema) : schemaFor;
    // A fault in the extension shows now, and not at the first request.
    if (extendSchema) schemas(engine.knownOrg);
    if (worker) await engine.startWorker();

    const { run } = lifetime;
    return {
      ...mount(createGateway(engine, settings, { log, basePath, schemaFor: schemas }), basePath, lifetime),
      yogaPlugin: () => createYogaPlugin(createAuthenticator(engine, settings), lifetime),
      as: (username) => run(async () => recordsFor(await sessionFor(engine, username), run)),
      asSystem: () => run(async () => recordsFor(await adminSession(engine), run, 'EVERYTHING')),
      recalculate: (reason) => run(() => recalculate(engine, reason, lifetime.signal)),
      close: () => lifetime.end(),
    };
  } catch (error) {
    await lifetime.end();
    throw error;
  }
}

async function sessionFor(engine: Engine, username: string): Promise<Session> {
  const org = await engine.currentOrg();
  const user = org.usersByName.get(fold(checked('username', z.string(), username)));
  if (!user?.active) throw new RowcauseError('UNAUTHENTICATED', `There is no active user ${quote(username)}`);
  return new Session(engine, org, user);
}

async function recalculate(
  engine: Engine,
  reason: string,
  signal: AbortSignal,
): ReturnType<Rowcause['recalculate']> {
  // Without its function, the job would wait for ever.
  recalculationOf(engine, reason);
  const session = await adminSession(engine);
  const { id } = await startReasonRecalculation(session, reason);
  const job = await awaitJob(session, id, { help: true, signal });
  if (job.state === 'Completed') return { added: job.rowsAdded, removed: job.rowsRemoved };
  throw isFinished(job)
    ? new RowcauseError(
        'JOB_FAILED',
        `The recalculation of ${reason} ended as ${job.state}${job.error ? `: ${job.error}` : ''}`,
      )
    : new RowcauseError(
        'UNAVAILABLE',
        `Rowcause was closed. The next worker with a function for ${reason} ends job ${id}`,
      );
}
