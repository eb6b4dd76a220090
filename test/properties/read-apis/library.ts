import { sql } from 'drizzle-orm';
import { graphql } from 'graphql';
import { expect } from 'vitest';
import { createContext } from '../../../src/graphql/context.ts';
import { extendedSchemas } from '../../../src/library/extend-schema.ts';
import { recordsFor } from '../../../src/library/records.ts';
import { Reader } from '../../reference/query.ts';
import { namesOf, OBJECTS } from '../random-objects.ts';
import { randomQuery } from '../random-query.ts';

import { type ReadApis, ROW, rowOf, someRecords } from './asking.ts';

/** An application's fields that return whichever records they are asked for. */
const extended = extendedSchemas(({ builder, recordType }) => {
  for (const object of OBJECTS) {
    builder.queryField(`chosen${object}`, (t) =>
      t.field({
        type: [recordType(object)],
        args: { ids: t.arg.idList({ required: true }) },
        resolve: (_, { ids }) => ids.map((Id) => ({ Id })),
      }),
    );
  }
});

export const LIBRARY_READS: ReadApis = {
  async 'the library'(asking) {
    const { org, reference, user } = asking;
    const records = recordsFor(await org.as(user).session());
    for (const object of OBJECTS) {
      const ids = reference.visible(user, object).map((name) => org.id(name));
      const all = await records.all(object, { fields: ['Id'], scope: 'EVERYTHING' });
      expect(all, object).toEqual(ids.map((Id) => ({ Id })));
      expect(await records.count(object, { scope: 'EVERYTHING' }), object).toBe(ids.length);
    }
    for (const name of someRecords(asking)) {
      const found = await records.get(reference.item(name).object, org.id(name), { fields: ['Id'] });
      expect(found?.Id, name).toBe(rowOf(asking, name)?.Id);
      expect(await records.access([org.id(name)]), name).toMatchObject([reference.access(user, name)]);
    }
  },

  async withVisible({ org, reference, random, user }) {
    const records = recordsFor(await org.as(user).session());
    for (const object of OBJECTS) {
      const level = random.pick(['Read', 'Edit', 'All']);
      const rows = await records.withVisible((visible) =>
        org.engine.db.execute(
          sql`select "Id" from rowcause_record.${sql.identifier(object)} theirs
              where ${visible(object, sql`theirs."Id"`, level)} order by seq`,
        ),
      );
      expect(
        rows.map(({ Id }) => org.nameOf(Id)),
        `${level} on ${object}`,
      ).toEqual(
        namesOf(reference.world, object).filter((name) => reference.access(user, name)[`Has${level}Access`]),
      );
    }
  },

  async "the library's filtered and sorted pages"({ org, reference, random, user }) {
    const [reader, query] = [new Reader(reference, user), randomQuery(random, reference.world)];
    const { object, ...options } = query;
    const records = recordsFor(await org.as(user).session());
    const page = (after?: string) => records.list(object, { ...options, fields: ['Id'], first: 7, after });
    if (reader.isRefused(query)) return expect(page()).rejects.toMatchObject({ code: 'FIELD_NOT_READABLE' });
    const pages = [await page()];
    while (pages.at(-1).pageInfo.hasNextPage) pages.push(await page(pages.at(-1).pageInfo.endCursor));
    const [names, expected] = [
      pages.flatMap(({ nodes }) => nodes.map(({ Id }) => org.nameOf(Id))),
      reader.list(query),
    ];
    const keys = (name: string) => (query.orderBy ? reader.sortKeys(name, query) : name);
    expect(names.toSorted(), JSON.stringify(query)).toEqual(expected.toSorted());
    expect(names.map(keys), JSON.stringify(query)).toEqual(expected.map(keys));
    expect(await records.count(object, { where: query.where, scope: query.scope })).toBe(expected.length);
  },

  async "an extension's records"(asking) {
    const { org, reference, user } = asking;
    const session = await org.as(user).session();
    for (const object of OBJECTS) {
      const names = namesOf(reference.world, object);
      const reply = await graphql({
        schema: extended(session.org),
        source: `query ($ids: [ID!]!) { chosen: chosen${object}(ids: $ids) { ${ROW} } }`,
        variableValues: { ids: names.map((name) => org.id(name)) },
        contextValue: createContext(session),
      });
      expect(reply, object).toEqual({ data: { chosen: names.flatMap((name) => rowOf(asking, name) ?? []) } });
    }
  },
};
