import { expect, onTestFinished } from 'vitest';
import { saveRecords } from '../../src/records/save.ts';
import { inTransaction } from '../../src/records/writer.ts';
import type { Fields } from '../reference/world.ts';
import type { TestOrg } from './org.ts';
import type { Relay } from './relay.ts';

// Ways to force an order on things that happen at once. None of them depends on how long anything takes.

/** Updates a record as `admin`, or inserts one if `record` is an object's name, and commits only when told to. */
export async function beginWrite(org: TestOrg, record: string, values: Fields) {
  const isUpdate = org.names.has(record);
  const object = isUpdate ? org.names.objectOf(record) : record;
  const input = { ...org.names.withIds(object, values), ...(isUpdate && { Id: org.id(record) }) };
  const [written, mayCommit] = [signal(), signal()];
  onTestFinished(mayCommit.give);
  const committed = inTransaction(await org.admin.session(), async (writer) => {
    const operation = isUpdate ? 'update' : 'insert';
    const [result] = await saveRecords(writer, { operation, object, records: [input], allOrNone: true });
    expect(result.errors).toEqual([]);
    written.give();
    await mayCommit.given;
  });
  await Promise.race([written.given, committed]);
  return {
    commit() {
      mayCommit.give();
      return committed;
    },
  };
}

function signal() {
  let give: () => void;
  const given = new Promise<void>((resolve) => {
    give = resolve;
  });
  return { give, given };
}

/** Resolves when `work` has ended, or when something in the org's database waits for a lock. */
export async function endOrBlock(org: TestOrg, work: Promise<unknown>): Promise<'ended' | 'blocked'> {
  let hasEnded = false;
  const end = () => {
    hasEnded = true;
  };
  work.then(end, end);
  while (!hasEnded) {
    const blocked = await org.sql`select from pg_stat_activity
      where datname = current_database() and wait_event_type = 'Lock' and wait_event <> 'extend'`;
    if (blocked.length > 0) return 'blocked';
  }
  return 'ended';
}

interface Race<Result> {
  /** Puts the org in its starting state, before each try. */
  reset(): Promise<unknown>;
  /** Work of the relayed gateway. */
  run(): Promise<Result>;
  /** Runs while `run` is stopped, to its end or until it has to wait for `run`. */
  interrupt(): Promise<unknown>;
  check(result: Result, when: string): unknown;
}

/** Tries a race once for each statement of `run`, with `interrupt` just before that statement. */
export async function beforeEachStatement<Result>(org: TestOrg, relay: Relay, race: Race<Result>) {
  for (let passing = 0; ; passing++) {
    await race.reset();
    const held = relay.holdRequest(passing);
    const running = race.run();
    if (await Promise.race([held.then(() => false), running.then(() => true)])) {
      relay.release();
      return expect(passing, 'statements that were interrupted').toBeGreaterThan(0);
    }
    const interrupting = race.interrupt();
    await endOrBlock(org, interrupting);
    relay.release();
    const [result] = await Promise.all([running, interrupting]);
    await race.check(result, `interrupted before statement ${passing + 1}`);
  }
}
