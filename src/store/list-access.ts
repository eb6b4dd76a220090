import { type SQL, sql } from 'drizzle-orm';
import { type Access, keysOf } from '../access/expression.ts';
import type { SObject } from '../model/object.ts';
import { ints, list } from './database.ts';
import { accessSql, columnAt, type Place } from './predicate.ts';
import { column, levelColumn, recordTable, shareTable } from './tables.ts';

/** Whoever holds more is likely to see so much that going through the records is quicker. */
const FEW_KEYS = 500;

/**
 * `accessSql`, for a statement over a whole table. PostgreSQL can answer an `or` of subqueries only by testing
 * every record, so for a viewer with few keys, it is also told where to start.
 */
export function listAccessSql(place: Place, access: Access): SQL {
  const exact = accessSql(place, access);
  if (access.kind === 'keys' || place.object.shares) return exact;
  const candidates = candidatesOf(place.object, access);
  return candidates ? sql`(${columnAt(place, 'seq')} in (${candidates}) and ${exact})` : exact;
}

/** Selects the `seq` of every record that satisfies an expression, and maybe of others. */
function candidatesOf(object: SObject, access: Access): SQL | undefined {
  const { name } = object;
  switch (access.kind) {
    case 'keys': {
      const keys = keysOf(access);
      if (keys.size > FEW_KEYS) return undefined;
      return sql`select s.record from ${shareTable(name)} s where s.key = any(${ints(keys)}) and ${levelColumn(access.slot)} > 0`;
    }
    case 'parent': {
      const parents = candidatesOf(access.object, access.access);
      return (
        parents &&
        sql`select c.seq from ${recordTable(name)} c join ${recordTable(access.object.name)} p
            on p."Id" = ${column('c', access.field)} where p.seq in (${parents})`
      );
    }
    case 'and':
      return access.of.map((part) => candidatesOf(object, part)).find((some) => some);
    case 'or': {
      const parts = access.of.map((part) => candidatesOf(object, part));
      return parts.every((part) => part !== undefined) ? list(parts, ' union all ') : undefined;
    }
    default:
      return undefined;
  }
}
