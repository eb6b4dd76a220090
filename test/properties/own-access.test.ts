import { expect, test } from 'vitest';
import { embed } from '../library/embed.ts';
import { isAtLeast } from '../reference/reference.ts';
import type { World } from '../reference/world.ts';
import { serveRest } from '../rest/client.ts';
import { createOrg, type TestOrg } from '../support/org.ts';
import { ATTEMPTS, type Write } from './attempts.ts';
import { Random, seeds } from './random.ts';
import { activeUsers, namesOf, OBJECTS, OWNED } from './random-objects.ts';
import { randomWorld } from './random-world.ts';

const MODIFY_ALL = ['read', 'edit', 'delete', 'viewAll', 'modifyAll'];

/**
 * The law excepts what an administrator's rule gives, so this world has no rule that a record's values can satisfy.
 * Some users have Modify All on one object, which must not lead to another.
 */
function worldWithoutRules(random: Random): World {
  const world = { ...randomWorld(random), rules: {}, territoryRules: {}, restrictions: {} };
  for (const [index, user] of random.shuffled(activeUsers(world)).slice(0, OWNED.length).entries()) {
    world.permissionSets[`All${index}`] = { objects: { [OWNED[index]]: MODIFY_ALL } };
    world.users[user].assigned.push(`All${index}`);
  }
  return world;
}

/** Each API's way to make a write, which gives whether it was saved. */
async function apisOf(org: TestOrg) {
  const [{ send }, library] = [await serveRest(org), await embed(org)];
  return {
    async GraphQL(user: string, { operation, object, id, values }: Write) {
      const [argument, type, item] =
        operation === 'delete'
          ? ['ids', 'ID', id]
          : ['records', `${object}_${id ? 'Update' : 'Insert'}`, { ...values, ...(id && { Id: id }) }];
      const source = `mutation ($item: ${type}!) { results: ${operation}${object}(${argument}: [$item]) { success } }`;
      return (await org.as(user).data(source, { item })).results[0].success;
    },
    async REST(user: string, { operation, object, id = '', values }: Write) {
      const method = { insert: 'POST', update: 'PATCH', delete: 'DELETE' }[operation];
      const { status } = await send(user, `${method} /sobjects/${object}/${id}`, values, {
        'content-type': 'application/json',
      });
      expect(status).toBeLessThan(500);
      return status < 300;
    },
    async library(user: string, { operation, object, id, values }: Write) {
      const item = operation === 'delete' ? id : { ...values, ...(id && { Id: id }) };
      const [result] = await (await library.as(user))[operation](object, [item], { allOrNone: false });
      return result.success;
    },
  };
}

/** The record, and all that hangs below it: what a transfer or a new parent may open. */
async function withDescendants(org: TestOrg, id: string): Promise<Set<string>> {
  const links = await org.sql`
    select "Id", "AccountId" as parent from rowcause_record."Contact"
    union all select "Id", "AccountId" from rowcause_record."Case"
    union all select "Id", "AccountId" from rowcause_record."Opportunity"
    union all select "Id", "Project__c" from rowcause_record."Milestone__c"
    union all select "Id", "Milestone__c" from rowcause_record."Step__c"
    union all select "Id", unnest(array["Project__c", "Contact__c"]) from rowcause_record."Staffing__c"`;
  const found = new Set([id]);
  for (const above of found) for (const { Id, parent } of links) if (parent === above) found.add(Id);
  return found;
}

test.each(seeds(1))('no write gives its writer more on an earlier record (SEED=%i)', async (seed) => {
  const random = new Random(seed);
  const world = worldWithoutRules(random);
  const org = await createOrg(world);
  const apis = await apisOf(org);
  const records = OBJECTS.flatMap((object) => namesOf(world, object));
  const saved = new Set<string>();

  for (const user of random.shuffled(activeUsers(world))) {
    let before = await org.as(user).access(...records);
    for (const kind of random.shuffled([...Object.keys(ATTEMPTS), ...Object.keys(ATTEMPTS)])) {
      const having = (level: string) =>
        records.filter((_, index) => isAtLeast(before[index].MaxAccessLevel, level));
      const write = ATTEMPTS[kind]({ random, world, user, having, names: org.names });
      if (!write) continue;
      const api = random.pick(Object.keys(apis));
      if (await apis[api](user, write)) saved.add(kind).add(api);

      const after = await org.as(user).access(...records);
      const excepted = write.isMove ? await withDescendants(org, write.id) : new Set();
      const gains = records
        .filter((name) => !excepted.has(org.id(name)))
        .flatMap((name) => {
          const [was, is] = [before, after].map((all) => all[records.indexOf(name)]);
          return Object.keys(is)
            .filter((key) => is[key] === true && !was[key])
            .map((key) => `${name} ${key}`);
        });
      expect(gains, `${user}, ${kind} by ${api}: ${JSON.stringify(write)}`).toEqual([]);
      before = after;
    }
  }
  expect([...saved]).toEqual(
    expect.arrayContaining([...Object.keys(apis), 'share', 'edit', 'transfer', 'insert', 'delete']),
  );
  expect([...saved]).not.toContain('changeSetup');
});
