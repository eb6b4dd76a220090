import { afterAll, beforeAll, expect, test } from 'vitest';
import { openOrg, type TestOrg } from '../support/org.ts';
import { startGateway } from '../support/process.ts';

const ROUNDS = Number(process.env.ROUNDS ?? 1000);

// Ann always has `own`, so that her set is never empty. Each other record is hers in one way, or not at all.
const DESK = {
  roles: { Lead: null, Agent: null, Field: null },
  users: { ann: 'Lead', bob: 'Agent', cy: 'Field', zoe: null, dee: null },
  groups: { Legal: [] },
  rules: { 'Case.Urgent': { where: [['Priority', 'equals', 'High']], to: 'ann' } },
  records: {
    Case: {
      own: { OwnerId: 'ann' },
      plain: { OwnerId: 'zoe' },
      legal: { OwnerId: 'zoe' },
      agents: { OwnerId: 'bob' },
      fields: { OwnerId: 'cy' },
      dees: { OwnerId: 'dee' },
    },
  },
  shares: [{ record: 'legal', to: 'Legal' }],
};

let org: TestOrg;
let gateways: Awaited<ReturnType<typeof startGateway>>[];
beforeAll(async () => {
  org = await openOrg(DESK);
  gateways = await Promise.all([1, 2].map(() => startGateway({ database: org.url }, ['--no-worker'])));
});
afterAll(async () => {
  await Promise.all(gateways.map((gateway) => gateway.stop()));
  await org.close();
});

const id = (name: string) => `"${org.id(name)}"`;
const saved = (call: string) => `${call} { id errors { message } }`;
const update = (object: string, name: string, values: string) =>
  saved(`update${object}(records: [{ Id: ${id(name)}, ${values} }])`);
const setDefault = (model: string) =>
  `setOrgWideDefault(object: "Case", sharingModel: ${model}) { job { id } }`;

/** Each gives access and takes it away. `revoke` gets the Id of what `grant` made. */
const WAYS = {
  'a share': {
    gains: ['plain'],
    grant: () =>
      saved(
        `insertCaseShare(records: [{ CaseId: ${id('plain')}, UserOrGroupId: ${id('ann')}, CaseAccessLevel: "Read" }])`,
      ),
    revoke: (share) => saved(`deleteCaseShare(ids: ["${share}"])`),
  },
  'the owner': {
    gains: ['plain'],
    grant: () => update('Case', 'plain', `OwnerId: ${id('ann')}`),
    revoke: () => update('Case', 'plain', `OwnerId: ${id('zoe')}`),
  },
  'a criteria field': {
    gains: ['plain'],
    grant: () => update('Case', 'plain', 'Priority: "High"'),
    revoke: () => update('Case', 'plain', 'Priority: "Low"'),
  },
  'a group member': {
    gains: ['legal'],
    grant: () =>
      saved(`insertGroupMember(records: [{ GroupId: ${id('Legal')}, UserOrGroupId: ${id('ann')} }])`),
    revoke: (member) => saved(`deleteGroupMember(ids: ["${member}"])`),
  },
  'a role': {
    gains: ['agents'],
    grant: () => 'moveRole(name: "Agent", parent: "Lead")',
    revoke: () => 'moveRole(name: "Agent", parent: null)',
  },
  'a rule': {
    gains: ['fields'],
    grant: () => `createSharingRule(input: { object: "Case", name: "Field", accessLevel: Read,
      sharedFrom: { type: role, name: "Field" }, sharedTo: { type: user, name: "ann" } }) { job { id } }`,
    revoke: () => 'deleteSharingRule(object: "Case", name: "Field") { job { id } }',
  },
  'the default': {
    gains: ['plain', 'legal', 'agents', 'fields', 'dees'],
    grant: () => setDefault('Read'),
    revoke: () => setDefault('Private'),
  },
};

async function write(gateway, mutation: string) {
  const { data, errors } = await gateway.graphql('admin', `mutation { result: ${mutation} }`);
  expect(errors ?? data.result?.[0]?.errors ?? []).toEqual([]);
  return data.result?.[0]?.id;
}

async function read(gateway, user: string, record: string) {
  const { data, errors } = await gateway.graphql(
    user,
    `{ Case { totalCount nodes { Subject } } recordAccess(recordIds: [${id(record)}]) { HasReadAccess } }`,
  );
  if (errors) return errors[0].extensions.code;
  const { totalCount, nodes } = data.Case;
  return {
    names: nodes.map(({ Subject }) => Subject),
    totalCount,
    canRead: data.recordAccess[0].HasReadAccess,
  };
}

const answer = (names: string[], canRead: boolean) => ({ names, totalCount: names.length, canRead });

async function cacheHits() {
  const pages = await Promise.all(gateways.map(async ({ url }) => (await fetch(`${url}/metrics`)).text()));
  return pages.map((page) => Number(/^rowcause_cache_hits_total (\d+)/m.exec(page)[1]));
}

/**
 * Runs the rounds, with the gateways taking turns to write. Beside each write someone else asks the reader, so that
 * a catch-up from before the write can still be in flight.
 */
async function inRounds(round: (change, reader, when: string) => Promise<void>) {
  const before = await cacheHits();
  for (let count = 1; count <= ROUNDS; count++) {
    const [writer, reader] = count % 2 ? gateways : gateways.toReversed();
    const bystanders = [];
    const change = (mutation: string) => {
      bystanders.push(reader.graphql('zoe', '{ __typename }'));
      return write(writer, mutation);
    };
    await round(change, reader, `round ${count}`);
    await Promise.all(bystanders);
  }
  for (const [index, hits] of (await cacheHits()).entries())
    expect(hits - before[index], 'reads that a warm set answered').toBeGreaterThan(ROUNDS / 2);
}

test.each(Object.keys(WAYS))('a change of %s through one gateway holds at once on the other', (way) => {
  const { gains, grant, revoke } = WAYS[way];
  return inRounds(async (change, reader, when) => {
    const made = await change(grant());
    expect(await read(reader, 'ann', gains[0]), `gained in ${when}`).toEqual(answer(['own', ...gains], true));
    await change(revoke(made));
    expect(await read(reader, 'ann', gains[0]), `lost in ${when}`).toEqual(answer(['own'], false));
  });
});

test('a user who is deactivated through one gateway is refused at once by the other, and comes back as fast', () =>
  inRounds(async (change, reader, when) => {
    await change(update('User', 'dee', 'IsActive: false'));
    expect(await read(reader, 'dee', 'dees'), when).toBe('UNAUTHENTICATED');
    await change(update('User', 'dee', 'IsActive: true'));
    expect(await read(reader, 'dee', 'dees'), when).toEqual(answer(['dees'], true));
  }));
