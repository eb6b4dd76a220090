import { isInputObjectType, isObjectType } from 'graphql';
import { expect, it } from 'vitest';
import { RESERVED_NAMES } from '../../src/admin/reserved-names.ts';
import { addAdmin } from '../../src/graphql/admin/index.ts';
import { createBuilder } from '../../src/graphql/builder.ts';
import { createContext } from '../../src/graphql/context.ts';
import { schemaFor } from '../../src/graphql/schema.ts';
import { createOrg } from '../support/org.ts';

const builder = createBuilder();
addAdmin(builder);
const adminOnly = builder.toSchema();

const rootsOf = (schema) => [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];

it('refuses every admin field to everyone but an administrator', async () => {
  const org = await createOrg({
    permissionSets: { Root: { user: ['ModifyAllData', 'ViewAllData'] } },
    users: {
      ann: null,
      root: { assigned: ['Root'] },
      former: { profile: 'Admin', active: false },
      shop: { type: 'Guest' },
    },
  });
  const sessions = await Promise.all(['ann', 'root', 'former', 'shop'].map((name) => org.as(name).session()));
  const served = rootsOf(schemaFor(sessions[0].org));
  // Anyone may ask `explain` about their own access.
  const fields = rootsOf(adminOnly).flatMap((root, index) =>
    Object.keys(root.getFields())
      .filter((name) => name !== 'explain')
      .map((name) => served[index].getFields()[name]),
  );
  expect(fields.length).toBeGreaterThan(50);

  for (const session of [...sessions, undefined]) {
    for (const { name, resolve, subscribe = resolve } of fields) {
      const refusal = { code: 'FORBIDDEN', message: `${name} is for administrators` };
      expect(() => subscribe({}, {}, createContext(session))).toThrow(expect.objectContaining(refusal));
    }
  }
});

it('describes every admin type, field and argument', () => {
  const types = Object.values(adminOnly.getTypeMap()).filter(
    ({ name }) => !/^(__.*|PageInfo|Subscription|.*Connection|.*Edge)$/.test(name),
  );
  const fields = [...types, adminOnly.getSubscriptionType()].flatMap((type) =>
    isObjectType(type) || isInputObjectType(type) ? Object.values(type.getFields()) : [],
  );
  const all = [...types, ...fields, ...fields.flatMap((field) => field.args ?? [])];
  expect(all.filter(({ description }) => !description).map(({ name }) => name)).toEqual([]);
});

it('reserves every name that a deployed object would collide with', async () => {
  const fields = Object.fromEntries(['Time', 'MultiselectPicklist'].map((type) => [`${type}__c`, type]));
  const { org } = await (await createOrg({ objects: { Case: { fields } } })).admin.session();
  const schema = schemaFor(org);
  const mutated = Object.keys(schema.getMutationType().getFields()).flatMap(
    (name) => /^(?:insert|update|upsert|delete|transfer)(\w+)$/.exec(name)?.[1] ?? [],
  );
  const taken = [...Object.keys(schema.getTypeMap()), ...mutated].filter((name) => !name.includes('_'));
  const unreserved = taken.filter((name) => !org.objects.has(name) && !RESERVED_NAMES.has(name));
  expect(unreserved, 'add these to src/admin/reserved-names.ts').toEqual([]);
});
