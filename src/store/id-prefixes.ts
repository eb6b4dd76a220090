import { sql } from 'drizzle-orm';
import { prefixOf } from '../model/id.ts';
import { groupBy, remember } from '../model/memo.ts';
import type { Objects, SObject } from '../model/object.ts';
import { type Db, opaque, query, texts } from './database.ts';
import { idPrefixes } from './schema.ts';

/** For each object that may hold some of `ids`, which. Loaded Ids keep their prefix, so one may have several. */
export async function possibleHomes(
  db: Db,
  objects: Objects,
  ids: readonly string[],
): Promise<Map<SObject, string[]>> {
  const byPrefix = groupBy(ids, prefixOf);
  const loaded = await query<{ prefix: string; object: string }>(
    db,
    sql`select prefix, object from ${idPrefixes} where prefix = any(${opaque(texts([...byPrefix.keys()]))})`,
    { prepare: true },
  );
  const own = [...objects.values()].map(({ prefix, name }) => ({ prefix, object: name }));
  const homes = new Map<SObject, string[]>();
  for (const { prefix, object: name } of [...own, ...loaded]) {
    const [object, some] = [objects.get(name), byPrefix.get(prefix)];
    if (object && some) remember(homes, object, (): string[] => []).push(...some);
  }
  return homes;
}

export async function recordPrefixes(db: Db, object: SObject, prefixes: readonly string[]): Promise<void> {
  const foreign = prefixes.filter((prefix) => prefix !== object.prefix);
  if (foreign.length === 0) return;
  await db
    .insert(idPrefixes)
    .values(foreign.map((prefix) => ({ prefix, object: object.name })))
    .onConflictDoNothing();
}
