import assert from 'node:assert/strict';
import { ask, asking } from '../client.ts';
import type { Server } from '../processes.ts';
import { PAGE, UPDATE } from '../queries.ts';
import { type Finding, type Run, warm } from '../run.ts';
import { interleave, millisecondsOf, summarize } from '../statistics.ts';
import {
  HOME_ROLE,
  INTEGRATION,
  parentOfRole,
  REGIONS,
  ROLES,
  roleId,
  SEGMENTS,
  SEGMENTS_WITH_RULES,
  SMALL_OWNER,
  userId,
} from '../world/org.ts';

export async function moveUser(gateway: Server, username: string, role: number): Promise<void> {
  const move =
    'mutation ($id: ID!, $role: ID) { updateUser(records: [{ Id: $id, UserRoleId: $role }]) { success } }';
  const { updateUser } = await ask(gateway, 'admin', move, { id: userId(username), role: roleId(role) });
  assert.equal(updateUser[0].success, true);
}

/** An ordinary owner changes the region of one of their records after another, to one that it does not have. */
export async function* update({ sql, rowcause, bare, effort }: Run): AsyncGenerator<Finding> {
  for (const [work, segments] of [
    ['update that moves a record between rules', SEGMENTS.slice(0, SEGMENTS_WITH_RULES - 1)],
    ['update that no rule matches', SEGMENTS.slice(SEGMENTS_WITH_RULES)],
  ] as const) {
    const records = await sql`select "Id", "Region__c" from rowcause_record."Opportunity"
      where "OwnerId" = ${userId(INTEGRATION)} and "Segment__c" = any(${segments}) limit 5000`;
    const updating = (server: Server) => {
      let count = 0;
      return async (): Promise<void> => {
        const { Id: id, Region__c } = records[count % records.length];
        const lap = 1 + Math.floor(count++ / records.length);
        const region = REGIONS[(REGIONS.indexOf(Region__c) + lap) % REGIONS.length];
        assert.match(await asking(server, INTEGRATION, UPDATE, { id, region })(), /"success":true/);
      };
    };
    const works = { ours: updating(rowcause), bare: updating(bare) };
    await interleave(works, { ...effort, seconds: effort.seconds * 2 });
    const times = await interleave(works, { ...effort, seconds: effort.seconds * 3 });
    yield { work, ours: times.ours, against: 'Bare', theirs: times.bare };
  }
}

/** Moves an owner under a boss who has never had them, and times it until that boss's list has grown. */
export async function* roleMove({ rowcause, uncached, effort }: Run): AsyncGenerator<Finding> {
  const samples = { [INTEGRATION]: [] as number[], [SMALL_OWNER]: [] as number[] };
  let role = ROLES;
  for (let round = 0; round < 2 * effort.least; round++) {
    for (const owner of [INTEGRATION, SMALL_OWNER]) {
      const boss = `user${parentOfRole(--role)}`;
      const count = async (gateway = rowcause): Promise<number> =>
        (await ask(gateway, boss, PAGE)).Opportunity.totalCount;
      await warm(rowcause, boss);
      const before = await count();
      let after = before;
      const took = await millisecondsOf(async () => {
        await moveUser(rowcause, owner, role);
        after = await count();
      });
      assert.equal(after, await count(uncached), 'The read after a move was stale');
      // A rule may have shown the boss these records already.
      if (after > before) samples[owner].push(took);
    }
  }
  for (const owner of [INTEGRATION, SMALL_OWNER]) await moveUser(rowcause, owner, HOME_ROLE);
  assert.ok(
    Object.values(samples).every(({ length }) => length > 0),
    'No move showed in a read',
  );
  const [ours, theirs] = [summarize(samples[INTEGRATION]), summarize(samples[SMALL_OWNER])];
  yield { work: 'role move of the 20% owner', ours, against: 'an owner of 10', theirs };
}
