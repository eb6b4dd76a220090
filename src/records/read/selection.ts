import { type SQL, sql } from 'drizzle-orm';
import { LRUCache } from 'lru-cache';
import { accessTo } from '../../access/access-to.ts';
import { concealedFields } from '../../access/concealment.ts';
import type { Access } from '../../access/expression.ts';
import type { Viewer } from '../../access/viewer.ts';
import { memoize, remember } from '../../model/memo.ts';
import { type Field, fieldNamed } from '../../model/object.ts';
import type { Org } from '../../model/org.ts';
import { list } from '../../store/database.ts';
import { type Order, orderBy, orderOf, orderValues } from '../../store/order.ts';
import { accessSql, columnAt, type Place } from '../../store/predicate.ts';
import { flatten } from '../../store/render.ts';
import { type Check, checkOf } from '../../visibility/check.ts';
import { ABILITIES } from './record-access.ts';

/** What a caller wants of each record. */
export interface Wanted {
  readonly fields: readonly string[];
  /** Whether it is to come with its `access`. Asked for afterwards, that could be of another moment. */
  readonly withAccess?: boolean;
}

/** What is wanted of each row. */
export interface Selected extends Wanted {
  readonly place: Place;
  readonly order?: Order;
  readonly checks?: readonly Access[];
  /** If given, the checks look at the parents of these records alone. The statement has them as `through.parents`. */
  readonly throughParents?: readonly number[];
}

/** The parts of a fetch that do not depend on which rows it is for. */
export interface Selection {
  /** `true`, the row's position, its `fields` from `valuesStart`, and then the evidence for `verdicts`. */
  readonly columns: SQL;
  readonly orderBy: SQL | undefined;
  readonly fields: readonly Field[];
  readonly valuesStart: number;
  /** For the `checks` and then, if access is wanted, for `ABILITIES`. */
  readonly verdicts: Check['verdicts'];
}

const selections = memoize((_org: Org) => new LRUCache<string, Selection>({ max: 2000 }));

let expressions = 0;
const numberOf = memoize((_access: Access) => expressions++);

/** Building one is a tenth of the work of a page, so the latest are kept. */
export function selectionOf(viewer: Viewer, selected: Selected, effort: number): Selection {
  const { place, fields, withAccess, order, checks = [], throughParents } = selected;
  const sorts = order && [
    order.seqDescending,
    order.keys.map((key) => [key.path, key.descending, key.nullsLast]),
  ];
  const name = [
    viewer.user.seq,
    place.object.name,
    fields,
    !withAccess,
    sorts,
    checks.map(numberOf),
    !throughParents,
    effort,
  ];
  return remember(selections(viewer.org), JSON.stringify(name), () => build(viewer, selected, effort));
}

function build(
  viewer: Viewer,
  { place, order, checks = [], withAccess, ...selected }: Selected,
  effort: number,
): Selection {
  const { object } = place;
  const fields = [...new Set(['Id', ...selected.fields])]
    .map((name) => fieldNamed(object, name))
    .filter(
      (field) => viewer.permissions.onField(object, field, 'read') && !(object.shares && field.name === 'Id'),
    );
  const sorted = orderValues(place, order ?? orderOf([]));
  const abilities = withAccess ? ABILITIES.map((ability) => accessTo(viewer, object, ability)) : [];
  const check = checkOf(
    place,
    [...checks, ...abilities],
    effort,
    // A parent can raise the level of a record that is readable without it.
    selected.throughParents && !withAccess ? sql`r0.seq = any(through.parents)` : sql`true`,
  );
  const columns = [
    sql`true`,
    ...sorted.map((value) => sql`${value}::text`),
    ...fields.map(({ name }) => valueSql(viewer, place, name)),
    ...check.columns,
  ];
  return {
    columns: flatten(list(columns.map((value, index) => sql`${value} as ${sql.raw(`c${index}`)}`))),
    orderBy: order && flatten(sql`order by ${orderBy(order, sorted)}`),
    fields,
    valuesStart: 1 + sorted.length,
    verdicts: check.verdicts,
  };
}

/** A field's value, or null on a record where it is concealed. */
function valueSql(viewer: Viewer, place: Place, name: string): SQL {
  const [value, filter] = [columnAt(place, name), concealedFields(viewer, place.object).get(name)];
  return filter ? sql`case when ${accessSql(place, { kind: 'filter', filter })} then ${value} end` : value;
}
