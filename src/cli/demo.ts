import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eq } from 'drizzle-orm';
import { deploy } from '../admin/deploy.ts';
import { readProject } from '../import/metadata/read-project.ts';
import { load } from '../import/records/load.ts';
import { RowcauseError } from '../model/errors.ts';
import { BUILT_IN_ADMIN, type Org, textOf, type User } from '../model/org.ts';
import type { Engine } from '../records/engine.ts';
import { adminSession } from '../records/session.ts';
import type { Settings } from '../server/settings.ts';
import { signToken } from '../server/tokens.ts';
import { writeAudit } from '../store/audit.ts';
import { lock } from '../store/locks.ts';
import { setupAudit } from '../store/schema.ts';
import { recordTable } from '../store/tables.ts';
import { formatTable, printNote } from './output.ts';

export interface Demo {
  readonly welcomeQuery: string;
  greeting(origin: string): string;
}

const PROJECT = fileURLToPath(new URL('../../examples/demo', import.meta.url));

/** Audited before anything is seeded, so that a later start knows the database for the example's. */
const CLAIM = {
  actor: BUILT_IN_ADMIN,
  action: 'seed',
  kind: 'demo',
  name: 'demo',
  before: null,
  after: null,
};

function loadedUsers(org: Org): User[] {
  return [...org.users.values()].filter(
    ({ type, username }) => type !== 'Guest' && username !== BUILT_IN_ADMIN,
  );
}

async function isEmpty({ db }: Engine, org: Org): Promise<boolean> {
  if (org.users.size > 1 || (await db.$count(setupAudit)) > 0) return false;
  const objects = [...org.objects.values()].filter(({ kind }) => kind === 'owned');
  const counts = await Promise.all(objects.map(({ name }) => db.$count(recordTable(name))));
  return counts.every((count) => count === 0);
}

/**
 * False if the database belongs to another org. A seeding that was cut off is simply run again: deploying twice
 * changes nothing, and the load is one transaction, so either its users are there or none of it is.
 */
async function seed(engine: Engine): Promise<boolean> {
  const session = await adminSession(engine);
  if ((await engine.db.$count(setupAudit, eq(setupAudit.kind, CLAIM.kind))) === 0) {
    if (!(await isEmpty(engine, session.org))) return false;
    await writeAudit(engine.db, [CLAIM]);
  }
  if (loadedUsers(session.org).length > 0) return true;
  printNote('Seeding the example org...');
  await deploy(session, await readProject(PROJECT, session.org.metadata), {});
  const [error] = (await load(await adminSession(engine), [join(PROJECT, 'data')])).errors;
  if (error)
    throw new RowcauseError('INVALID_FILE', `The example's ${error.file} did not load: ${error.message}`);
  return true;
}

export async function openDemo(engine: Engine, settings: Settings): Promise<Demo | undefined> {
  const isDemo = await engine.db.transaction(async (tx) => {
    await lock(tx, 'install', 'exclusive', CLAIM.kind);
    return seed(engine);
  });
  if (!isDemo) {
    printNote('The database already holds an org, so the example was not seeded.');
    return undefined;
  }
  const { org, viewer } = await adminSession(engine);
  const users = loadedUsers(org).map(({ username, values }) => ['', username, textOf(values, 'Title') ?? '']);
  const token = settings.jwtSecret && (await signToken(settings, viewer.user.username));
  const signedIn = (origin: string): string[] => [
    `GraphiQL, signed in, with a menu to run as each user:\n\n  ${origin}/graphql#token=${token}`,
    `The console, signed in as the administrator. Start here:\n\n  ${origin}/console#token=${token}`,
  ];
  return {
    welcomeQuery: await readFile(join(PROJECT, 'welcome.graphql'), 'utf8'),
    greeting: (origin) =>
      [
        `The example org's users:\n\n${formatTable(users)}`,
        `GraphQL, and GraphiQL as the guest: ${origin}/graphql`,
        ...(token ? signedIn(origin) : [`Console: ${origin}/console`]),
      ].join('\n\n'),
  };
}
