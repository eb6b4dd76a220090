import { type SQL, sql } from 'drizzle-orm';
import type { Values } from '../../model/object.ts';
import { sealedId } from '../../model/seal.ts';
import { recordsChangedSince } from '../../store/change-log.ts';
import { ints, literal, opaque } from '../../store/database.ts';
import { type Position, positionOf } from '../../store/order.ts';
import { tableAt } from '../../store/predicate.ts';
import { decodeValues } from '../../store/rows.ts';
import { FIRST_EFFORT } from '../../visibility/check.ts';
import type { Picked } from '../../visibility/pick-in-memory.ts';
import { type Reader, readRows } from './reader.ts';
import { accessOf, type RecordAccess } from './record-access.ts';
import { type Selected, type Selection, selectionOf } from './selection.ts';

/** A record as a viewer gets it. `values` has the fields that were asked for, but for those hidden from them. */
export interface VisibleRecord {
  readonly object: string;
  readonly id: string;
  readonly values: Values;
  /** If it was wanted. It is of the same snapshot as `values`. */
  readonly access?: RecordAccess;
}

/** The access that a record was read with. */
export function accessIn({ id, access }: VisibleRecord): RecordAccess {
  if (!access) throw new Error(`${id} was read without its access`);
  return access;
}

export interface Fetched {
  readonly record: VisibleRecord;
  readonly position: Position;
  /** Whether it satisfies each of the `checks`. */
  readonly passed: readonly boolean[];
}

export interface FetchRequest extends Selected {
  readonly where: SQL;
  readonly limit?: number;
  /** Runs the statement for each row of this `from` item, which `where` can refer to. */
  readonly forEach?: SQL;
  readonly prepare?: boolean;
}

/** Fetches rows, and in the same statement, what the share tables say about them. */
export async function fetchRows(reader: Reader, request: FetchRequest): Promise<Fetched[]> {
  for (let effort = FIRST_EFFORT; ; effort *= 16) {
    const rows = await fetchWith(reader, request, selectionOf(reader.viewer, request, effort));
    if (rows) return rows;
  }
}

/**
 * Fetches records that were picked for their place in an order at `snapshot`. Undefined if any is gone, fails
 * `where`, or has since changed a field that it was picked by: its cursor could then jump over other records.
 */
export async function fetchPicked(
  reader: Reader,
  request: Omit<FetchRequest, 'where'> & { readonly where?: SQL },
  { seqs, snapshot, fields, throughParents }: Picked,
): Promise<Fetched[] | undefined> {
  const { place, where = sql`true` } = request;
  const array = opaque(ints(seqs));
  const isInPlace =
    fields.length > 0
      ? sql`not ${recordsChangedSince(snapshot, place.object.name, array, fields)}`
      : sql`true`;
  const rows = await fetchRows(reader, {
    ...request,
    throughParents,
    where: sql`r0.seq = any(${array}) and ${isInPlace} and ${where}`,
  });
  return rows.length === seqs.length ? rows : undefined;
}

/** Undefined if the check could not decide on every row. */
async function fetchWith(
  reader: Reader,
  { place, where, limit, forEach, throughParents, prepare, withAccess, checks = [] }: FetchRequest,
  { columns, orderBy, fields, valuesStart, verdicts }: Selection,
): Promise<Fetched[] | undefined> {
  const { object, org } = place;
  const hint = throughParents ? sql`, (select ${opaque(ints(throughParents))}) through (parents)` : undefined;
  const select = sql`select ${columns} from ${tableAt(place)} ${hint} where ${where}
    ${orderBy} ${limit === undefined ? undefined : sql`limit ${literal(limit)}`}`;
  const statement = forEach ? sql`select each.* from ${forEach} cross join lateral (${select}) each` : select;

  const fetched: Fetched[] = [];
  for (const raw of await readRows(reader, statement, { prepare })) {
    const evidence = raw.slice(valuesStart + fields.length);
    const passed = verdicts.map((verdict) => verdict(evidence));
    if (!passed.every((verdict) => verdict !== undefined)) return undefined;
    const position = positionOf(raw.slice(1, valuesStart));
    const values = decodeValues(fields, raw, valuesStart);
    if (object.shares) values.Id = sealedId(org.secret, object.prefix, BigInt(position.seq));
    const id = String(values.Id);
    const access = withAccess ? accessOf(id, passed.splice(checks.length)) : undefined;
    fetched.push({ record: { object: object.name, id, values, access }, position, passed });
  }
  return fetched;
}
