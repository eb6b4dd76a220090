import { quote, RowcauseError } from '../../model/errors.ts';
import { and, type Filter, isIn, not, type Operand, or } from '../../model/filter.ts';
import {
  type Field,
  findLookup,
  type Objects,
  objectNamed,
  type SObject,
  targetsOf,
} from '../../model/object.ts';
import { EXPECTED, parseValue } from '../../model/value.ts';
import { entriesOf } from './values.ts';

function refuse(message: string): never {
  throw new RowcauseError('BAD_USER_INPUT', message);
}

/** An `X_Filter` as a filter. */
export function parseWhere(objects: Objects, object: SObject, input: unknown): Filter {
  return parseLogic(input, (key, value) => parseEntry(objects, object, key, value));
}

function parseLogic(input: unknown, parseOther: (key: string, value: unknown) => Filter): Filter {
  return and(
    ...entriesOf(input).map(([key, value]) => {
      // Ignoring it would widen the list.
      if (value === null)
        refuse(`${key} is null in a filter: leave it out, or to find blanks, use {eq: null}`);
      if (key === 'not') return not(parseLogic(value, parseOther));
      if (key !== 'and' && key !== 'or') return parseOther(key, value);
      return (key === 'and' ? and : or)(...[value].flat().map((part) => parseLogic(part, parseOther)));
    }),
  );
}

function parseEntry(objects: Objects, object: SObject, key: string, input: unknown): Filter {
  const field = object.fields.get(key);
  if (field)
    return and(...entriesOf(input).map(([operator, operand]) => parseTest(field, operator, operand)));
  const children = object.children.find(({ name }) => name === key);
  if (!children)
    return parseParent(
      objects,
      findLookup(object, key) ?? refuse(`${object.name} has no field ${key}`),
      input,
    );
  const child = objectNamed(objects, children.object);
  const some = (where: Filter): Filter => ({
    kind: 'some',
    object: child.name,
    field: children.field,
    where,
  });
  return and(
    ...entriesOf(input).map(([quantifier, value]) => {
      const where = parseWhere(
        objects,
        child,
        value ?? refuse(`${key}.${quantifier} is null: use {} for any record`),
      );
      return quantifier === 'some' ? some(where) : not(some(quantifier === 'none' ? where : not(where)));
    }),
  );
}

function parseParent(objects: Objects, lookup: Field, input: unknown): Filter {
  const targets = targetsOf(objects, lookup);
  const [first] = targets;
  if (!first) return refuse(`${lookup.name} is no lookup`);
  const parent = (where: Filter, only?: string): Filter => ({
    kind: 'parent',
    field: lookup.name,
    where,
    only,
  });
  if (targets.length === 1) return parent(parseWhere(objects, first, input));
  return parseLogic(input, (key, value) => {
    const named = targets.find(({ name }) => name === key);
    return named
      ? parent(parseWhere(objects, named, value), named.name)
      : parent(parseEntry(objects, first, key, value));
  });
}

function parseTest(field: Field, operator: string, input: unknown): Filter {
  const { name, storage } = field;
  const parse = (given: unknown): Operand | null => {
    const value = parseValue(storage, given);
    return value === undefined
      ? refuse(`${name}.${operator} must be ${EXPECTED[storage]}, not ${quote(String(given))}`)
      : value;
  };
  const isOneOf = (given: readonly unknown[]): Filter => {
    const values = given.map(parse);
    const filled = values.filter((value) => value !== null);
    const blank: Filter[] = values.includes(null) ? [{ kind: 'blank', field: name }] : [];
    return or(...(filled.length > 0 || blank.length === 0 ? [isIn(name, filled)] : []), ...blank);
  };
  if (operator === 'eq' || operator === 'ne')
    return operator === 'eq' ? isOneOf([input]) : not(isOneOf([input]));
  if (input === null)
    return refuse(`${name}.${operator} cannot be null: leave it out, or to find blanks, use eq`);
  switch (operator) {
    case 'in':
    case 'nin':
      return operator === 'in' ? isOneOf([input].flat()) : not(isOneOf([input].flat()));
    case 'includes':
    case 'excludes': {
      const choices = [input].flat().map((choice) =>
        String(parse(choice))
          .split(';')
          .map((part) => part.trim()),
      );
      const includes = or(...choices.map((values): Filter => ({ kind: 'includes', field: name, values })));
      return operator === 'includes' ? includes : not(includes);
    }
    case 'like': {
      const pattern = String(parse(input) ?? '');
      if (pattern.replaceAll('\\\\', '').endsWith('\\'))
        refuse(`${name}.like ends in a backslash that escapes nothing: double it`);
      return { kind: 'like', field: name, pattern };
    }
    case 'lt':
    case 'lte':
    case 'gt':
    case 'gte':
      return {
        kind: operator,
        field: name,
        value: parse(input) ?? (storage === 'text' ? '' : refuse(`${name}.${operator} cannot be empty`)),
      };
    default:
      return refuse(`${name} has no operator ${operator}`);
  }
}
