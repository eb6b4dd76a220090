import { sql } from 'drizzle-orm';
import { prefixOf } from '../model/id.ts';
import { groupBy, memoize } from '../model/memo.ts';
import type { Objects, SObject } from '../model/object.ts';
import { type Db, opaque, query, texts } from './database.ts';
import { idPrefixes } from './schema.ts';

/** For each object that may hold some of a list of Ids, which. */
type Homes = Map<SObject, string[]>;

const objectsByPrefix = memoize((objects: Objects) => groupBy(objects.values(), ({ prefix }) => prefix));

/** By each object's own prefix. */
export function ownHomes(objects: Objects, ids: readonly string[]): Homes {
  return homesOf(ids, (prefix) => objectsByPrefix(objects).get(prefix) ?? []);
}

/** By the other prefixes that objects have been loaded with. */
export async function loadedHomes(db: Db, objects: Objects, ids: readonly string[]): Promise<Homes> {
  const loaded = await query<{ prefix: string; object: string }>(
    db,
    sql`select prefix, object from ${idPrefixes} where prefix = any(${opaque(texts([...new Set(ids.map(prefixOf))]))})`,
    { prepare: true },
  );
  return homesOf(ids, (prefix) =>
    loaded.flatMap((row) => (row.prefix === prefix && objects.get(row.object)) || []),
  );
}

export async function possibleHomes(db: Db, objects: Objects, ids: readonly string[]): Promise<Homes> {
  const homes = ownHomes(objects, ids);
  for (const [object, some] of await loadedHomes(db, objects, ids))
    homes.set(object, [...(homes.get(object) ?? []), ...some]);
  return homes;
}

function homesOf(ids: readonly string[], objectsWith: (prefix: string) => readonly SObject[]): Homes {
  const homes: Homes = new Map();
  for (const [prefix, some] of groupBy(ids, prefixOf)) {
    for (const object of objectsWith(prefix)) homes.set(object, [...(homes.get(object) ?? []), ...some]);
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
