import { sql } from 'drizzle-orm';
import type { Field, SObject } from '../model/object.ts';
import { type Db, literal, query } from './database.ts';
import { foldSql } from './fold.ts';
import { identifier, recordTable } from './tables.ts';

/** Records whose values of one field differ at most in case, oldest first. */
export type Twins = readonly { readonly id: string; readonly value: string }[];

/** The first `limit` sets of them. */
export async function findTwins(db: Db, object: SObject, field: Field, limit: number): Promise<Twins[]> {
  if (field.storage !== 'text') return [];
  const [table, name] = [recordTable(object.name), identifier(field.name)];
  const sets = await query<{ twins: Twins }>(
    db,
    sql`select (select json_agg(json_build_object('id', "Id", 'value', ${name}) order by seq)
                from ${table} where seq = any(repeated.seqs)) as twins
        from (select array_agg(seq) as seqs from ${table} where ${name} is not null
              group by ${foldSql(name)} having count(*) > 1 order by min(seq) limit ${literal(limit)}) repeated`,
  );
  return sets.map(({ twins }) => twins);
}
