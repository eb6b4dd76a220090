import { expect } from 'vitest';
import { shareShapeOf } from '../../src/model/share.ts';
import type { Rule, Share, World } from '../reference/world.ts';
import { ruleDefinition } from '../support/description.ts';
import type { TestOrg } from '../support/org.ts';
import { shareRecord } from '../support/person.ts';

/** A method of `Person`, or one of the two functions below, and its arguments. */
export type Call = [method: string, ...args: unknown[]];

export interface Change {
  kind: string;
  calls: Call[];
  /** The world after the change. */
  world: World;
}

/** Makes the change through GraphQL, as `admin`, and waits for its jobs. */
export async function perform(org: TestOrg, { kind, calls }: Change) {
  for (const [method, ...args] of calls) {
    const special = { saveRule, syncShares }[method];
    const outcome = await (special ? special(org, ...args) : org.admin[method](...args));
    expect(outcome, `${kind} ${JSON.stringify(args)}: ${org.admin.refusal}`).toBe('ok');
  }
  await org.settle();
}

function saveRule(org: TestOrg, mutation: string, name: string, rule: Rule) {
  const { accountSettings, ...definition } = ruleDefinition(name, rule, (text) => org.names.target(text));
  const { Contact = 'None', Case = 'None', Opportunity = 'None' } = accountSettings ?? {};
  const levels = { contactAccessLevel: Contact, caseAccessLevel: Case, opportunityAccessLevel: Opportunity };
  const input = definition.object === 'Account' ? { ...definition, accountSettings: levels } : definition;
  return org.admin.mutate(mutation, { input });
}

async function syncShares(org: TestOrg, object: string, cause: string, records: string[], shares: Share[]) {
  const { name } = shareShapeOf(object);
  const { sync } = await org.admin.data(
    `mutation ($ids: [ID!]!, $rows: [${name}_Insert!]!) {
      sync: sync${name}(rowCause: "${cause}", recordIds: $ids, records: $rows) { errors { message } }
    }`,
    {
      ids: records.map((record) => org.id(record)),
      rows: shares.map((share) => org.names.withIds(...shareRecord(org.names, share))),
    },
  );
  return sync.errors[0]?.message ?? 'ok';
}
