import { GraphQLError, GraphQLScalarType, Kind, valueFromASTUntyped } from 'graphql';
import type { Storage } from '../model/object.ts';
import { EXPECTED, toJsonNumber } from '../model/value.ts';

/**
 * Only the shape is checked here. The value is checked where it is used, so that one bad date fails its own
 * record of a batch, and not the request.
 */
function scalar(
  name: string,
  storage: Storage,
  description: string,
  serialize: (value: unknown) => unknown = (value) => value,
): GraphQLScalarType<string, unknown> {
  const parse = (input: unknown): string => {
    if (typeof input === 'string' || (storage === 'number' && typeof input === 'number'))
      return String(input);
    throw new GraphQLError(`${name} must be ${EXPECTED[storage]}`, {
      extensions: { code: 'BAD_USER_INPUT' },
    });
  };
  return new GraphQLScalarType({
    name,
    description,
    serialize,
    parseValue: parse,
    parseLiteral: (node) =>
      storage === 'number' && (node.kind === Kind.INT || node.kind === Kind.FLOAT)
        ? node.value
        : parse(valueFromASTUntyped(node)),
  });
}

export const DecimalScalar = scalar(
  'Decimal',
  'number',
  'An exact decimal. It is a JSON number, unless a double cannot hold it: then it is a string of digits. Input takes either.',
  (value) => (typeof value === 'string' ? toJsonNumber(value) : value),
);

export const DateScalar = scalar('Date', 'date', 'A day, as `2024-01-31`.');

export const TimeScalar = scalar('Time', 'time', 'A time of day, as `09:30:00.000Z`.');

export const DateTimeScalar = scalar(
  'DateTime',
  'datetime',
  'An instant, as `2024-01-31T09:30:00.000Z`. Input with no zone is in UTC.',
  (value) => (value instanceof Date ? value.toISOString() : value),
);

export const JsonScalar = new GraphQLScalarType({ name: 'JSON', description: 'Any JSON value.' });
