import { hash } from 'node:crypto';
import { RowcauseError } from '../../model/errors.ts';
import { seal, unseal } from '../../model/seal.ts';
import { parseValue } from '../../model/value.ts';
import type { Order, Position } from '../../store/order.ts';
import type { Place } from '../../store/predicate.ts';

/** Turns positions in one order of one object into cursors, and back. */
export interface Cursors {
  encode(position: Position): string;
  decode(cursor: string): Position;
}

/** A cursor is its row's sort values, which the caller may read, and its sealed `seq`, which they may not. */
export function cursorsFor({ org, object }: Place, { keys }: Order): Cursors {
  const shape = JSON.stringify([
    object.name,
    keys.map(({ path, descending, nullsLast }) => [path, descending, nullsLast]),
  ]);
  const tag = hash('sha256', shape, 'base64url').slice(0, 6);
  return {
    encode: ({ values, seq }) =>
      Buffer.from(JSON.stringify([tag, seal(org.secret + tag, BigInt(seq)), ...values])).toString(
        'base64url',
      ),
    decode(cursor) {
      const [givenTag, sealed, ...values] = parseArray(Buffer.from(cursor, 'base64url').toString());
      const seq = typeof sealed === 'string' ? unseal(org.secret + tag, sealed) : undefined;
      const fits = (value: unknown, index: number): value is string | null =>
        value === null ||
        (typeof value === 'string' && parseValue(keys[index]?.field.storage ?? 'text', value) != null);
      if (givenTag === tag && seq !== undefined && values.length === keys.length && values.every(fits)) {
        return { values, seq: String(seq) };
      }
      throw new RowcauseError(
        'INVALID_CURSOR',
        `This cursor is not from a list of ${object.name} with the same orderBy`,
      );
    },
  };
}

function parseArray(json: string): unknown[] {
  try {
    const parsed: unknown = JSON.parse(json);
    return Array.isArray(parsed) ? parsed : [];
  } catch {
    return [];
  }
}
