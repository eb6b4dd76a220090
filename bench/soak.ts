import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { EmbeddedServer } from '../src/store/embedded/embedded-server.ts';
import { ask } from './client.ts';
import { PERSONAS } from './personas.ts';
import { runCommand, type Server } from './processes.ts';
import { BY_ID, FILTERED_COUNT, GROUPED, PAGE, UPDATE, WITH_CHILDREN, WITH_PARENTS } from './queries.ts';
import { seeded } from './random.ts';
import { metricOf, NO_CACHE, startGateway, warm } from './run.ts';
import { moveUser } from './works/writes.ts';
import { openWorld } from './world/build.ts';
import { GROUPS, GUEST, INTEGRATION, REGIONS, ROLES, SORTS_LAST, userId } from './world/org.ts';
import { accountId, opportunityId, STAGES } from './world/records.ts';

const DATA = fileURLToPath(new URL('.data', import.meta.url));
const READERS = [
  ...PERSONAS.map(({ username }) => username),
  ...Array.from({ length: 30 }, (_, n) => `user${n * 67}`),
];
/** Has no role and is in no group, so no rule changes what they see. */
const OUTSIDER = SORTS_LAST;

/** Memory is flat if the last quarter's floor is within this of the second quarter's. The first is the warm-up. */
const ALLOWED_GROWTH = { factor: 1.15, megabytes: 20 };
const MEMORY = { heap: 'nodejs_heap_size_used_bytes', resident: 'process_resident_memory_bytes' };

const COLLECT_GARBAGE = `
  import { setFlagsFromString } from 'node:v8';
  import { runInNewContext } from 'node:vm';
  setFlagsFromString('--expose-gc');
  setInterval(runInNewContext('gc'), 5000).unref();`;

/** A cache that is soon full, and regular collections, so that what grows is a leak. */
const SOAKED = {
  ROWCAUSE_CACHE_BYTES: String(16 * 2 ** 20),
  NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(COLLECT_GARBAGE)}`,
};

const { seconds, size } = new Command('npm run soak --')
  .description('Reads, writes and changes rules on two gateways, on DATABASE_URL or an embedded PostgreSQL.')
  .option('--seconds <seconds>', 'to run for', Number, 600)
  .option('--size <opportunities>', 'of the world', Number, 20_000)
  .parse()
  .opts<{ seconds: number; size: number }>();

const random = seeded(3);

/** One piece of a client's work. It is given the two gateways in either order. */
type Step = (here: Server, there: Server) => Promise<unknown>;

async function write(
  gateway: Server,
  username: string,
  mutation: string,
  variables?: object,
): Promise<string[]> {
  const [results] = Object.values<{ success: boolean; id: string }[]>(
    await ask(gateway, username, mutation, variables),
  );
  assert.ok(
    results.every(({ success }) => success),
    `${username} was refused ${mutation}`,
  );
  return results.map(({ id }) => id);
}

const read: Step = (gateway) => {
  const username = random.of(READERS);
  const query =
    username === GUEST ? PAGE : random.of([PAGE, WITH_PARENTS, WITH_CHILDREN, FILTERED_COUNT, GROUPED]);
  return ask(gateway, username, query);
};

const update: Step = (gateway) =>
  write(gateway, 'admin', UPDATE, {
    id: opportunityId(random.below(size)),
    region: random.of(REGIONS),
    amount: random.below(5_000_000),
  });

/** A record is made, shared, unshared and deleted, and the other gateway must know at once. */
const lifeOfRecord: Step = async (here, there) => {
  const record = `Name: "Soak", StageName: "New", CloseDate: "2024-01-31", AccountId: "${accountId(1 + random.below(99))}"`;
  const owner = `OwnerId: "${userId(INTEGRATION)}"`;
  const [id] = await write(
    here,
    'admin',
    `mutation { insertOpportunity(records: [{ ${record}, ${owner} }]) { success id } }`,
  );
  const isSeen = async () => (await ask(there, OUTSIDER, BY_ID, { id })).node !== null;
  const wasSeen = await isSeen();
  const grant = `OpportunityId: "${id}", UserOrGroupId: "${userId(OUTSIDER)}", OpportunityAccessLevel: "Read"`;
  const [share] = await write(
    here,
    'admin',
    `mutation { insertOpportunityShare(records: [{ ${grant} }]) { success id } }`,
  );
  assert.equal(await isSeen(), true, 'A grant was missed');
  await write(here, 'admin', `mutation { deleteOpportunityShare(ids: ["${share}"]) { success } }`);
  assert.equal(await isSeen(), wasSeen, 'A revocation was missed');
  await write(here, INTEGRATION, `mutation { deleteOpportunity(ids: ["${id}"]) { success } }`);
};

/** A rule is made, given other criteria and deleted, and a user moves to another role. */
const lifeOfRule: Step = async (here, there) => {
  const rule = 'object: "Opportunity", name: "Soak"';
  const criteria = () =>
    `criteria: { items: [{ field: "StageName", operation: equals, value: "${random.of(STAGES)}" }] }`;
  const target = `accessLevel: Read, sharedTo: { type: group, name: "Group_${random.below(GROUPS)}" }`;
  for (const edit of [
    `createSharingRule(input: { ${rule}, ${criteria()}, ${target} })`,
    `updateSharingRule(input: { ${rule}, ${criteria()} })`,
  ]) {
    const { job } = (await ask(here, 'admin', `mutation { edit: ${edit} { job { id } } }`)).edit;
    const ended =
      job && (await ask(there, 'admin', `{ awaitJob(id: "${job.id}", timeoutSeconds: 120) { state } }`));
    if (ended) assert.equal(ended.awaitJob.state, 'Completed');
  }
  await ask(there, 'admin', `mutation { deleteSharingRule(${rule}) { __typename } }`);
  await moveUser(here, INTEGRATION, random.below(ROLES));
  await sleep(2000);
};

/** Runs the clients until the time is up or one fails, and gives the memory that was sampled meanwhile. */
async function soak(gateways: Server[]): Promise<Map<string, number[]>> {
  const samples = new Map<string, number[]>();
  const sample: Step = async () => {
    for (const [index, gateway] of gateways.entries()) {
      for (const [kind, metric] of Object.entries(MEMORY)) {
        const name = `Gateway ${index + 1}, ${kind}`;
        samples.set(name, [...(samples.get(name) ?? []), (await metricOf(gateway, metric)) / 2 ** 20]);
      }
    }
    await sleep(500);
  };

  let deadline = Date.now() + seconds * 1000;
  const counts = new Map<string, number>();
  const clients = [read, read, read, read, update, update, lifeOfRecord, lifeOfRule, sample].map(
    async (step) => {
      while (Date.now() < deadline) {
        const first = random.below(2);
        await step(gateways[first], gateways[1 - first]);
        counts.set(step.name, (counts.get(step.name) ?? 0) + 1);
      }
    },
  );
  await Promise.all(clients).finally(() => {
    deadline = 0;
  });
  console.log([...counts].map(([name, count]) => `${name}: ${count}`).join(', '));
  return samples;
}

/** The floor, since what lies above it is garbage that has not been collected yet. */
function checkMemory(samples: Map<string, number[]>): void {
  const grown = [...samples].filter(([name, megabytes]) => {
    const quarter = megabytes.length / 4;
    const floors = [0, 1, 2, 3].map((n) => Math.min(...megabytes.slice(n * quarter, (n + 1) * quarter)));
    console.log(`${name}: ${floors.map(Math.round).join(', ')} MB at least, by quarter`);
    return floors[3] > floors[1] * ALLOWED_GROWTH.factor + ALLOWED_GROWTH.megabytes;
  });
  assert.deepEqual(
    grown.map(([name]) => name),
    [],
    'Memory grew',
  );
}

async function checkGateway(gateway: Server, uncached: Server): Promise<void> {
  assert.equal(await metricOf(gateway, 'rowcause_background_faults_total'), 0, 'Background work failed');
  assert.equal(await metricOf(gateway, 'rowcause_jobs{state="Failed"}'), 0, 'A job failed');
  for (const username of READERS) {
    const [ours, theirs] = await Promise.all([gateway, uncached].map((each) => ask(each, username, PAGE)));
    assert.deepEqual(ours, theirs, `The cache is wrong for ${username}`);
  }
}

mkdirSync(DATA, { recursive: true });
const embedded = process.env.DATABASE_URL ? undefined : await EmbeddedServer.join(DATA);
const servers: Server[] = [];
try {
  const world = await openWorld(embedded?.url ?? process.env.DATABASE_URL ?? '', size, {
    keep: false,
    withCopy: false,
  });
  while (servers.length < 2) servers.push(await startGateway(world, SOAKED));
  const gateways = [...servers];
  for (const username of READERS) await Promise.all(gateways.map((gateway) => warm(gateway, username)));
  const samples = await soak(gateways);

  const uncached = await startGateway(world, NO_CACHE);
  servers.push(uncached);
  for (const gateway of gateways) await checkGateway(gateway, uncached);
  await runCommand(['verify'], world.url);
  checkMemory(samples);
  console.log(`No error in ${seconds} s, flat memory, and no difference in the share tables`);
} finally {
  await Promise.all(servers.map((server) => server.stop()));
  await embedded?.leave();
}
