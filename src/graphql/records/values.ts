import type { Field, Storage } from '../../model/object.ts';

/** An input object, as GraphQL has already checked it against its type. */
export type Input = Readonly<Record<string, unknown>>;

export function entriesOf(input: unknown): [string, unknown][] {
  return typeof input === 'object' && input !== null
    ? Object.entries(input).filter(([, value]) => value !== undefined)
    : [];
}

export const SCALARS = {
  id: 'ID',
  text: 'String',
  number: 'Decimal',
  boolean: 'Boolean',
  date: 'Date',
  datetime: 'DateTime',
  time: 'Time',
} as const satisfies Record<Storage, string>;

export function describeField({ label, description, type, values, restricted }: Field): string {
  const choices = restricted && values && values.length <= 20 ? ` One of: ${values.join(', ')}.` : '';
  return `${label}.${description ? ` ${description}` : ''}${type === 'MultiselectPicklist' ? ' Values are joined by `;`.' : choices}`;
}

/** The name that the types of a lookup to several objects share: `UserOrGroup`. */
export function unionName({ referenceTo }: Field): string {
  return referenceTo.join('Or');
}
