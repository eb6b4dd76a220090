import { isDeepStrictEqual } from 'node:util';
import { and, eq, sql } from 'drizzle-orm';
import { buildObjects } from '../model/build-objects.ts';
import { buildOrg } from '../model/build-org.ts';
import {
  COMPONENT_KINDS,
  type ComponentKind,
  type Components,
  draftOf,
  type Metadata,
} from '../model/metadata.ts';
import { objectNamed, type SObject } from '../model/object.ts';
import { isCurrent, ORG_OBJECTS, type Org, type OrgObject, type Row } from '../model/org.ts';
import { type Db, queryOne, texts } from './database.ts';
import { selectRows } from './rows.ts';
import { components, orgState } from './schema.ts';
import { recordTable } from './tables.ts';

/** What is versioned, and read again, on its own. */
export type OrgPart = OrgObject | 'metadata';

interface State {
  version: number;
  time: number;
  partVersions: Record<string, number>;
  secret: string;
  /** Every transaction before this one had ended. */
  horizon: string;
}

/** Each loaded org's horizon. */
const horizons = new WeakMap<Org, string>();

function readState(db: Db): Promise<State> {
  return queryOne<State>(
    db,
    sql`select version, (extract(epoch from now()) * 1000)::float8 as time, part_versions as "partVersions", secret,
    pg_snapshot_xmin(pg_current_snapshot())::text as horizon from ${orgState}`,
    {
      prepare: true,
    },
  );
}

/** The org as `db` sees it. Parts that have not changed since `known` are not read again. */
export async function loadOrg(db: Db, known?: Org): Promise<Org> {
  const { horizon, ...state } = await readState(db);
  if (known && isCurrent(known, state.version, state.time)) return known;
  const keeps = (part: OrgPart): boolean => known?.partVersions[part] === state.partVersions[part];
  const metadata = known && keeps('metadata') ? known.metadata : await readMetadata(db);
  const sameObjects =
    known && (metadata === known.metadata || isDeepStrictEqual(metadata.object, known.metadata.object));
  const objects = sameObjects ? known.objects : buildObjects(metadata.object);
  const rows = new Map<OrgObject, readonly Row[]>();
  for (const object of ORG_OBJECTS) {
    const [table, old] = [objectNamed(objects, object), sameObjects ? known.rows.get(object) : undefined];
    const since = known && horizons.get(known);
    if (!old || !since) rows.set(object, await selectRows(db, table));
    else rows.set(object, keeps(object) ? old : await rowsAgain(db, table, old, since));
  }
  // Outside a snapshot, the org may have changed between two of these reads.
  if ((await readState(db)).version !== state.version) return loadOrg(db, known);
  const org = buildOrg({ ...state, metadata, objects, rows });
  horizons.set(org, horizon);
  return org;
}

/**
 * A table's rows, of which only those written from `horizon` on are fetched: one user's move does not send 7,000.
 * A row's `xmin` has 32 bits, so it cannot be held against a horizon that is a billion transactions old.
 */
async function rowsAgain(db: Db, object: SObject, old: readonly Row[], horizon: string): Promise<Row[]> {
  const isTooOld = sql`pg_snapshot_xmax(pg_current_snapshot())::text::bigint - ${horizon}::bigint not between 0 and 1e9`;
  const [{ seqs }, written] = await Promise.all([
    queryOne<{ seqs: number[] | null }>(
      db,
      sql`select json_agg(seq order by seq) as seqs from ${recordTable(object.name)}`,
    ),
    selectRows(db, object, sql`${isTooOld} or age(xmin) <= age(${horizon}::xid8::xid)`),
  ]);
  const bySeq: Row[] = [];
  for (const rows of [old, written]) for (const row of rows) bySeq[row.seq] = row;
  return (seqs ?? []).flatMap((seq) => bySeq[seq] ?? []);
}

export async function readMetadata(db: Db): Promise<Metadata> {
  const metadata = draftOf();
  for (const { kind, name, definition } of await db.select().from(components).orderBy(components.name)) {
    const ofKind: Map<string, Components[ComponentKind]> = metadata[kind];
    ofKind.set(name, definition);
  }
  return metadata;
}

/** Makes other changers of the org wait until the transaction ends. Readers and record writers do not. */
export async function lockOrgRow(db: Db): Promise<void> {
  await db.select({ version: orgState.version }).from(orgState).for('update');
}

export async function raiseVersion(db: Db, parts: readonly OrgPart[]): Promise<void> {
  await db.update(orgState).set({
    version: sql`version + 1`,
    partVersions: sql`part_versions || (select jsonb_object_agg(part, version + 1) from unnest(${texts(parts)}) part)`,
  });
}

export async function nextCriteriaNumber(db: Db): Promise<number> {
  const statement = sql`update ${orgState} set last_criteria = last_criteria + 1 returning last_criteria as number`;
  return (await queryOne<{ number: number }>(db, statement)).number;
}

export interface ComponentChange {
  readonly kind: ComponentKind;
  readonly name: string;
  readonly before: Components[ComponentKind] | undefined;
  readonly after: Components[ComponentKind] | undefined;
}

/** Whether two values would be stored as the same JSON. */
export function isSameStored(one: unknown, other: unknown): boolean {
  const stored = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));
  return one === other || isDeepStrictEqual(stored(one), stored(other));
}

export function diffMetadata(before: Metadata, after: Metadata): ComponentChange[] {
  return COMPONENT_KINDS.flatMap((kind) =>
    [...new Set([...before[kind].keys(), ...after[kind].keys()])]
      .map((name) => ({ kind, name, before: before[kind].get(name), after: after[kind].get(name) }))
      .filter((change) => !isSameStored(change.before, change.after)),
  );
}

export async function writeComponents(db: Db, changes: readonly ComponentChange[]): Promise<void> {
  for (const { kind, name, after: definition } of changes) {
    if (definition === undefined)
      await db.delete(components).where(and(eq(components.kind, kind), eq(components.name, name)));
    else {
      await db
        .insert(components)
        .values({ kind, name, definition })
        .onConflictDoUpdate({ target: [components.kind, components.name], set: { definition } });
    }
  }
}
