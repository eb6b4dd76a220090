import { type SQL, sql } from 'drizzle-orm';
import { type Access, keysOf } from '../access/expression.ts';
import { literal } from '../store/database.ts';
import { accessSql, columnAt, inside, type Place, shareRowsSql, tableAt } from '../store/predicate.ts';

/** Past this many share rows, a record's keys are not worth sending back. */
const MAX_KEYS = 48;

/** Whether a fetched row satisfies an expression, given its evidence. Undefined if it has too many keys to tell. */
type Verdict = (evidence: readonly unknown[]) => boolean | undefined;

/** Columns to fetch with each row, and what to conclude from them for each expression. */
export interface Check {
  readonly columns: readonly SQL[];
  readonly verdicts: readonly Verdict[];
}

/**
 * The check reading of access expressions: each row brings its own keys, which are then looked up among the
 * viewer's. A senior user holds tens of thousands, so this is far cheaper than sending theirs.
 */
export function checkByKeys(place: Place, expressions: readonly Access[]): Check {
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
        const name = `${path} ${access.slot} ${access.level}`;
        const index =
          keyColumns.get(name) ??
          columns.push(
            wrap(
              sql`array(select s.key from ${shareRowsSql(at, access)} order by s.child limit ${literal(MAX_KEYS)})`,
            ),
          ) - 1;
        keyColumns.set(name, index);
        const held = keysOf(access);
        return (evidence) => {
          const keys = evidence[index];
          if (!Array.isArray(keys)) return false;
          return keys.some((key) => held.has(key)) || (keys.length < MAX_KEYS ? false : undefined);
        };
      }
      case 'parent': {
        const parent = inside(at, access.object);
        const ofParent = (value: SQL): SQL =>
          wrap(
            sql`(select ${value} from ${tableAt(parent)} where ${columnAt(parent, 'Id')} = ${columnAt(at, access.field)})`,
          );
        return judge(parent, access.access, `${path}.${access.field}`, ofParent);
      }
      default: {
        const parts = access.of.map((part) => judge(at, part, path, wrap));
        const decisive = access.kind === 'or';
        return (evidence) => {
          const verdicts = parts.map((part) => part(evidence));
          return verdicts.includes(decisive)
            ? decisive
            : verdicts.includes(undefined)
              ? undefined
              : !decisive;
        };
      }
    }
  }

  return { verdicts: expressions.map((access) => judge(place, access, '', (value) => value)), columns };
}

/** Leaves the whole decision to PostgreSQL. */
export function checkBySql(place: Place, expressions: readonly Access[]): Check {
  return {
    columns: expressions.map((access) => accessSql(place, access)),
    verdicts: expressions.map((_, index) => (evidence) => evidence[index] === true),
  };
}
