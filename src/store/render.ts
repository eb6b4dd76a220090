import { noopEncoder, Param, type Query, SQL, type SQLChunk, StringChunk, Table } from 'drizzle-orm';
import { PgDialect } from 'drizzle-orm/pg-core';
import { memoize } from '../model/memo.ts';

const dialect = new PgDialect();
const nameOf = memoize((table: Table): string => dialect.sqlToQuery(new SQL([table])).sql);

/**
 * A statement's text and parameters, as `PgDialect.sqlToQuery` gives them. That copies the text and the parameters
 * again at each level of nesting, and took longer than PostgreSQL does to run a page. So plain fragments are
 * joined here, and only tables, columns and what needs encoding go to Drizzle.
 */
export function render(statement: SQL): Query {
  const params: unknown[] = [];
  let text = '';
  const add = (chunk: SQLChunk): void => {
    if (chunk instanceof StringChunk) for (const part of chunk.value) text += part;
    else if (chunk instanceof SQL) for (const part of chunk.queryChunks) add(part);
    else if (chunk instanceof Table) text += nameOf(chunk);
    else if (chunk instanceof Param && chunk.encoder === noopEncoder) text += `$${params.push(chunk.value)}`;
    else if (typeof chunk === 'object') {
      const built = dialect.sqlToQuery(new SQL([chunk]));
      const offset = params.length;
      text +=
        built.params.length > 0
          ? built.sql.replace(/\$(\d+)/g, (_, n) => `$${offset + Number(n)}`)
          : built.sql;
      params.push(...built.params);
    } else if (chunk !== undefined) text += `$${params.push(chunk)}`;
  };
  add(statement);
  return { sql: text, params };
}

/** The same fragment with its nesting taken out, for one that is kept and rendered often. */
export function flatten(fragment: SQL): SQL {
  const chunks: SQLChunk[] = [];
  let text = '';
  const add = (chunk: SQLChunk): void => {
    if (chunk instanceof StringChunk) text += chunk.value.join('');
    else if (chunk instanceof SQL) for (const part of chunk.queryChunks) add(part);
    else {
      chunks.push(new StringChunk(text), chunk);
      text = '';
    }
  };
  add(fragment);
  return new SQL([...chunks, new StringChunk(text)]);
}
