import { and, eq, inArray, sql } from 'drizzle-orm';
import { PgDialect } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { flatten, render } from '../../src/store/render.ts';
import { jobs } from '../../src/store/schema.ts';

test('a statement is rendered as Drizzle renders it', () => {
  const condition = and(eq(jobs.description, "'$1'"), inArray(jobs.state, ['Queued', 'Running']));
  const statement = sql`select ${1}, ${null}, ${undefined} ${sql.param(['a'])}::text[], ${new Uint8Array(2)}
    from ${jobs} where ${condition} and ${sql.raw('"$1"')} in ${[4, 5]} and ${'$2'}`;
  const { sql: text, params } = new PgDialect().sqlToQuery(statement);
  expect(render(statement)).toEqual({ sql: text, params });
  expect(render(flatten(statement))).toEqual({ sql: text, params });
});
