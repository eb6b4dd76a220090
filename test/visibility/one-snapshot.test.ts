import { describe, expect, test } from 'vitest';
import { serveRest } from '../rest/client.ts';
import { beforeEachStatement } from '../support/interleave.ts';
import { createOrg } from '../support/org.ts';
import { PLANS } from '../support/plans.ts';
import { relayedGateway } from '../support/relay.ts';

// Ann has All on a case, and loses it somewhere among the statements of her read.

const SHOWN = 'Subject access { MaxAccessLevel }';

const BY_OWNER = {
  reset: (org) => org.admin.update('fire', { OwnerId: 'ann', Subject: 'before' }),
  interrupt: (org) => org.admin.update('fire', { OwnerId: 'zoe', Subject: 'after' }),
};

const BY_DEFAULT = {
  async reset(org) {
    await org.admin.update('fire', { OwnerId: 'zoe', Subject: 'before' });
    await org.add({ objects: { Case: 'FullAccess' } });
  },
  interrupt: (org) => org.add({ objects: { Case: 'Private' } }),
};

/** Each case in a reply, wherever it is, as `before All`. */
function casesIn(reply: unknown): string[] {
  if (typeof reply !== 'object' || reply === null) return [];
  const access = reply.access ?? reply.UserRecordAccess;
  return access ? [`${reply.Subject} ${access.MaxAccessLevel}`] : Object.values(reply).flatMap(casesIn);
}

async function race(settings, change, readerOn) {
  const org = await createOrg({
    users: { ann: null, zoe: null },
    records: {
      Account: { acme: { OwnerId: 'ann' } },
      Case: { fire: { AccountId: 'acme' }, smoke: { OwnerId: 'ann', ParentId: 'fire' } },
    },
  });
  const { gateway, relay } = await relayedGateway(org, settings);
  const [read, places] = await readerOn(gateway);
  await beforeEachStatement(org, relay, {
    async reset() {
      await change.reset(org);
      expect(casesIn(await read())).toEqual(Array(places).fill('before All'));
      await gateway.engine.sets.settled();
    },
    run: read,
    interrupt: () => change.interrupt(org),
    check: (reply, when) =>
      expect(
        casesIn(reply).filter((found) => found !== 'before All'),
        when,
      ).toEqual([]),
  });
}

function inGraphql(org) {
  const fire = `where: { Id: { eq: "${org.id('fire')}" } }`;
  const source = `{
    list: Case(${fire}) { nodes { ${SHOWN} } }
    first: Case(first: 1) { edges { node { ... on Case { Subject } ...Access } } }
    node(id: "${org.id('fire')}") { ... on Case { ${SHOWN} } }
    parent: Case(last: 1) { nodes { Parent { ${SHOWN} } } }
    children: Account { nodes { Cases { nodes { ${SHOWN} } } } }
  }
  fragment Access on Case { access { MaxAccessLevel } }`;
  const read = async () => {
    const { first, ...others } = await org.as('ann').data(source);
    return [first.edges.filter(({ node }) => node.Subject !== 'smoke'), others];
  };
  return [read, 5];
}

async function inRest(org) {
  const rest = await serveRest(org);
  const fields = 'Subject,UserRecordAccess.MaxAccessLevel';
  const read = async () => [
    await rest.query('ann', `SELECT ${fields} FROM Case WHERE ParentId = null`),
    await rest.query('ann', `SELECT Id, (SELECT ${fields} FROM Cases) FROM Account`),
    await rest.send('ann', `GET /sobjects/Case/${org.id('fire')}?fields=${fields}`),
  ];
  return [read, 3];
}

describe('a row comes with the access of its own moment', () => {
  test.each(Object.entries(PLANS))('when it changes hands, with %s', (_, settings) =>
    race(settings, BY_OWNER, inGraphql),
  );

  test('when the org changes', () => race({}, BY_DEFAULT, inGraphql));

  test('in the REST API', () => race({}, BY_OWNER, inRest));
});
