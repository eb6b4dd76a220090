export type Operand = string | boolean;

/**
 * The one filter model, behind GraphQL's `where`, SOQL, rule criteria and restriction rules. Its logic is
 * two-valued: a test of a blank field is false, and `not` makes that true. Names are exact, and operands are in
 * the form of `Value`. Text is compared without case unless `matchCase` is set.
 */
export type Filter =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Filter[] }
  | { readonly kind: 'not'; readonly of: Filter }
  | { readonly kind: 'blank'; readonly field: string }
  | {
      readonly kind: 'in';
      readonly field: string;
      readonly values: readonly Operand[];
      readonly matchCase?: boolean;
      /** Case is ignored as format 1 did it, by the database's locale. */
      readonly byLocale?: boolean;
    }
  | {
      readonly kind: 'lt' | 'lte' | 'gt' | 'gte';
      readonly field: string;
      readonly value: Operand;
      readonly matchCase?: boolean;
    }
  /** `%` and `_` are wildcards, and a backslash escapes the next character. */
  | { readonly kind: 'like'; readonly field: string; readonly pattern: string; readonly matchCase?: boolean }
  /** A multi-select has all of these values. */
  | { readonly kind: 'includes'; readonly field: string; readonly values: readonly string[] }
  /** The parent behind a lookup matches. All fields of an absent parent, or of one that is not `only`, are blank. */
  | { readonly kind: 'parent'; readonly field: string; readonly only?: string; readonly where: Filter }
  /** Some record of `object` matches whose `field` equals this record's `outer` field, by default its Id. */
  | {
      readonly kind: 'some';
      readonly object: string;
      readonly field: string;
      readonly outer?: string;
      readonly where: Filter;
    };

export const EVERY_RECORD: Filter = { kind: 'and', of: [] };
export const NO_RECORD: Filter = { kind: 'or', of: [] };

export function and(...of: Filter[]): Filter {
  return join('and', of);
}

export function or(...of: Filter[]): Filter {
  return join('or', of);
}

function join(kind: 'and' | 'or', parts: readonly Filter[]): Filter {
  const of = parts.flatMap((part) => (part.kind === kind ? part.of : [part]));
  return of.length === 1 && of[0] ? of[0] : { kind, of };
}

export function not(of: Filter): Filter {
  return of.kind === 'not' ? of.of : { kind: 'not', of };
}

export function isIn(field: string, values: readonly Operand[]): Filter {
  return { kind: 'in', field, values };
}

export function isEveryRecord(filter: Filter): boolean {
  return filter.kind === 'and' && filter.of.length === 0;
}

/** Makes text literal inside a `like` pattern. */
export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/** The filter's tests, without the logic that joins them. It does not look inside relationships. */
export function leavesOf(filter: Filter): Exclude<Filter, { kind: 'and' | 'or' | 'not' }>[] {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return filter.of.flatMap(leavesOf);
    case 'not':
      return leavesOf(filter.of);
    default:
      return [filter];
  }
}

/** The fields of the filtered object that the filter reads. */
export function fieldsRead(filter: Filter): string[] {
  return leavesOf(filter).map((leaf) => (leaf.kind === 'some' ? (leaf.outer ?? 'Id') : leaf.field));
}

/** Whether the filter holds for an absent record, whose fields are all blank. */
export function matchesAbsent(filter: Filter): boolean {
  switch (filter.kind) {
    case 'and':
      return filter.of.every(matchesAbsent);
    case 'or':
      return filter.of.some(matchesAbsent);
    case 'not':
      return !matchesAbsent(filter.of);
    case 'parent':
      return matchesAbsent(filter.where);
    default:
      return filter.kind === 'blank';
  }
}

export interface Sort {
  /** Lookup fields to follow, then the field to sort by. */
  readonly path: readonly string[];
  readonly descending: boolean;
  readonly nullsLast: boolean;
}
