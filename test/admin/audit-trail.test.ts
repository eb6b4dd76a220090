import { expect, it } from 'vitest';
import { createSetup } from './setup.ts';

const open = (object) =>
  `mutation { setOrgWideDefault(object: "${object}", sharingModel: Read) { job { id } } }`;

it('says who changed what and when, newest first, a page at a time', async () => {
  const { org } = await createSetup({ users: { Ada: { profile: 'Admin' } } });
  const started = new Date().toISOString();
  await org.as('Ada').data(open('Case'));
  await org.admin.data(open('Lead'));
  await org.as('Ada').data(open('Task'));
  const trail = async (where, page = '') =>
    (
      await org.admin.data(
        `{ auditTrail(where: { ${where} } ${page}) { nodes { actor name at } pageInfo { hasNextPage endCursor } } }`,
      )
    ).auditTrail;
  const names = async (where) => (await trail(`kind: "object", ${where}`)).nodes.map(({ name }) => name);

  const first = await trail('actor: "ada"', 'first: 1');
  expect(first).toMatchObject({ nodes: [{ actor: 'Ada', name: 'Task' }], pageInfo: { hasNextPage: true } });
  expect(await trail('actor: "ada"', `after: "${first.pageInfo.endCursor}"`)).toMatchObject({
    nodes: [{ name: 'Case' }],
    pageInfo: { hasNextPage: false },
  });
  expect(await names(`since: "${started}"`)).toEqual(['Task', 'Lead', 'Case']);
  expect(await names(`until: "${started}"`)).toEqual([]);
  expect(await names(`since: "${first.nodes[0].at}"`)).toEqual(['Task']);
  expect(await names('action: "delete"')).toEqual([]);
  expect(await names('actor: "ada", action: "create"')).toEqual(['Task', 'Case']);
  expect(await names('actor: "ada", exceptActions: ["runAs", "CREATE"]')).toEqual([]);
  expect(await names('actor: "ada", exceptActions: ["runAs"]')).toEqual(['Task', 'Case']);
  expect(await names('actor: "ada", exceptActions: []')).toEqual(['Task', 'Case']);
});

it('refuses a page that cannot be read', async () => {
  const { org } = await createSetup();
  const refusal = async (args) => {
    const { errors } = await org.admin.query(`{ auditTrail(${args}) { nodes { id } } }`);
    return `${errors[0].extensions.code} ${errors[0].message}`;
  };
  expect(await refusal('after: "x"')).toBe('INVALID_CURSOR "x" is not a cursor of the audit trail');
  expect(await refusal('first: 2001')).toBe('BAD_USER_INPUT first must be from 0 to 2000, not 2001');
  expect(await refusal('where: { name: "\\u0000" }')).toBe(
    'BAD_USER_INPUT name must be valid text with no NUL character',
  );
  expect(await refusal('where: { exceptActions: ["\\u0000"] }')).toBe(
    'BAD_USER_INPUT exceptActions must be valid text with no NUL character',
  );
  expect(await refusal('where: { since: "today" }')).toBe(
    'BAD_USER_INPUT since must be a date-time such as 2024-01-31T09:30:00Z, not "today"',
  );
});
