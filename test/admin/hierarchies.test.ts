import { expect, it } from 'vitest';
import { createSetup } from './setup.ts';

const SALES = {
  roles: { North: null, South: null, Team: 'North', Rep: 'Team' },
  users: { nia: 'North', sam: 'South', rex: 'Rep' },
  records: { Case: { fire: { OwnerId: 'rex' } } },
};

const MAPS = {
  users: { eve: null, pia: null, owen: null },
  territories: { East: { model: 'Now', users: ['eve'] }, Pacific: { model: 'Next', users: ['pia'] } },
  activeModel: 'Now',
  records: {
    Account: { acme: { OwnerId: 'owen', Rating: 'Hot' }, bolt: { OwnerId: 'owen', Rating: 'Cold' } },
  },
};
const rating = (value) => `criteria: { items: [{ field: "Rating", operation: equals, value: "${value}" }] }`;

it('moves a role with the roles below it', async () => {
  const { org, run, refusal, audit } = await createSetup(SALES);
  await run('moveRole(name: "Team", parent: "south")');
  expect(await org.levels('fire', 'nia', 'sam')).toEqual({ nia: 'None', sam: 'All' });
  expect((await audit('kind: "UserRole"'))[0]).toMatchObject({
    actor: 'admin',
    action: 'update',
    before: { ParentRoleId: org.id('North') },
    after: { ParentRoleId: org.id('South') },
  });

  expect(await refusal('moveRole(name: "South", parent: "Rep")')).toBe(
    'BAD_USER_INPUT the role South cannot move under Rep: it would be above itself',
  );
  expect(await refusal('moveRole(name: "Team", parent: "Soth")')).toBe('NOT_FOUND there is no role "Soth"');
  expect(await refusal('moveRole(name: "Team")')).toBe(
    'BAD_USER_INPUT give the new parent, or null to make it a top role',
  );

  await run('moveRole(name: "Team", parent: null)');
  expect(await org.levels('fire', 'nia', 'sam')).toEqual({ nia: 'None', sam: 'None' });
});

it('creates a queue with its objects and members, or nothing', async () => {
  const { org, run, refusal } = await createSetup({
    ...SALES,
    users: { ...SALES.users, shop: { type: 'Guest' } },
  });
  const create = (member) =>
    `createQueue(input: { name: "Triage", objects: ["case"], members: [{ ${member} }], doesIncludeBosses: false })`;
  expect(await refusal(create('type: user, name: "zed"'))).toBe(
    'BAD_USER_INPUT queue Triage: there is no user "zed"',
  );
  expect(await refusal(create('type: guestUser, name: "shop"'))).toMatch(
    /^BAD_USER_INPUT GroupMember: .*guest/,
  );

  const queue = await run(create('type: role, name: "South"'));
  expect(await org.admin.transfer('fire', queue)).toBe('ok');
  expect(await org.levels('fire', 'sam', 'rex')).toEqual({ sam: 'All', rex: 'None' });
  expect(await refusal(create('type: user, name: "nia"'))).toBe(
    'BAD_USER_INPUT the queue "Triage" exists already',
  );
});

it('realigns accounts as an assignment rule is added, changed and deleted', async () => {
  const { org, run, refusal, audit } = await createSetup(MAPS);
  const rule = 'model: "now", name: "Rated"';
  expect(
    await refusal(
      `createTerritoryRule(input: { ${rule}, ${rating('Hot')}, territories: [{ name: "Pacific" }] }) { job { id } }`,
    ),
  ).toBe('NOT_FOUND territory rule Now.Rated: there is no Now territory "Pacific"');
  expect(
    await run(
      `createTerritoryRule(input: { ${rule}, ${rating('Hot')}, territories: [{ name: "east" }] }) { job { kind } rule { model territories { name inherited } } }`,
    ),
  ).toEqual({
    job: { kind: 'Realign' },
    rule: { model: 'Now', territories: [{ name: 'East', inherited: false }] },
  });
  await org.settle();
  expect(await org.as('eve').sees('Account')).toEqual(['acme']);

  await run(`updateTerritoryRule(input: { ${rule}, ${rating('Cold')} }) { job { id } }`);
  await org.settle();
  expect(await org.as('eve').sees('Account')).toEqual(['bolt']);
  expect(await org.admin.data('{ territoryRules { name } }')).toEqual({
    territoryRules: [{ name: 'Rated' }],
  });

  await run(`deleteTerritoryRule(${rule}) { job { id } }`);
  await org.settle();
  expect(await org.as('eve').sees('Account')).toEqual([]);
  expect((await audit('name: "Now.Rated"')).map(({ action }) => action)).toEqual([
    'delete',
    'update',
    'create',
  ]);
});

it("shares a territory's accounts by a territory rule", async () => {
  const { org, run } = await createSetup({
    ...MAPS,
    territoryRules: { Hot: { where: [['Rating', 'equals', 'Hot']], territories: ['East'] } },
  });
  await run(`createSharingRule(input: { object: "Account", name: "East", kind: territory, accessLevel: Read,
    sharedFrom: { type: territory, name: "East" }, sharedTo: { type: user, name: "pia" } }) { job { id } }`);
  expect(await org.as('pia').sees('Account')).toEqual(['acme']);
});

it('activates a second territory model only in place of the first', async () => {
  const { org, run, refusal } = await createSetup({
    ...MAPS,
    territoryRules: {
      Hot: { where: [['Rating', 'equals', 'Hot']], territories: ['East'] },
      Warm: { where: [['Rating', 'equals', 'Hot']], territories: ['Pacific'] },
    },
  });
  expect(await refusal('activateTerritoryModel(name: "Next")')).toBe(
    'BAD_USER_INPUT the territory model "Now" is active, and only one can be; to archive it, pass replace: true',
  );
  expect(await org.levels('acme', 'eve', 'pia')).toEqual({ eve: 'Read', pia: 'None' });

  await run('activateTerritoryModel(name: "Next", replace: true)');
  expect(await org.levels('acme', 'eve', 'pia')).toEqual({ eve: 'None', pia: 'Read' });
  expect(await org.admin.sees('Territory2Model', 'where: { State: { eq: "Archived" } }')).toEqual(['Now']);
});
