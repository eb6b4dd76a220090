import { sql } from 'drizzle-orm';
import { accessTo } from '../../access/access-to.ts';
import type { Access } from '../../access/expression.ts';
import { groupBy } from '../../model/memo.ts';
import { opaque, texts } from '../../store/database.ts';
import { accessSql, columnAt, tableAt } from '../../store/predicate.ts';
import type { ReadSet } from '../../visibility/pick.ts';
import { type ChildrenRequest, pickChildren } from '../../visibility/pick-children.ts';
import type { Session } from '../session.ts';
import { type Fetched, fetchPicked, fetchRows } from './fetch.ts';
import { compilePage, type Page, type PageQuery, pageCondition } from './page.ts';
import { compileQuery, type RecordQuery, readableField } from './query.ts';
import { type Reader, readRows } from './reader.ts';
import type { Wanted } from './selection.ts';

/** For each parent in order, a page of the records whose `lookup` points to it. The statements are shared by all. */
export function listChildren(
  session: Session,
  query: PageQuery,
  lookup: string,
  parentIds: readonly string[],
): Promise<Page[]> {
  return session.read(async (reader) => {
    const scan = compilePage(reader.viewer, query);
    readableField(reader.viewer, scan.place.object, lookup);
    const request = {
      ...scan,
      lookup,
      parentIds: [...new Set(parentIds)],
      fields: [...query.fields, lookup],
      withAccess: query.withAccess,
      where: pageCondition(scan),
      prepare: scan.isUnfiltered && !scan.place.object.shares,
    };
    const access = accessTo(reader.viewer, scan.place.object);
    const rows = (await fromSet(reader, request, access)) ?? (await bySql(reader, request, access));
    const byParent = groupBy(rows, ({ record }) => record.values[lookup]);
    return parentIds.map((id) => scan.toPage(byParent.get(id) ?? []));
  });
}

type Request = ChildrenRequest & Wanted;

async function fromSet(reader: Reader, request: Request, access: Access): Promise<Fetched[] | undefined> {
  const { db, sets } = reader;
  const { place, order, lookup, fields, withAccess, where, prepare } = request;
  // The log does not say when a child's place changes with a parent's field.
  if (!sets || access.kind === 'constant' || order.keys.some(({ path }) => path.length > 1)) return undefined;
  const readSet: ReadSet = (use) => sets.read(reader.viewer, place.object, use);
  const snapshot = await readSet(() => sets.snapshot);
  const seqs = snapshot && (await pickChildren(db, request, readSet));
  const throughParents =
    seqs && (await readSet((_set, about) => seqs.filter((seq) => about.throughParents.has(seq))));
  if (!seqs || !throughParents) return undefined;
  const picked = {
    seqs,
    snapshot,
    throughParents,
    fields: [lookup, ...order.keys.map(({ field }) => field.name)],
  };
  const rows = await fetchPicked(
    reader,
    { place, order, fields, withAccess, where, prepare, checks: [access] },
    picked,
  );
  return rows?.every(({ passed }) => passed[0]) ? rows : undefined;
}

function bySql(reader: Reader, request: Request, access: Access): Promise<Fetched[]> {
  const { place, order, limit, lookup, parentIds, fields, withAccess, where, prepare } = request;
  return fetchRows(reader, {
    place,
    order,
    limit,
    fields,
    withAccess,
    forEach: sql`unnest(${opaque(texts(parentIds))}) parent (id)`,
    where: sql`${columnAt(place, lookup)} = parent.id and ${where} and ${accessSql(place, access)}`,
    prepare: prepare && access.kind === 'constant',
  });
}

export function countChildren(
  session: Session,
  query: RecordQuery,
  lookup: string,
  parentIds: readonly string[],
): Promise<number[]> {
  return session.read(async (reader) => {
    const { place, where } = compileQuery(reader.viewer, query);
    const parent = columnAt(place, readableField(reader.viewer, place.object, lookup).name);
    const rows = await readRows(
      reader,
      sql`select ${parent}, count(*)::int from ${tableAt(place)}
          where ${parent} = any(${texts(parentIds)}) and ${where} and ${accessSql(place, accessTo(reader.viewer, place.object))}
          group by 1`,
    );
    const counts = new Map(rows.map(([id, count]) => [id, Number(count)]));
    return parentIds.map((id) => counts.get(id) ?? 0);
  });
}
