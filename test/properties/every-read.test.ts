import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { schemaFor } from '../../src/graphql/schema.ts';
import { recordsFor } from '../../src/library/records.ts';
import { Reference } from '../reference/reference.ts';
import { serveRest } from '../rest/client.ts';
import { openOrg, type TestOrg } from '../support/org.ts';
import { expectSameLists, viewers } from './agreement.ts';
import { Random, seeds } from './random.ts';
import { randomWorld } from './random-world.ts';
import { GRAPHQL_READS } from './read-apis/graphql.ts';
import { LIBRARY_READS } from './read-apis/library.ts';
import { REST_READS } from './read-apis/rest.ts';

/** Every way to read records or to ask who may. */
const READ_APIS = { ...GRAPHQL_READS, ...REST_READS, ...LIBRARY_READS };

/** The fields of `Query` that tell of the org or the caller, and not of who has which records. */
const ABOUT_THE_ORG = `auditTrail awaitJob healthReport job jobs me mutingPermissionSets objects permissionSetGroups
  permissionSets profiles restrictionRules sharingRules territoryRules verifySharing`;

const USERS_A_SEED = 6;

describe.each(seeds(1))('SEED=%i', (seed) => {
  const world = randomWorld(new Random(seed));
  world.objects.Project__c.fields.Key__c = { type: 'Text', unique: true };
  for (const [name, values] of Object.entries(world.records.Project__c)) values.Key__c = name;
  const reference = new Reference(world);
  let org: TestOrg;
  beforeAll(async () => {
    org = await openOrg(world);
  });
  afterAll(() => org.close());

  test.each(Object.entries(READ_APIS))('%s: as the reference says, cold and warm', async (name, read) => {
    const random = new Random(`${seed} ${name}`);
    const users = random.shuffled(viewers(world)).slice(0, USERS_A_SEED);
    const gateway = await org.gateway();
    const faces = { org: gateway, rest: await serveRest(gateway) };
    const askAll = async (when: string) => {
      for (const user of users) {
        await read({ ...faces, reference, random, user }).catch((error) => {
          error.message = `${when}, as ${user}: ${error.message}`;
          throw error;
        });
      }
    };

    // The first user meets an empty cache, and the others one that is filling.
    await askAll('cold');
    for (const user of users) await expectSameLists(gateway, reference, user, 'warming');
    await gateway.engine.sets.settled();
    expect(gateway.engine.sets.stats().loads).toBeGreaterThan(0);
    await askAll('warm');
    await gateway.engine.close();
  });

  test('no read of the library is left out', async () => {
    const { user, insert, update, upsert, delete: _, ...reads } = recordsFor(await org.admin.session());
    expect(Object.keys(reads).sort()).toEqual(['access', 'all', 'count', 'get', 'list', 'withVisible']);
  });

  test('no field of Query is left out', async () => {
    const current = await org.engine.currentOrg();
    const fields = Object.keys(schemaFor(current).getQueryType().getFields());
    expect(fields.filter((name) => !current.objects.has(name) && !(name in READ_APIS)).sort()).toEqual(
      ABOUT_THE_ORG.split(/\s+/).sort(),
    );
  });
});
