import type { Query, FieldType as SelectItem, Subquery } from '@jetstreamapp/soql-parser-js';
import { findLookup, type SObject } from '../../model/object.ts';
import type { Call } from '../call.ts';
import { unsupported } from '../errors.ts';
import { isNamed } from '../virtual-objects.ts';

export type Statement = Query | Subquery;

/** What the names in one SELECT are resolved against. */
export interface Source {
  readonly call: Call;
  /** The day that date literals count from. */
  readonly today: string;
  readonly object: SObject;
  readonly alias: string | undefined;
}

/** A name split at its dots, without the alias or the object's name that may come first. */
export function namesIn({ object, alias }: Source, text: string): string[] {
  const [first = '', ...rest] = text.split('.');
  const isPrefix =
    first.toLowerCase() === alias?.toLowerCase() || (isNamed(object, first) && !findLookup(object, first));
  return isPrefix && rest.length > 0 ? rest : [first, ...rest];
}

/** The dotted name in an item of a SELECT, which must be a plain field. */
export function fieldIn(item: SelectItem): string {
  if (item.type === 'FieldTypeof') return unsupported('TYPEOF');
  if (item.type === 'FieldSubquery') return unsupported('A child subquery inside another subquery');
  if (item.type === 'FieldFunctionExpression') {
    const isAggregate = /^(COUNT|SUM|AVG|MIN|MAX)/.test(item.functionName);
    return unsupported(
      item.rawValue ?? item.functionName,
      isAggregate ? "select COUNT() alone, or use GraphQL's aggregate" : undefined,
    );
  }
  const name = 'rawValue' in item && item.rawValue ? item.rawValue : item.field;
  return 'alias' in item ? unsupported(`The alias in "${name} ${item.alias}"`, 'is a comma missing?') : name;
}

const CLAUSES = {
  usingScope: 'USING SCOPE',
  orderBy: 'ORDER BY',
  limit: 'LIMIT',
  offset: 'OFFSET',
} as const;

/** Refuses every clause but WHERE and the `allowed`. `place` names the kind of SELECT. */
export function checkClauses(
  statement: Statement,
  place: string,
  ...allowed: (keyof typeof CLAUSES)[]
): void {
  const { groupBy, withDataCategory, withAccessLevel, update } = statement;
  if (groupBy) unsupported('GROUP BY', "use GraphQL's aggregate");
  if (withDataCategory) unsupported('WITH DATA CATEGORY');
  if (withAccessLevel?.toUpperCase() === 'SYSTEM_MODE')
    unsupported('WITH SYSTEM_MODE', 'a query always runs as its user');
  if (statement.for) unsupported(`FOR ${statement.for}`);
  if (update) unsupported(`UPDATE ${update}`);
  for (const [key, words] of Object.entries(CLAUSES)) {
    if (key in statement && !allowed.some((each) => each === key)) unsupported(`${words} in ${place}`);
  }
}
