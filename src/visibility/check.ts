import { type SQL, sql } from 'drizzle-orm';
import { type Access, type KeyTest, keysOf } from '../access/expression.ts';
import { memoize, memoize2 } from '../model/memo.ts';
import { ints, literal } from '../store/database.ts';
import {
  accessSql,
  columnAt,
  inside,
  type Place,
  readsImplicitRows,
  shareRowsSql,
  tableAt,
} from '../store/predicate.ts';

/** How many keys a check first looks at for one record. */
export const FIRST_EFFORT = 48;

/** Whether a fetched row satisfies an expression, given its evidence. Undefined if that takes more effort. */
type Verdict = (evidence: readonly unknown[]) => boolean | undefined;

/** Columns to fetch with each row, and what to conclude from them for each expression. */
export interface Check {
  readonly columns: readonly SQL[];
  readonly verdicts: readonly Verdict[];
}

/** Up to `count` of the keys that pass a test, from all over the set. */
const sampleOf = memoize2((test: KeyTest, count: number): SQL => {
  const keys = [...keysOf(test)];
  const stride = Math.ceil(keys.length / count);
  return ints(keys.filter((_, index) => index % stride === 0));
});

/**
 * A record's first `effort` keys. An account has rows for each of its children, and may have millions; so when
 * there are more, as many of the viewer's keys are looked up among them, and the first that is found is added.
 */
function keysSql(place: Place, test: KeyTest, effort: number): SQL {
  const [rows, limit] = [shareRowsSql(place, test), literal(effort)];
  const first = sql`array(select s.key from ${rows} order by s.child limit ${limit})`;
  if (!readsImplicitRows(place, test)) return first;
  return sql`(select case when cardinality(keys) < ${limit} then keys else keys || array(
      select held from unnest(${sampleOf(test, effort)}) held, lateral (select from ${rows} and s.key = held limit 1) found
      limit 1) end
    from (select ${first} offset 0) first (keys))`;
}

/**
 * The check reading of access expressions: each row brings its own keys, which are then looked up among the
 * viewer's. A senior user holds tens of thousands, so this is far cheaper than sending theirs. A row's parents are
 * looked at only if it meets `followsParents`. Leaving them out can turn a row down, but never admit one.
 */
export function checkOf(
  place: Place,
  expressions: readonly Access[],
  effort: number,
  followsParents: SQL,
): Check {
  const columns: SQL[] = [];
  const keyColumns = new Map<string, number>();

  function judge(at: Place, access: Access, path: string, wrap: (value: SQL) => SQL): Verdict {
    switch (access.kind) {
      case 'constant':
        return () => access.holds;
      case 'filter': {
        const index = columns.push(wrap(accessSql(at, access))) - 1;
        return (evidence) => evidence[index] === true;
      }
      case 'keys': {
        const [held, isProbed] = [keysOf(access), readsImplicitRows(at, access)];
        const name = `${path} ${access.slot} ${access.level}`;
        const shared = isProbed ? undefined : keyColumns.get(name);
        const index = shared ?? columns.push(wrap(keysSql(at, access, effort))) - 1;
        keyColumns.set(name, index);
        return (evidence) => {
          const keys = evidence[index];
          if (!Array.isArray(keys)) return false;
          if (keys.some((key) => held.has(key))) return true;
          return keys.length < effort || (isProbed && held.size <= effort) ? false : undefined;
        };
      }
      case 'parent': {
        const parent = inside(at, access.object);
        const ofParent = (value: SQL): SQL =>
          wrap(
            sql`case when ${followsParents} then (select ${value} from ${tableAt(parent)}
              where ${columnAt(parent, 'Id')} = ${columnAt(at, access.field)}) end`,
          );
        return judge(parent, access.access, `${path}.${access.field}`, ofParent);
      }
      default: {
        const parts = access.of.map((part) => judge(at, part, path, wrap));
        const decisive = access.kind === 'or';
        return (evidence) => {
          let verdict: boolean | undefined = !decisive;
          for (const part of parts) {
            const found = part(evidence);
            if (found === decisive) return decisive;
            if (found === undefined) verdict = undefined;
          }
          return verdict;
        };
      }
    }
  }

  const judged = memoize((access: Access) => judge(place, access, '', (value) => value));
  return { verdicts: expressions.map((access) => judged(access)), columns };
}
