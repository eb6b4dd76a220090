import { and, type Filter, isIn, not, or } from '../../model/filter.ts';
import type { Field } from '../../model/object.ts';
import { malformed } from '../errors.ts';
import { type Literal, operandFor, type Period, patternFor } from './literals.ts';

const ORDERINGS: Readonly<Record<string, 'lt' | 'lte' | 'gt' | 'gte'>> = {
  '<': 'lt',
  '<=': 'lte',
  '>': 'gt',
  '>=': 'gte',
};

/** The test of one field, for an operator that is not negated. One that takes no list has one literal. */
export function compare(field: Field, operator: string, literals: readonly Literal[], today: string): Filter {
  const { name, type, storage } = field;
  const refuseOperator = (): never => malformed(`${name} is of the type ${type}, which has no ${operator}`);
  if (operator === 'LIKE') {
    if (storage !== 'text') refuseOperator();
    return or(
      ...literals.map(
        (literal): Filter => ({ kind: 'like', field: name, pattern: patternFor(field, literal) }),
      ),
    );
  }
  const operands = literals.map((literal) => operandFor(field, literal, today));
  if (operator === '=' || operator === 'IN') {
    const values = operands.filter((operand) => typeof operand !== 'object');
    const others = operands
      .filter((operand) => typeof operand === 'object')
      .map((operand): Filter => (operand ? within(name, operand) : { kind: 'blank', field: name }));
    return or(...(values.length > 0 ? [isIn(name, values)] : []), ...others);
  }
  const kind = ORDERINGS[operator];
  if (kind ? storage === 'boolean' : type !== 'MultiselectPicklist') refuseOperator();
  return or(
    ...operands.map((operand): Filter => {
      if (operand === null) return malformed(`${name} ${operator} needs a value: to find blanks, use = null`);
      if (!kind)
        return {
          kind: 'includes',
          field: name,
          values: String(operand)
            .split(';')
            .map((part) => part.trim()),
        };
      if (typeof operand !== 'object') return { kind, field: name, value: operand };
      if (kind === 'lt' || kind === 'gte') return { kind, field: name, value: operand.from };
      const past = operand.endsBy === 'lt' ? 'gte' : 'gt';
      return { kind: kind === 'lte' ? operand.endsBy : past, field: name, value: operand.end };
    }),
  );
}

function within(field: string, { from, end, endsBy }: Period): Filter {
  return and({ kind: 'gte', field, value: from }, { kind: endsBy, field, value: end });
}

/** That the parent behind a lookup to several objects has one of these as its `Type`. */
export function hasParentType(lookup: Field, test: Filter): Filter {
  if (test.kind !== 'in')
    return malformed(`${lookup.relationshipName}.Type can only be compared with names, by = or IN`);
  const wanted = new Set(test.values.map((value) => String(value).toLowerCase()));
  const exists = not({ kind: 'blank', field: 'Id' });
  const isQueue = isIn('Type', ['Queue']);
  const types = lookup.referenceTo.flatMap((only) =>
    only === 'Group'
      ? [
          { only, type: 'Queue', where: isQueue },
          { only, type: only, where: and(exists, not(isQueue)) },
        ]
      : [{ only, type: only, where: exists }],
  );
  return or(
    ...types
      .filter(({ type }) => wanted.has(type.toLowerCase()))
      .map(({ only, where }): Filter => ({ kind: 'parent', field: lookup.name, only, where })),
  );
}
